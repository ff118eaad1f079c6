namespace SaeFast.Estimators;

/// <summary>
/// The simultaneous estimator under Zhang's (2004) residual bootstrap, which draws effects and stretched residuals with replacement.
/// The errors do not depend on β, so the draws have β = 0.
/// </summary>
internal sealed class SpreadEffects : FittedModel
{
    private readonly UnitFit fit;
    private readonly CountedUnits units;
    private readonly double[]? sizes;
    private readonly Func<Solution, double[]> spread;
    private readonly Lazy<Pool> pool;
    private ModelSolver? solver;
    private Solution? latest;
    private double[] answers = [];

    /// <param name="fit">The fit.</param>
    /// <param name="sizes">The areas' sizes.</param>
    /// <param name="spread">Gives each area's effect under a fit.</param>
    public SpreadEffects(UnitFit fit, double[]? sizes, Func<Solution, double[]> spread)
    {
        (this.fit, this.sizes, this.spread) = (fit, sizes, spread);
        (units, latest) = (fit.Sample.Outcomes[0], fit.Solution);
        pool = new(NewPool);
    }

    public override int Count => units.AreaCount;

    public override FittedModel NewWorkspace(Work work)
    {
        SpreadEffects own = (SpreadEffects)MemberwiseClone();
        own.solver = ModelSolver.Of(fit.Sample, work);
        own.answers = new double[units.Count];
        return own;
    }

    public override void Predict(double[] estimates, double[]? moments = null)
    {
        fit.Sample.Predict(latest!.Effects with { Local = spread(latest) }, fit.AreaRows, estimates);
        fit.AddClusterMeans(latest.Effects, estimates);
    }

    public override void Draw(long seed, int replicate, double[] truth)
    {
        (int[] order, double[] effects, double[] clusterEffects, double[] residuals) = pool.Value;
        RandomStream stream = new(seed, StreamPurpose.ModelDraws, replicate);
        for (int i = 0; i < Count; i++)
        {
            truth[i] = effects[stream.NextBelow(effects.Length)];
        }

        foreach (int unit in order)
        {
            answers[unit] = truth[units.Areas[unit]] + (DeviationOf(unit) * residuals[stream.NextBelow(residuals.Length)]);
        }

        // The sampled units' errors are part of the area's true mean.
        double[] sums = units.Sums(units.Presence, answers);
        for (int i = 0; i < Count; i++)
        {
            truth[i] += Share(i) * (sums[i] - (units.Counts[i] * truth[i]));
        }

        if (fit.Sample.Clusters is SampledClusters clusters)
        {
            double[] drawn = new double[clusters.Count];
            for (int c = 0; c < clusters.None; c++)
            {
                drawn[c] = clusterEffects[stream.NextBelow(clusterEffects.Length)];
            }

            Grouped.MultiplyAdd(clusters.OfUnits, drawn, units.Presence, answers);
            fit.AddClusterMeans(fit.Solution.Effects with { OfClusters = drawn }, truth);
        }
    }

    public override bool Refit()
    {
        latest = solver!.Solve([answers], fit.Sample.FittingWeights, null, keepsVariances: false);
        return latest is { Convergence.Converged: true };
    }

    /// <summary>The unsampled units' own errors, and the effects of the unsampled clusters.</summary>
    public override void AddUndrawn(double[] moments)
    {
        for (int i = 0; i < Count; i++)
        {
            moments[i] += (1 - (units.Counts[i] * Share(i))) * Share(i) * fit.UnitVariance(0, i);
            moments[i] += fit.UnsampledClusterVariance(0, i);
        }
    }

    /// <summary>1/N, or 0 without sizes.</summary>
    private double Share(int area) => sizes?[area] > 0 ? 1 / sizes[area] : 0;

    private double DeviationOf(int unit) => fit.RelativeDeviations?[unit] ?? 1;

    private Pool NewPool()
    {
        int[] order = [.. fit.Sample.DrawingOrder.Where(unit => units.Presence[unit] > 0)];
        double[] effects = [.. spread(fit.Solution).Where((_, area) => units.Counts[area] > 0)];
        double[][] errors = fit.Sample.NewColumns();
        fit.Sample.Errors(fit.Solution.Effects, fit.Answers, errors);
        double deviation = Math.Sqrt(fit.Solution.UnitVariance);
        double[] ofClusters = fit.Solution.Effects is { ClusterRoot: [double root], OfClusters: [.. double[] sampled, _] }
            ? Simultaneous.Stretch(sampled, root * deviation)
            : [];
        double[] residuals = Array.ConvertAll(order, unit => errors[0][unit] / DeviationOf(unit));
        return new(order, effects, ofClusters, Simultaneous.Stretch(residuals, deviation));
    }

    /// <summary>The units in an order that is not that of the rows, and the values that are drawn from.</summary>
    private sealed record Pool(int[] Order, double[] Effects, double[] OfClusters, double[] Residuals);
}
