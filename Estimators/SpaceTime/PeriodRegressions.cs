namespace SaeFast.Estimators;

/// <summary>What periods do to an area-level regression.</summary>
internal static class PeriodRegressions
{
    /// <summary>Adds an indicator of each period, but for any that the covariates span already.</summary>
    /// <param name="covariates">The covariates.</param>
    /// <param name="panel">The periods.</param>
    /// <param name="weights">Positive in the sampled areas, and else 0.</param>
    public static Covariates WithPeriods(this Covariates covariates, Panel panel, double[] weights)
    {
        int[] periods = panel.CoefficientOrder(weights);
        Covariates all = new(
            [.. covariates.Names, .. periods.Select(CoefficientName)],
            [.. covariates.Values.Chunk(weights.Length), .. periods.Select(panel.Indicator)]);
        IEnumerable<int> spanned = new OrthogonalBasis(all.Values, all.Names.Length, weights).CollinearSets
            .Select(set => set[^1])
            .Where(column => column >= covariates.Names.Length);
        return all.Subset([.. Enumerable.Range(0, all.Names.Length).Except(spanned)]);
    }

    /// <summary>The same data with a coefficient for each period, and the fitted model of AR(1) effects within the areas.</summary>
    /// <param name="fit">The data.</param>
    /// <param name="panel">Their periods.</param>
    /// <param name="samples">Their survey, if there is one.</param>
    public static (SyntheticFit Fit, EffectModelOf Effects) Linked(SyntheticFit fit, Panel panel, AreaSamples? samples)
    {
        int count = fit.Precisions.Length;
        Lattice lattice = new Lattice(new() { Panel = panel, PeriodEffects = PeriodEffects.Both }, count).WithCorrelationsOf(samples);
        double[][] columns = [.. fit.Regression.Basis.Columns.ToArray().Chunk(count)];
        Covariates basis = new([.. columns.Select((_, j) => Invariant($"x{j}"))], columns);
        SyntheticFit wider = fit.On(basis.WithPeriods(panel, fit.Precisions));
        int[] free = lattice.Free(wider.IsSampled, []);
        return wider.SampledCount > wider.Regression.Basis.ColumnCount + free.Length
            ? (wider, new SpaceTimeModel(lattice, free, wider, VarianceFit.Reml, null, new Work(1)).Effects())
            : throw new EstimationException(Problem.TooFewAreas, "The model has more parameters than there are direct estimates.");
    }

    /// <summary>The periods in the order in which they get coefficients. The first comes last, since an intercept stands for it.</summary>
    public static int[] CoefficientOrder(this Panel panel, double[] weights)
    {
        int[] periods = [.. Enumerable.Range(1, panel.Times.Length - 1), 0];
        return periods.FirstOrDefault(k => Spans.Dot(weights, panel.Indicator(k)) == 0, -1) is int empty and >= 0
            ? throw new EstimationException(
                Problem.BadModel, $"Nothing was sampled in {panel.Describe(empty)}, so it can have no coefficient.")
            : periods;
    }

    public static string CoefficientName(int period) => Invariant($"period{period + 1}");

    /// <summary>The regression whose residuals are checked. An area's periods are not independent, so it has only the last.</summary>
    public static SyntheticFit InLastPeriod(this SyntheticFit all, Panel? panel)
    {
        double[] Last(double[] values, double other) =>
            [.. values.Select((value, i) => panel.Periods[i] == panel.Times.Length - 1 ? value : other)];
        return panel is null
            ? all
            : SyntheticFit.Of(all.Covariates!, Last(all.Direct, double.NaN), Last(all.Smoothed, double.PositiveInfinity), all.Smoother);
    }
}
