namespace SaeFast.Estimators;

/// <summary>
/// A plain Fay-Herriot model of the held-out estimates. It tells how the noise and the errors vary
/// from area to area, and is a sound predictor even where no candidate is.
/// </summary>
internal sealed class Anchor
{
    private static readonly FayHerriot Model = new() { VarianceFit = VarianceFit.Adjusted };
    private static readonly EstimateOptions Plain = new() { Mse = MseMethod.None, Threads = 1 };

    private readonly HeldOut heldOut;
    private readonly Areas[] choices;
    private readonly double unitVariance;

    public Anchor(HeldOut heldOut, Work work)
    {
        this.heldOut = heldOut;
        choices = [.. CovariatesOf(heldOut.Data).Select(covariates => new Areas(covariates))];
        (Refits direct, Refits concentrations) = (heldOut.Direct, heldOut.Concentrations);
        Variances = [.. direct.Whole.Select((_, i) => heldOut.Covariance(i, direct))];

        // κ in ψ = κ(1 − f)Σw²/(Σw)², pooled by degrees of freedom.
        int[] known = [.. Enumerable.Range(0, Variances.Length).Where(i => double.IsFinite(Variances[i]))];
        double[] psus = heldOut.Data.Direct.PsuCounts!;
        double squares = known.Sum(i => (psus[i] - 1) * Variances[i] / concentrations.Whole[i]);
        unitVariance = squares / known.Sum(i => (psus[i] - 1) * heldOut.RandomShares[i]);
        if (!(unitVariance > 0))
        {
            throw new EstimationException(Problem.TooFewUnits,
                "A comparison needs areas with two or more PSUs whose answers differ, to tell the survey's noise from errors.");
        }

        Noise = Smoothed(concentrations.Whole);
        FayHerriotFit fit = Fit(direct.Whole, Noise, work);
        Shape = ShapeOf(fit.AreaVariance, known);
        Fits = new([.. fit.Estimates], direct.Parts.Length);
        for (int split = 0; split < direct.Parts.Length; split++)
        {
            Fits.Parts[split] = [.. Fit(direct.Parts[split], Smoothed(concentrations.Parts[split]), work).Estimates];
        }
    }

    public Refits Fits { get; }

    /// <summary>Each area's own unbiased estimate of the variance of G. NaN with one cluster or none.</summary>
    public double[] Variances { get; }

    /// <summary>The smoothed variances ψ. NaN in an unsampled area.</summary>
    public double[] Noise { get; }

    /// <summary>
    /// What a good predictor's MSE is in proportion to: Aψ/(A + ψ), and A in an unsampled area.
    /// </summary>
    public double[] Shape { get; }

    /// <summary>
    /// The columns to try in turn: the areas' covariates, the means of the units' covariates, and
    /// the intercept alone.
    /// </summary>
    private static IEnumerable<Covariates> CovariatesOf(AreaData data)
    {
        if (data.Areas.Covariates.Names is not [Covariates.Intercept])
        {
            yield return data.Areas.Covariates;
        }

        if (data.Units is { HasAreaMeans: true, Names.Length: > 0 } units)
        {
            yield return Covariates.WithIntercept(units.AreaMeans(data.Areas.Count));
        }

        yield return Covariates.InterceptOnly(data.Areas.Count);
    }

    /// <param name="areaVariance">A, as it was fitted.</param>
    /// <param name="known">The areas that it rests on.</param>
    private double[] ShapeOf(double areaVariance, int[] known)
    {
        // The true mean of N units also holds their own variance over N, which matters in the small
        // areas that are seldom sampled. Covariates that the units lack explain an unknown share of
        // it, which is taken to be half.
        double unexplained = heldOut.UnitVariance * (heldOut.IsRegression || choices.Length == 1 ? 1 : 0.5);
        double[]? sizes = heldOut.Data.Areas.Sizes;
        double OfUnits(int i) => sizes?[i] > 0 ? unexplained / sizes[i] : 0;
        double common = Math.Max(0, areaVariance - known.Average(OfUnits));
        double OfArea(double psi, int i)
        {
            double a = common + OfUnits(i);
            return double.IsNaN(psi) ? a : a * psi / (a + psi);
        }

        return [.. Noise.Select(OfArea)];
    }

    /// <summary>
    /// The variances of a part. Its 1/n grows, but the 1/N that the fpc takes off does not. An area
    /// that is sampled in full keeps a trace of variance, since the model needs one.
    /// </summary>
    private double[] Smoothed(double[] concentrations)
    {
        double Of(double own, int i)
        {
            double finite = (1 - heldOut.RandomShares[i]) * heldOut.Concentrations.Whole[i];
            return unitVariance * Math.Max(own - finite, 1e-6 * own);
        }

        return [.. concentrations.Select(Of)];
    }

    private FayHerriotFit Fit(double[] direct, double[] variances, Work work)
    {
        foreach (Areas areas in choices)
        {
            try
            {
                return Model.Fit(new(areas, new DirectEstimates(direct, variances)), Plain, null, work.Cancellation);
            }
            catch (EstimationException)
            {
                // There are too few areas for these columns, or they are collinear.
            }
        }

        throw new EstimationException(
            Problem.TooFewUnits, "A comparison is a mean over areas, and needs 4 that have a sample in every part of the survey.");
    }
}
