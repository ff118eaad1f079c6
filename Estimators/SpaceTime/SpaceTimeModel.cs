namespace SaeFast.Estimators;

/// <summary>The area-level model whose effects are linked by neighbours, by periods or by groups.</summary>
/// <remarks>It works on the residuals of the first regression, so that a large mean costs no digits.</remarks>
internal sealed class SpaceTimeModel : SingleModel
{
    // With more independent areas or groups, the jackknife leaves several out together.
    private const int MostParts = 100;

    private readonly Lattice lattice;
    private readonly VarianceFit criterion;
    private readonly SpaceTimeSearch search;
    private readonly SpaceTimeModel sample;
    private double[] y, beta = [];
    private SpaceTimeFit fit = null!;
    private SpaceTimeDraws? draws;

    /// <param name="lattice">The cells.</param>
    /// <param name="free">The parameters to estimate.</param>
    /// <param name="start">The data.</param>
    /// <param name="criterion">How they are estimated.</param>
    /// <param name="near">A fit to similar data to start from. Without one, several starts are tried.</param>
    /// <param name="work">Threads and cancellation.</param>
    public SpaceTimeModel(Lattice lattice, int[] free, SyntheticFit start, VarianceFit criterion, SpaceTimeModel? near, Work work)
    {
        (this.lattice, Start, this.criterion, sample) = (lattice, start, criterion, this);
        y = lattice.Spread([.. start.Response.Select((h, i) => start.IsSampled(i) ? h - start.Values[i] : 0)]);
        double independent = new IndependentModel(start, VarianceFit.Reml).Variance;
        double scale = independent + (start.SampledCount / Spans.Sum(start.Precisions) / 4);
        search = new(CellDesign.Of(lattice, start.Regression.Basis, start.Smoothed), free, scale, work)
        {
            Penalty = SpaceTimeSearch.PenaltyOf(criterion),
        };
        _ = Take(near is null ? search.FindBest(y, independent) : search.Find(y, near.fit.Parameters), search);
    }

    private SpaceTimeModel(SpaceTimeModel sample, Work work)
    {
        (lattice, Start, criterion, this.sample) = (sample.lattice, sample.Start, sample.criterion, sample);
        (search, y, FixedOnly) = (sample.search.With(threads: work), sample.y, sample.FixedOnly);
    }

    public override SyntheticFit Start { get; }

    public override int Count => lattice.Cells.Length;

    public override int[]? Earlier => lattice.Earlier;

    public override int PartCount => Math.Min(MostParts, Wholes.Length);

    public override bool HasConverged => fit.Convergence.Converged;

    public override bool HasIndependentData => lattice.SamplingCorrelations is null;

    /// <summary>−2 times the log-likelihood: the restricted one, unless the fit is by maximum likelihood.</summary>
    public double Deviance
    {
        get
        {
            SpaceTimeRegression regression = search.At(fit.Parameters);
            double full = regression.System.LogDeterminant + regression.Squares(y) + (Start.SampledCount * Math.Log(Math.Tau));
            double ofBeta = regression.LogInformation - (beta.Length * Math.Log(Math.Tau));
            return criterion == VarianceFit.MaximumLikelihood ? full : full + ofBeta;
        }
    }

    /// <summary>The sampled groups, or without groups the sampled areas. Where there are no neighbours, those are independent.</summary>
    private int[] Wholes => field ??= [.. lattice.Panel.Areas.Where((_, i) => Start.IsSampled(i)).Select(WholeOf).Distinct().Order()];

    public override FittedModel NewWorkspace(Work work) => new SpaceTimeModel(this, work);

    public override SingleModel On(SyntheticFit data, Work work) =>
        new SpaceTimeModel(lattice, search.Free, data, criterion, sample, work) { FixedOnly = FixedOnly };

    public override void Predict(double[] estimates, double[]? moments = null) => Predict(estimates, moments, FixedOnly);

    /// <summary>Taking a datum out of the posterior N(m, v) leaves the variance vψ/(ψ − v).</summary>
    public override void Cavities(double[] means, double[] variances)
    {
        double[] moments = new double[MomentCount];
        Predict(means, moments, fixedOnly: false);
        for (int i = 0; i < Count; i++)
        {
            double share = Math.Min(moments[i] * Start.Precisions[i], 1 - 1e-12);
            variances[i] = moments[i] / (1 - share);
            means[i] += (means[i] - Start.Response[i]) * share / (1 - share);
        }
    }

    public override void Draw(long seed, int replicate, double[] truth)
    {
        draws ??= new(search.Design, sample.fit.Parameters);
        (double[] effects, y) = draws.Draw(seed, StreamPurpose.ParametricBootstrap, replicate);
        double[] means = search.Design.Means(sample.beta);
        Spans.MultiplyAdd(means, 1, y, y);
        Spans.MultiplyAdd(means, 1, effects, effects);
        Gather(effects, truth);
    }

    public override bool Refit() => Take(search.Find(y, sample.fit.Parameters), search);

    public override bool RefitWithout(int part)
    {
        bool IsLeftOut(int area) => Array.BinarySearch(Wholes, WholeOf(area)) is int rank and >= 0 && rank % PartCount == part;
        double Rest(double psi, int cell) => IsLeftOut(cell / lattice.Periods) ? double.PositiveInfinity : psi;
        SpaceTimeSearch without = search.With(search.Design with { Variances = [.. search.Design.Variances.Select(Rest)] });
        return Take(without.Find(y, sample.fit.Parameters), without);
    }

    public override double[] AnalyticErrors(Estimation run)
    {
        Contrast[] contrasts = Contrast.All(lattice, area => PanelChanges.SizeOf(run, area));
        return Contrast.ToMoments(lattice, contrasts, SpaceTimeErrors.Of(run, search, fit.Parameters, contrasts, FixedOnly));
    }

    /// <summary>The model for intervals, with the shape that its effects have at their posterior mode.</summary>
    public EffectModelOf Effects() => LinkedEffects.On(lattice, search.Mode(y, fit.Parameters));

    protected override void Describe(Estimation run)
    {
        double[] whole = [.. beta.Select((rest, j) => rest + Start.Regression.Coefficients[j])];
        run.Coefficients = Coefficient.Of(Start.Regression.Basis, whole, search.At(fit.Parameters).Inverse, Start.Covariates!);
        foreach ((string name, double value) in SpaceTimeParameters.Named(search.Free, fit.Parameters))
        {
            run.Parameters[name] = value;
        }

        run.Parameters[FayHerriotFit.LogLikelihoodName] = -Deviance / 2;
        if (lattice.SamplingCorrelations is double[] correlations)
        {
            run.Parameters["sampling_correlation"] = lattice.Earlier!.Index()
                .Where(own => own.Item >= 0 && Start.IsSampled(own.Index) && Start.IsSampled(own.Item))
                .Select(own => correlations[(lattice.Cells[own.Index] * lattice.Periods) + lattice.Panel.Periods[own.Item]])
                .DefaultIfEmpty().Average();
        }

        run.Convergence = fit.Convergence;
        run.Findings.AddRange(SpaceTimeParameters.Doubts(search.Free, fit.Parameters));
        if (!fit.Convergence.Converged)
        {
            run.Warn(Problem.NotConverged, "The search for the variances and correlations did not converge.");
        }
    }

    /// <summary>A table of linear estimates has normal intervals, unless it tells how small its areas are.</summary>
    protected override bool HasNormalIntervals(Estimation run) => !run.Data.KnowsSizes;

    protected override AreaPosterior Posterior(Estimation run, Transform transform) => run.Data.PosteriorOf(Start, transform, Effects());

    protected override ErrorCovariance Covariance(double[]? mse) => new LinkedCovariance(search.Design, fit.Parameters);

    private int WholeOf(int area) => lattice.Graph.GroupCount > 0 ? lattice.Graph.Groups[area] : area;

    /// <summary>Keeps a search's parameters, with the β that its cells give.</summary>
    private bool Take(SpaceTimeFit found, SpaceTimeSearch finder)
    {
        (fit, beta) = (found, finder.At(found.Parameters).Beta(y));
        return found.Convergence.Converged;
    }

    private void Predict(double[] estimates, double[]? moments, bool fixedOnly)
    {
        SpaceTimeRegression regression = search.At(fit.Parameters);
        Gather(fixedOnly ? search.Design.Means(beta) : regression.Predict(y, beta), estimates);
        if (moments is not null)
        {
            Contrast[] contrasts = Contrast.All(lattice);
            Contrast.ToMoments(lattice, contrasts, regression.Variances(contrasts, fixedOnly)).CopyTo(moments, 0);
        }
    }

    /// <summary>Writes the cells' values for the data's areas, with the first regression put back.</summary>
    private void Gather(double[] cells, double[] values)
    {
        for (int i = 0; i < Count; i++)
        {
            values[i] = Start.Values[i] + cells[lattice.Cells[i]];
        }
    }
}
