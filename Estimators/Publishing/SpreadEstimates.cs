namespace SaeFast.Estimators;

/// <summary>How shrunken estimates are given the spread of the true values.</summary>
public enum Ensemble
{
    /// <summary>They are stretched about their mean. For <see cref="Simultaneous"/> its predicted effects are (Zhang's eq. 3.1).</summary>
    Stretch,

    /// <summary>For <see cref="Simultaneous"/>: the effects become, rank for rank, a normal sample's expected order statistics.</summary>
    Normal,

    /// <summary>
    /// For <see cref="EstimateOptions.Ensemble"/>: the estimates become, rank for rank, the quantiles of the true values' expected
    /// distribution (Shen and Louis 1998).
    /// </summary>
    Quantiles,
}

/// <summary>
/// A model's estimates, corrected for overshrinkage (Heady and Ralphs 2004). Each lies near the mean of its true value's distribution,
/// so together they lack the part of the true values' spread that those distributions' variances hold.
/// </summary>
internal sealed class SpreadEstimates
{
    // The pooled distribution has about this many points, and each area has at least and at most so many of them.
    private const int Points = 2_000_000, FewestPoints = 64, MostPoints = 512;
    private const double MostStretch = 1e6, Tolerance = 1e-12;

    private readonly Estimation run;
    private readonly ErrorCovariance covariance;
    private readonly ModelScale scale;

    // The true values' moments. Counts are compared as rates, so here they are over their exposures.
    private readonly double[] exposures, means, variances, skewnesses;

    private SpreadEstimates(Estimation run, FittedTruth truth)
    {
        (this.run, scale, covariance) = (run, truth.Scale, truth.Covariance);
        exposures = truth.Exposures ?? Covariates.Ones(run.Estimates.Length);
        means = [.. truth.Means.Zip(exposures, (mean, c) => mean / c)];
        variances = [.. truth.Variances.Zip(exposures, (variance, c) => variance / (c * c))];
        skewnesses = [.. means.Select((_, i) => truth.SkewnessOf(i))];
    }

    /// <summary>Corrects some estimates in place. Each period's areas are a set of their own.</summary>
    public static void Correct(Estimation run, Ensemble rule, double[] estimates)
    {
        FittedTruth truth = run.Truth?.Invoke() ?? throw new EstimationException(Problem.BadModel,
            "The true values' spread comes from an area-level model, and this estimator has none. A unit-level one has Simultaneous.");
        SpreadEstimates spread = new(run, truth);
        IEnumerable<int> known = Enumerable.Range(0, estimates.Length)
            .Where(i => run.Data.Areas.IsPublished(i) && double.IsFinite(estimates[i] + spread.means[i] + spread.variances[i]));
        (double before, double after) = (0, 0);
        foreach (int[] areas in known.GroupBy(i => run.Panel?.Periods[i], (_, own) => own.ToArray()).Where(own => own.Length > 1))
        {
            double[] values = Array.ConvertAll(areas, i => estimates[i] / spread.exposures[i]);
            double[] moved = spread.Corrected(rule, areas, values);
            before += Squares(values);
            after += Squares(moved);
            foreach ((int k, int i) in areas.Index())
            {
                estimates[i] = moved[k] * spread.exposures[i];
            }
        }

        run.Parameters["spread_factor"] = Math.Sqrt(after / before);
    }

    private static double Squares(double[] values)
    {
        double mean = values.Average();
        return values.Sum(value => (value - mean) * (value - mean));
    }

    /// <summary>The root of a rising function, sought outwards from 0. Where it has none, the furthest point that was tried.</summary>
    private static double Root(Func<double, double> function, double step, double furthest)
    {
        (double X, double F) near = (0, function(0));
        for (double x = -Math.CopySign(step, near.F); near.F != 0 && Math.Abs(x) <= furthest; x *= 2)
        {
            (double X, double F) far = (x, function(x));
            if (Math.Sign(far.F) != Math.Sign(near.F))
            {
                _ = Roots.TryFind(function, near, far, Tolerance, out double root);
                return root;
            }

            near = far;
        }

        return near.X;
    }

    private double[] Corrected(Ensemble rule, int[] areas, double[] values)
    {
        double noise = 1e-12 * values.Max(Math.Abs);
        if (values.Max() - values.Min() <= noise)
        {
            run.Warn(Problem.Substitution, "The estimates are all equal, so they have no order in which to be spread.");
            return values;
        }

        // E Σ(θ − θ̄)² = Σ(μ − μ̄)² + Σv − M·var θ̄. An error that all areas share moves them together, and spreads nothing.
        AreaSums sum = new([Array.ConvertAll(areas, i => new Summand(i, 1))]);
        double shared = covariance.Of(sum.Times(covariance.FactorsFor(variances)))[0] / areas.Length;
        double all = areas.Sum(i => variances[i]);
        double own = Math.Max(0, all - shared);
        return rule == Ensemble.Stretch
            ? Stretched(values, Squares(Array.ConvertAll(areas, i => means[i])) + own)
            : Quantiles(areas, values, all > 0 ? own / all : 0, noise);
    }

    /// <summary>
    /// Ghosh's (1992) constrained estimates, which keep their mean and get the expected sum of squares. They are stretched on the
    /// model's scale, so a share stays a share.
    /// </summary>
    private double[] Stretched(double[] values, double squares)
    {
        double mean = values.Average();
        double[] predictors = Array.ConvertAll(values, scale.Apply);
        double centre = predictors.Average();
        double width = predictors.Max() - predictors.Min();
        double[] At(double stretch, double shift) =>
            [.. predictors.Select((eta, k) => InRange(scale.Undo(centre + shift + (stretch * (eta - centre))), values[k]))];
        double[] Centred(double logStretch)
        {
            double stretch = Math.Exp(logStretch);
            double step = stretch * width / 16;
            return At(stretch, Root(shift => At(stretch, shift).Average() - mean, step, MostStretch * step));
        }

        return Centred(Root(logStretch => Squares(Centred(logStretch)) - squares, 0.25, Math.Log(MostStretch)));
    }

    /// <summary>
    /// The areas' distributions are pooled, and cut into as many equal parts as there are areas. The area of each rank gets the mean of
    /// that part, and areas that tie share theirs.
    /// </summary>
    private double[] Quantiles(int[] areas, double[] values, double ownShare, double noise)
    {
        Action<double[]> toValues = Marginals.WithMoments(
            Array.ConvertAll(areas, i => means[i]),
            Array.ConvertAll(areas, i => ownShare * variances[i]),
            Array.ConvertAll(areas, i => skewnesses[i]),
            0.95).FromScores();
        double[] scores = RankedAreas.Scores(Math.Clamp(Points / areas.Length, FewestPoints, MostPoints));
        (double[] pooled, double[] layer) = (new double[scores.Length * areas.Length], new double[areas.Length]);
        foreach ((int k, double score) in scores.Index())
        {
            Array.Fill(layer, score);
            toValues(layer);
            layer.CopyTo(pooled, k * areas.Length);
        }

        Array.Sort(pooled);

        int[] order = [.. Enumerable.Range(0, values.Length).OrderBy(k => values[k])];
        double[] moved = new double[values.Length];
        for (int start = 0, end = 1; start < order.Length; start = end++)
        {
            while (end < order.Length && values[order[end]] - values[order[start]] <= noise)
            {
                end++;
            }

            Span<double> part = pooled.AsSpan((start * scores.Length)..(end * scores.Length));
            double quantile = Spans.Sum(part) / part.Length;
            Array.ForEach(order[start..end], k => moved[k] = InRange(quantile, values[k]));
        }

        return moved;
    }

    /// <summary>The correction takes no estimate out of the target's range, or further out than it was.</summary>
    private double InRange(double moved, double before)
    {
        double least = scale.IsLinear ? run.Range.Least : 0;
        return Math.Clamp(moved, Math.Min(least, before), Math.Max(run.Range.Most, before));
    }
}
