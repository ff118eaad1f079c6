using System.Collections.Concurrent;

namespace SaeFast.Estimators;

/// <summary>
/// Čiginas's (2020, eq. 16) generalised composite, in which an area borrows from the areas whose synthetic estimates are near its own.
/// Its one constant θ sets how far: θ = 0 gives the synthetic estimator.
/// </summary>
public sealed class RankComposite : CompositeEstimator
{
    /// <summary>The number of sampled areas from which the series is the default.</summary>
    internal const int LeastForSeries = 1000;

    // The replicates that are enough to show the dips of a risk, with so many areas in each.
    private const int GridSteps = 32, RoughReplicates = 24;
    private const double MostRoot = 2, Tolerance = 1e-6;

    /// <summary>θ, from 0 to 1e6. Null, the default, takes the global minimiser of the empirical risk for θ up to 4.</summary>
    public double? Theta { get; init => field = Guard.That(value is null or (>= 0 and <= 1e6), value, "from 0 to 1e6"); }

    /// <summary>
    /// The number of draws with which to simulate the ranks, as the paper does. Null, the default, computes them.
    /// </summary>
    public int? Draws { get; init => field = Guard.That(value is null or > 0, value, "positive"); }

    /// <summary>
    /// Whether computed ranks come from a series wherever many areas are in reach of each other. That agrees with the exact ones to 1e-6
    /// of the estimates' scale, in a time in proportion to the areas. Null, the default, takes it for 1,000 sampled areas or more.
    /// </summary>
    public bool? Series { get; init; }

    /// <summary>The values of √θ that a search starts from. They are densest near 0, where the minimum usually lies.</summary>
    private static double[] Grid => [.. Enumerable.Range(0, GridSteps + 1).Select(k => MostRoot * Math.Pow((double)k / GridSteps, 1.5))];

    private protected override bool TunesOnVariances => Theta is null && Tuning != MseMethod.Analytic;

    internal override CompositeEstimator Oracle(KnownSamples samples, Work work)
    {
        RankOrder[] orders = Array.ConvertAll(samples.Fits, fit => new RankOrder(fit));
        double TrueRisk(double root, Work nested)
        {
            (double[] estimates, double risk) = (new double[samples.Truth.Length], 0);
            foreach ((SyntheticFit fit, RankOrder order) in samples.Fits.Zip(orders))
            {
                new RankComposition(root, AccuracyFor(fit), null, 0).Evaluate(fit, order, estimates, nested);
                risk += order.Areas.Sum(i => double.MaxNumber(0, Math.Pow(estimates[i] - samples.Truth[i], 2)));
            }

            return risk;
        }

        double best = GlobalMinimum.Find(TrueRisk, Grid, 1e-3, work).Argument;
        return new RankComposite { Theta = best * best, Draws = Draws, Series = Series };
    }

    private protected override Composition Tune(Estimation run, SyntheticFit fit)
    {
        RankAccuracy accuracy = AccuracyFor(fit);
        double root = Theta is double theta ? Math.Sqrt(theta) : MinimiseRisk(run, fit, accuracy);
        run.Parameters["theta"] = Theta ?? root * root;
        return new RankComposition(root, accuracy, Draws, run.Options.Seed);
    }

    private RankAccuracy AccuracyFor(SyntheticFit fit) =>
        Series ?? fit.SampledCount >= LeastForSeries ? RankAccuracy.Series : RankAccuracy.Exact;

    /// <summary>Searches √θ.</summary>
    private double MinimiseRisk(Estimation run, SyntheticFit fit, RankAccuracy accuracy)
    {
        DesignReplicates? replicates = TuningReplicates(run, fit, "θ");
        RankOrder order = new(fit);
        ConcurrentDictionary<double, double> curve = [];
        double RiskAt(double x, RankAccuracy own, DesignReplicates? some, Work work) =>
            Risk(new RankComposition(x, own, Draws, run.Options.Seed), fit, order, some, work);

        // With few areas the risk has many dips, and costs little. With many it is smooth, and half the grid will do but for its start.
        bool isSmooth = accuracy.HasSeries && Draws is null && fit.SampledCount >= LeastForSeries;
        DesignReplicates? few = isSmooth ? replicates?.Some(RoughReplicates) : null;
        Work search = run.Work.Stage(0.2, 0.8);
        (double root, double risk, int evaluations) = isSmooth
            ? GlobalMinimum.FindSmooth(
                (x, work) => curve[x] = RiskAt(x, RankAccuracy.Rough, few, work), (x, work) => RiskAt(x, accuracy, replicates, work),
                [.. Grid.Where((_, k) => k < 4 || k % 2 == 0)], search)
            : GlobalMinimum.Find((x, work) => curve[x] = RiskAt(x, RankAccuracy.Exact, replicates, work), Grid, Tolerance, search);
        run.RiskCurve = new("√θ", curve.Select(pair => (pair.Key, pair.Value)).Order(), root);
        run.Parameters["risk"] = risk;
        run.Convergence = new Convergence(true, evaluations, root is 0 or MostRoot);
        if (root == MostRoot)
        {
            run.Warn(Problem.OnBoundary, "The risk is least at θ = 4, the end of the range that is searched.");
        }

        return root;
    }

    /// <summary>Eq. 19, or with replicates eq. 18.</summary>
    private static double Risk(RankComposition composition, SyntheticFit fit, RankOrder order, DesignReplicates? replicates, Work work)
    {
        double[] estimates = new double[fit.Values.Length];
        composition.Evaluate(fit, order, estimates, work);
        ReplicateSpread? spread = replicates is null ? null : composition.Resample(fit, replicates, estimates, work);
        double risk = 0;
        foreach (int i in order.Areas)
        {
            double gap = estimates[i] - fit.Direct[i];
            double noise = spread is null ? fit.Smoothed[i] : spread.DifferenceVariances[i] - spread.Variances[i];
            risk += double.IsNaN(noise) ? 0 : (gap * gap) - noise;
        }

        return risk;
    }
}
