using static SaeFast.Estimators.SpaceTimeSystem;

namespace SaeFast.Estimators;

/// <summary>
/// The Fay-Herriot model with SAR(1) area effects, with AR(1) effects of each area's periods (Rao and Yu 1994), or with both (Marhuenda,
/// Molina and Morales 2013). It is fitted by REML.
/// </summary>
public sealed class SpaceTimeFayHerriot : Estimator
{
    private static readonly string[] Names =
        [FayHerriotFit.AreaVarianceName, "spatial_correlation", "period_variance", "temporal_correlation"];

    /// <summary>The areas' neighbours. Without them the area effects are independent.</summary>
    public Neighbours? Neighbours { get; init; }

    /// <summary>The periods. With them the result has <see cref="AreaEstimates.Changes"/>.</summary>
    public Panel? Panel { get; init; }

    /// <summary>Whether each period has one coefficient for all areas, in place of the AR(1) effects.</summary>
    public bool FixedPeriods { get; init; }

    /// <summary>Whether each period has one coefficient for all areas beside the AR(1) effects, so that a common trend is kept.</summary>
    public bool PeriodMeans { get; init; }

    /// <summary>An area's periods are not independent, so only the last is checked.</summary>
    private protected override SyntheticFit? CheckedModel(Estimation run)
    {
        SyntheticFit all = run.Data.Synthetic;
        double[] Last(double[] values, double other) =>
            [.. values.Select((value, i) => Panel.Periods[i] == Panel.Times.Length - 1 ? value : other)];
        return Panel is null ? all : SyntheticFit.Of(
            run.Data.Areas.Covariates, Last(all.Direct, double.NaN), Last(all.Smoothed, double.PositiveInfinity), all.Smoother);
    }

    private protected override AreaEstimates Compute(Estimation run)
    {
        int count = run.Estimates.Length;
        Panel panel = Panel ?? new([.. Enumerable.Range(0, count)], new int[count]);
        ArgumentOutOfRangeException.ThrowIfNotEqual(panel.Areas.Length, count, nameof(Panel));
        (Covariates covariates, SyntheticFit start) = (run.Data.Areas.Covariates, run.Data.Synthetic);
        if (FixedPeriods || PeriodMeans)
        {
            covariates = WithPeriods(covariates, panel, start.Precisions);
            start = SyntheticFit.Of(covariates, start.Direct, start.Smoothed, start.Smoother);
        }

        run.Panel = Panel;
        WarnOfIslands(run, panel);
        Lattice lattice = new(panel, Neighbours, start.Smoothed);
        double[][] x = [.. covariates.Names.Select((_, j) => lattice.Spread(start.Regression.Basis.Column(j)))];
        double[] y = lattice.Spread([.. start.Response.Select((h, i) => start.IsSampled(i) ? h - start.Values[i] : 0)]);
        int[] free = Free(run, lattice, start);
        double plain = new AreaVarianceSearch(start, VarianceFit.Reml).Find(start.Response).Variance;
        double scale = plain + (start.SampledCount / Spans.Sum(start.Precisions) / 4),
            half = Math.Max(plain, scale / 4) / (free.Contains(PeriodVariance) ? 2 : 1);
        SpaceTimeSearch search = new(lattice, x, free, scale, run.Work);
        double[] rhos = lattice.HasLinks ? [0, 0.5, 0.85, -0.5, 0.98, -0.95] : [0];
        double[] phis = free.Contains(TemporalCorrelation) ? [0, 0.9, -0.8] : [0];
        (double[] parameters, run.Convergence) = search.FindBest(y, [.. rhos.SelectMany(_ => phis, (rho, phi) =>
            (double[])[half * (1 - (rho * rho)), rho, free.Contains(PeriodVariance) ? half * (1 - (phi * phi)) : 0, phi])]);

        SpaceTimeRegression fit = search.At(parameters);
        double[] predicted = fit.Predict(y);
        for (int i = 0; i < count; i++)
        {
            run.Estimates[i] = start.Values[i] + predicted[lattice.Cells[i]];
        }

        run.Coefficients = Coefficient.Of(
            start.Regression.Basis, [.. fit.Beta.Select((beta, j) => beta + start.Regression.Coefficients[j])], fit.Inverse, covariates);
        Describe(run, free, parameters);
        run.Parameters[FayHerriotFit.LogLikelihoodName] =
            -0.5 * (fit.Deviance(fit.Squares(y)) + ((start.SampledCount - x.Length) * Math.Log(Math.Tau)));
        start.Smoother.Describe(run);

        (int[] earlier, Contrast[] changes) = Changes(run, lattice);
        Contrast[] contrasts = [.. lattice.Cells.Select(cell => new Contrast(cell, 1, cell, 0)), .. changes];
        SpaceTimeErrors errors = new(lattice, x, parameters, contrasts, run.Options.Seed);
        (double[] mse, bool isPartial) = run.MseMethod == MseMethod.Analytic
            ? errors.Analytic(search, free, scale)
            : (Array.ConvertAll(contrasts, _ => double.NaN), false);
        if (isPartial)
        {
            run.Warn(Problem.WeakParameter, "The data say too little of a correlation or a variance, so the errors take it as known.");
        }

        if (run.MseMethod == MseMethod.Bootstrap)
        {
            SquaredErrors.Average(run, mse, () =>
            {
                SpaceTimeSearch own = new(lattice, x, free, scale, run.Work.Nested);
                return (replicate, room) => errors.Replicate(own, replicate, room);
            });
        }

        mse.AsSpan(0, count).CopyTo(run.Mse);
        run.Changes = Panel is null ? null : (earlier, mse[count..]);
        run.DropNegativeMse();
        return new AreaEstimates(run);
    }

    /// <summary>Adds an indicator of each later period, but for those that the formula spans already.</summary>
    private static Covariates WithPeriods(Covariates covariates, Panel panel, double[] precisions)
    {
        int[] later = [.. Enumerable.Range(1, panel.Times.Length - 1)];
        Covariates all = new(
            [.. covariates.Names, .. later.Select(k => Invariant($"period{k + 1}"))],
            [
                .. covariates.Values.Chunk(precisions.Length),
                .. later.Select(k => Array.ConvertAll(panel.Periods, own => own == k ? 1.0 : 0)),
            ]);

        // That of a period without a sample stays, and is refused.
        IEnumerable<int> spanned = new OrthogonalBasis(all.Values, all.Names.Length, precisions).CollinearSets
            .Where(set => IsSampled(set[^1]))
            .Select(set => set[^1]);
        bool IsSampled(int column) => Spans.Dot(precisions, all.Values.AsSpan(column * precisions.Length)) > 0;
        return all.Subset([.. Enumerable.Range(0, all.Names.Length).Except(spanned)]);
    }

    private static void Describe(Estimation run, int[] free, double[] parameters)
    {
        foreach (int k in free)
        {
            (bool isCorrelation, string name) = (SpaceTimeSearch.IsCorrelation(k), Names[k].Replace('_', ' '));
            run.Parameters[Names[k]] = isCorrelation && parameters[k - 1] == 0 ? double.NaN : parameters[k];
            if (isCorrelation ? Math.Abs(parameters[k]) == SpaceTimeSearch.MostCorrelation : parameters[k] == 0)
            {
                run.Warn(Problem.CorrelationOnBoundary, isCorrelation
                    ? Invariant($"The {name} is on its boundary, {parameters[k]}, and the errors take it as known.")
                    : $"The {name} was estimated at zero, so the errors may be too small.");
            }
        }

        if (!run.Convergence!.Converged)
        {
            run.Warn(Problem.NotConverged, "The search for the variances and correlations did not converge.");
        }
    }

    private void WarnOfIslands(Estimation run, Panel panel)
    {
        HashSet<int> linked = [.. Neighbours?.Links.Select(link => link.Area) ?? []];
        HashSet<int> named = [];
        run.Flag(i => linked.Count > 0 && !linked.Contains(panel.Areas[i]) && named.Add(panel.Areas[i]), AreaNotes.None, Problem.Island,
            "no neighbour is given, so the model treats the area as an island.");
    }

    /// <summary>The parameters that the data can tell apart.</summary>
    private int[] Free(Estimation run, Lattice lattice, SyntheticFit start)
    {
        int longest = FixedPeriods ? 1 : lattice.Variances.Chunk(lattice.Periods).Max(area => area.Count(double.IsFinite));
        int[] free =
            [.. Enumerable.Range(0, Count).Where(k => k == EffectVariance || (k == SpatialCorrelation ? lattice.HasLinks : longest >= k))];
        if (Panel is not null && !FixedPeriods && longest < 3)
        {
            run.Warn(Problem.Substitution, longest == 2
                ? "No area has three sampled periods, so the temporal correlation is taken to be 0."
                : "No area has two sampled periods, so the model has no effects of periods.");
        }

        if (Neighbours is not null && !lattice.HasLinks)
        {
            run.Warn(Problem.Substitution, "No area has a neighbour, so the area effects are independent.");
        }

        return start.SampledCount >= start.Regression.Basis.ColumnCount + free.Length
            ? free
            : throw new EstimationException(Problem.TooFewAreas, "The model has more parameters than there are direct estimates.");
    }

    /// <summary>Each area's change from its latest earlier period, on the scale of the results.</summary>
    private (int[] Earlier, Contrast[] Changes) Changes(Estimation run, Lattice lattice)
    {
        if (Panel is null)
        {
            return ([], []);
        }

        int[] order = [.. Enumerable.Range(0, lattice.Cells.Length).OrderBy(i => lattice.Cells[i])], earlier = new int[order.Length];
        foreach ((int k, int i) in order.Index())
        {
            earlier[i] = k > 0 && Panel.Areas[order[k - 1]] == Panel.Areas[i] ? order[k - 1] : -1;
        }

        double Size(int i) => run.Data is { Target: Target.Total, Samples: not null } ? run.Data.Areas.Bases![i] : 1;
        return (earlier, [.. earlier.Select((other, i) => other < 0
            ? default
            : new Contrast(lattice.Cells[i], Size(i), lattice.Cells[other], Size(other)))]);
    }
}
