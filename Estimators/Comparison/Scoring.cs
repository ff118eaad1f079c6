namespace SaeFast.Estimators;

/// <summary>Turns one variable's refits into each method's error, its gap to the best, and a verdict.</summary>
/// <remarks>
/// With B the blend of the methods and d a method's distance from it, the squared error is (B − θ)²
/// + d² + 2d(B − θ). The whole sample gives d² in every area, sampled or not. The held-out parts
/// give the level of (B − θ)², and the slope β of B − θ on d, which is near 0 at any sample size.
/// So the MSE is that level plus (1 + 2β) times the mean of d².
/// </remarks>
internal sealed class Scoring
{
    private const double Confidence = 0.975;

    /// <summary>
    /// The share of a good predictor's MSE that a gap must pass, beyond chance. Between near twins
    /// the standard error is tiny too, and what the smaller samples do to either would else be
    /// called a difference.
    /// </summary>
    private const double Margin = 0.05;

    /// <summary>A gap under this share of the direct estimates' variance is rounding.</summary>
    private const double Rounding = 1e-9;

    private readonly HeldOut heldOut;
    private readonly string[] names;
    private readonly Refits[] fits;
    private readonly Anchor anchor;
    private readonly int[] areas;

    /// <summary>
    /// What an area's squared error as a mean is multiplied by: 1, or for a total its squared size.
    /// </summary>
    private readonly double[] scales;

    /// <summary>The design variance of the areas' mean G.</summary>
    private readonly double sharedVariance;

    private readonly AreaRatio level;
    private readonly MethodDistance[] distances;
    private readonly double rounding;

    public Scoring(HeldOut heldOut, string[] names, Refits[] fits, Work work)
    {
        (this.heldOut, this.names, this.fits) = (heldOut, names, fits);
        Areas all = heldOut.Data.Areas;
        areas = [.. Enumerable.Range(0, all.Count)];
        scales = Covariates.Ones(all.Count);
        if (heldOut.Data.Target == Target.Total)
        {
            double[] sizes = all.RequireBases("A comparison of totals");
            Array.ForEach(fits, own => own.Divide(sizes));
            Spans.Multiply(sizes, sizes, scales);
        }

        // Areas count alike until their noise passes the median, from where each counts by its
        // precision.
        anchor = new(heldOut, work);
        double[] noise = [.. anchor.Noise.Where(double.IsFinite).Order()];
        double typical = noise[noise.Length / 2];
        double[] precisions = Array.ConvertAll(anchor.Noise, psi => double.IsNaN(psi) ? 0 : typical / (typical + psi));
        double[] weights = Array.ConvertAll(areas, i => all.IsPublished(i) ? scales[i] * precisions[i] : 0);
        rounding = Rounding * typical * scales.Average();
        double sum = Spans.Sum(precisions);
        sharedVariance = heldOut.VarianceOf(Array.ConvertAll(precisions, precision => precision / sum));

        int[] published = Array.FindAll(areas, all.IsPublished);
        Refits blend = Blend.Of(heldOut, [anchor.Fits, .. fits.Where(own => own.Covers(published))], weights);
        distances = Array.ConvertAll(fits, own => new MethodDistance(heldOut, own, blend, weights));

        // The noise of a square goes with ψ², so the level takes the precision twice.
        double[] errors = Array.ConvertAll(areas, i => SquaredError(blend, i));
        level = new(Array.ConvertAll(areas, i => weights[i] * precisions[i]), errors, anchor.Shape);
    }

    public MethodScores Scores()
    {
        int[] methods = [.. Enumerable.Range(0, fits.Length)];
        int[] tested = Array.FindAll(methods, IsTested);
        if (tested.Length < 2)
        {
            string reasons = string.Join(' ', methods.Except(tested).Select(Failure));
            throw new EstimationException(Problem.TooFewUnits, $"Fewer than two methods can be compared. {reasons}");
        }

        // Methods may cover different areas, so the best is the one whose largest gap to another is
        // least.
        double[] regrets = Array.ConvertAll(tested, a => tested.Max(b => Gap(a, b)));
        int best = tested[Array.FindIndex(regrets, regret => regret <= regrets.Min() + rounding)];
        MethodScore Of(int m) => IsTested(m) ? Score(m, best) : new(names[m]) { AreaCount = Covered(m, m).Length };
        return new([.. methods.Select(Of)], [.. methods.Select(Failure).OfType<string>()]);
    }

    private bool IsTested(int m) => 2 * fits[m].FailureCount <= fits[m].Parts.Length && distances[m].IsSeen;

    /// <summary>Null if the method was tested on every part.</summary>
    private string? Failure(int m)
    {
        Refits own = fits[m];
        string outcome = IsTested(m) ? "so its figures rest on the others" : "so it is untested";
        if (own.FailureCount == 0)
        {
            return IsTested(m)
                ? null
                : $"{names[m]} has no estimate in an area once some of its sample is held out, {outcome}.";
        }

        string count = Invariant($"{own.FailureCount} of the {own.Parts.Length}");
        string reason = own.Failures.OfType<string>().First();
        return $"{names[m]} could not be fitted to {count} parts of the sample, {outcome}. {reason}";
    }

    /// <summary>
    /// The blend's in one area. From a kept part T it is (T − G)² + 2Cov(T, G) − Var(G). The rest
    /// of the sample lowers the error of an efficient estimate by the square of the step that it
    /// makes.
    /// </summary>
    private double SquaredError(Refits blend, int i)
    {
        double apparent = heldOut.Mean(i, split => Math.Pow(blend.Parts[split][i] - heldOut.Direct.Whole[i], 2));
        double gain = heldOut.Mean(i, split => Math.Pow(blend.Parts[split][i] - blend.Whole[i], 2));
        return apparent + (2 * heldOut.Covariance(i, blend)) - anchor.Variances[i] - gain;
    }

    /// <summary>The areas in which two methods both have an estimate.</summary>
    private int[] Covered(int a, int b) =>
        Array.FindAll(areas, i => heldOut.Data.Areas.IsPublished(i) && double.IsFinite(fits[a].Whole[i] + fits[b].Whole[i]));

    /// <summary>The mean of d².</summary>
    private double MeanSquare(int m, int[] over) => over.Average(i => scales[i] * Math.Pow(distances[m].Values[i], 2));

    private double MeanShape(int[] over) => over.Average(i => scales[i] * anchor.Shape[i]);

    /// <summary>A method's MSE less the blend's.</summary>
    private double Excess(int m, int[] over) => (1 + (2 * distances[m].Slope.Value)) * MeanSquare(m, over);

    private double Gap(int a, int b)
    {
        int[] both = Covered(a, b);
        return Excess(a, both) - Excess(b, both);
    }

    private MethodScore Score(int m, int best)
    {
        int[] own = Covered(m, m);
        double gap = Gap(m, best), gapError = Math.Sqrt(GapVariance(m, best));
        int freedom = Math.Max(1, ByPlace(level.Weights).Count(weight => weight > 0) - 1);
        double chance = StudentQuantiles.Of(Confidence).At(freedom) * gapError;
        bool isWorse = gap > chance + (Margin * MeanShape(Covered(m, best))) + rounding;
        return new(names[m])
        {
            AreaCount = own.Length,
            Mse = (level.Value * MeanShape(own)) + Excess(m, own),
            MseStandardError = Math.Sqrt(MseVariance(m, own)),
            Gap = gap,
            GapStandardError = gapError,
            Verdict = m == best ? Verdict.Best : isWorse ? Verdict.Worse : Verdict.Tied,
        };
    }

    /// <summary>
    /// The variance of the estimated MSE about the mean squared error that these very estimates
    /// have.
    /// </summary>
    private double MseVariance(int m, int[] own)
    {
        MethodDistance d = distances[m];
        double shape = MeanShape(own), square = MeanSquare(m, own);
        double ofEstimate = Spread(i => (shape * level.Influences[i]) + (2 * square * d.Slope.Influences[i]));

        // The true (B − θ)² and 2d(B − θ) vary about their expectations, as they would with normal
        // errors.
        double ofSquares = 2 * own.Sum(i => Math.Pow(scales[i] * anchor.Shape[i] / own.Length, 2));
        double ofProducts = own.Sum(i => Math.Pow(2 * scales[i] * d.Values[i] / own.Length, 2) * anchor.Shape[i]);

        // So does the square of the error that all areas share, which is large if the clusters cut
        // across them.
        double ofShared = 2 * Math.Pow(sharedVariance * own.Average(i => scales[i]), 2);
        return ofEstimate + ofSquares + ofProducts + ofShared;
    }

    /// <summary>The same for a gap, in which the blend's own error cancels.</summary>
    private double GapVariance(int m, int best)
    {
        int[] both = Covered(m, best);
        (MethodDistance first, MethodDistance second) = (distances[m], distances[best]);
        double a = 2 * MeanSquare(m, both), b = 2 * MeanSquare(best, both);
        double betweenAreas = Spread(i => (a * first.Slope.Influences[i]) - (b * second.Slope.Influences[i]));

        // That misses the clusters which reach into several areas, so the design gives a floor. The
        // noise of G is in d as well, which makes the gap quadratic in it and doubles the variance.
        double[] loadings = Array.ConvertAll(areas, i => (a * first.Loadings[i]) - (b * second.Loadings[i]));
        double ofDesign = 2 * heldOut.VarianceOf(loadings);

        // The slopes weigh the areas by their precision, and the true gap weighs them alike.
        double Unseen(int i) => (2 * scales[i] * (first.Values[i] - second.Values[i]) / both.Length) - loadings[i];
        return Math.Max(betweenAreas, ofDesign) + both.Sum(i => Math.Pow(Unseen(i), 2) * anchor.Shape[i]);
    }

    /// <summary>
    /// The variance of a sum of the areas' influences. The folds share their data, so they are no
    /// replicates.
    /// </summary>
    private double Spread(Func<int, double> influence) => ByPlace([.. areas.Select(influence)]).Sum(sum => sum * sum);

    /// <summary>The sums over each place's periods, whose errors go together.</summary>
    private IEnumerable<double> ByPlace(double[] values)
    {
        int[] places = heldOut.Data.Areas.Panel?.Areas ?? areas;
        return areas.GroupBy(i => places[i], i => values[i]).Select(place => place.Sum());
    }
}
