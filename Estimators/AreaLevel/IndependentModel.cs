namespace SaeFast.Estimators;

/// <summary>
/// Fay and Herriot's model y = x′β + u + e, with independent effects u of variance A. Given β and A, an area's value is normal with
/// the mean γy + (1 − γ)x′β and the variance (1 − γ)A, where γ = A/(A + ψ).
/// </summary>
internal sealed class IndependentModel : SingleModel
{
    private readonly VarianceFit fit;
    private readonly AreaVarianceSearch search;
    private readonly Source? source;
    private double[] y;
    private AreaVariance found;

    public IndependentModel(SyntheticFit start, VarianceFit fit)
        : this(start, fit, null) => found = search.Find(y);

    private IndependentModel(SyntheticFit start, VarianceFit fit, Source? source) =>
        (Start, this.fit, this.source, search, y) = (start, fit, source, new(start, fit), start.Response);

    public override SyntheticFit Start { get; }

    public override int Count => y.Length;

    public override int PartCount => Start.SampledCount;

    public override bool HasConverged => found.Converged;

    /// <summary>−2 times the log-likelihood that the fit maximised.</summary>
    public double Deviance => -2 * search.LogLikelihood();

    public double Variance => found.Variance;

    public override FittedModel NewWorkspace(Work work) => new IndependentModel(Start, fit, new Source(this)) { FixedOnly = FixedOnly };

    public override SingleModel On(SyntheticFit data, Work work) => new IndependentModel(data, fit) { FixedOnly = FixedOnly };

    [System.Runtime.CompilerServices.MethodImpl(Simd.Hot)]
    public override void Predict(double[] estimates, double[]? moments = null)
    {
        (double[] data, double[] residuals, double[] psi, double variance) = (y, search.Residuals, Start.Smoothed, Variance);
        double kept = FixedOnly ? 0 : variance;
        for (int i = 0; i < estimates.Length; i++)
        {
            double gamma = kept / (variance + psi[i]);
            estimates[i] = data[i] - residuals[i] + (gamma * residuals[i]);
            moments?[i] = (1 - gamma) * variance;
        }
    }

    public override void Cavities(double[] means, double[] variances)
    {
        Spans.MultiplyAdd(search.Residuals, -1, y, means);
        Array.Fill(variances, Variance);
    }

    public override void Draw(long seed, int replicate, double[] truth)
    {
        (double[] normals, y) = (source!.Normals, source.Data);
        NormalDraws.Fill(seed, StreamPurpose.ParametricBootstrap, replicate, normals);
        Spans.MultiplyAdd(normals.AsSpan(0, Count), source.EffectDeviation, source.Means, truth);
        Spans.Multiply(source.ErrorDeviations, normals.AsSpan(Count), y);
        Spans.MultiplyAdd(truth, 1, y, y);
    }

    public override bool Refit() => (found = search.Find(y)).Converged;

    public override bool RefitWithout(int part)
    {
        // With a leverage of 1 the other areas do not determine β, as when this one is alone in a factor's level.
        int area = source!.Sampled[part];
        if (Start.Variances[area] * Start.Precisions[area] > 1 - 1e-9)
        {
            return false;
        }

        search.LeaveOut(area);
        return Refit();
    }

    /// <summary>
    /// γψ + (1 − γ)²(x′Qx + 2V̄/(A + ψ) − b), with V̄ and b the variance and bias of Â (Datta and Lahiri 2000; Datta, Rao and Smith
    /// 2005). For x′β̂ alone it is A + (1 − 2γ)x′Qx − b.
    /// </summary>
    public override double[] AnalyticErrors(Estimation run)
    {
        (double uncertainty, double bias) = search.Asymptotics(Variance);
        (double[] weights, double[] psi, double variance) = (search.Weights, Start.Smoothed, Variance);
        double[] mse = new double[Count];
        search.Regression.QuadraticForms(search.Regression.Inverse, mse);
        for (int i = 0; i < mse.Length; i++)
        {
            double ofBeta = mse[i];
            if (weights[i] == 0 || FixedOnly)
            {
                mse[i] = variance - bias + (ofBeta * (1 - (2 * variance * weights[i])));
                continue;
            }

            double borrowed = psi[i] * weights[i];
            double ofVariance = 2 * uncertainty * weights[i];
            mse[i] = (variance * borrowed) + (borrowed * borrowed * (ofBeta + ofVariance - bias));
        }

        return mse;
    }

    protected override void Describe(Estimation run)
    {
        Spans.Scale(search.Weights, FixedOnly ? 0 : Variance, run.Weights);
        run.Coefficients = Coefficient.Of(search.Regression, run.Data.Areas.Covariates);
        run.Convergence = new Convergence(found.Converged, found.Evaluations, Variance == 0);

        double logLikelihood = search.LogLikelihood();
        double deviance = -2 * search.Unrestricted(logLikelihood);
        int parameters = search.Regression.Basis.ColumnCount + 1;
        run.Parameters[FayHerriotFit.AreaVarianceName] = Variance;
        run.Parameters[FayHerriotFit.LogLikelihoodName] = logLikelihood;
        run.Parameters["aic"] = deviance + (2 * parameters);
        run.Parameters["bic"] = deviance + (Math.Log(Start.SampledCount) * parameters);
        run.Parameters["r_squared"] = run.Data.Areas.Covariates.Names is [Covariates.Intercept] ? 0 : ExplainedShare();
        if (Variance == 0)
        {
            run.Warn(Problem.ZeroAreaVariance,
                "The area variance was estimated at zero, so no area's own data get any weight and the errors may be too small.");
        }

        if (!found.Converged)
        {
            run.Warn(Problem.NotConverged, "The search for the area variance did not converge.");
        }
    }

    /// <summary>Where A is known to a tenth and no area is known to be small, the normal interval is the posterior's.</summary>
    protected override bool HasNormalIntervals(Estimation run) =>
        !FixedOnly && !run.Data.KnowsSizes && Variance * Variance * Spans.Dot(search.Weights, search.Weights) > 200;

    protected override AreaPosterior Posterior(Estimation run, Transform transform) =>
        transform == Transform.None ? run.Data.Posterior : run.Data.PosteriorOf(Start, transform);

    protected override ErrorCovariance Covariance(double[]? mse)
    {
        WeightedRegression regression = search.Regression;
        ErrorCovariance known = CoefficientCovariance.OfIndependentEffects(regression.Basis, regression.Inverse, Start.Smoothed, Variance);
        return mse is null ? known : known.WidenedTo(mse);
    }

    /// <summary>R²: the share of the variance of the true values, among the sampled areas, that the covariates explain.</summary>
    private double ExplainedShare()
    {
        (double[] residuals, double[] weights) = (search.Residuals, search.Weights);
        double origin = y[0] - residuals[0];
        (double sum, double squares) = (0, 0);
        for (int i = 0; i < y.Length; i++)
        {
            double fitted = weights[i] > 0 ? y[i] - residuals[i] - origin : 0;
            sum += fitted;
            squares += fitted * fitted;
        }

        double explained = Math.Max(0, squares - (sum * sum / Start.SampledCount)) / (Start.SampledCount - 1);
        return explained / (explained + Variance);
    }

    /// <summary>What a workspace keeps of the sample's fit, and its room for draws.</summary>
    private sealed class Source
    {
        public Source(IndependentModel sample)
        {
            int count = sample.Count;
            (Means, Data, Normals) = (new double[count], new double[count], new double[NormalDraws.BufferLength(2 * count)]);
            sample.search.Regression.Predict(Means);
            EffectDeviation = Math.Sqrt(sample.Variance);
            ErrorDeviations = Array.ConvertAll(sample.Start.Smoothed, psi => double.IsFinite(psi) ? Math.Sqrt(psi) : 0);
            Sampled = [.. Enumerable.Range(0, count).Where(sample.Start.IsSampled)];
        }

        public double[] Means { get; }

        public double EffectDeviation { get; }

        public double[] ErrorDeviations { get; }

        public int[] Sampled { get; }

        public double[] Normals { get; }

        public double[] Data { get; }
    }
}
