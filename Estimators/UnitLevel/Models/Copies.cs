namespace SaeFast.Estimators;

/// <summary>
/// How often each area and each cluster counts in a weighted likelihood. A group whose weights are w counts g = Σw²/Σw times,
/// each time with the weights w/g, which add up to its effective sample size (Σw)²/Σw².
/// </summary>
/// <param name="Areas">Each area's g.</param>
/// <param name="Clusters">Each cluster's g, if the model has clusters.</param>
/// <param name="Scales">For each outcome, the factor that turns the survey's weights into those of the likelihood.</param>
internal sealed record Copies(double[] Areas, double[]? Clusters, double[] Scales)
{
    /// <summary>The weights are scaled so that they too add up to their effective sample size.</summary>
    /// <remarks>Where the units have the relative variances c, and the weights have been divided by those, Σw²c stands for Σw².</remarks>
    public static Copies Of(UnitSample sample, double[][] weights, double[]? variances)
    {
        double[][] undivided = variances is null ? weights : [[.. weights[0].Zip(variances, (w, c) => w * c)]];
        double scale = weights.Sum(w => Spans.Sum(w)) / weights.Zip(undivided, (w, wc) => Spans.Dot(w, wc)).Sum();
        double[] OfGroups(int[] groups, int count)
        {
            (double[] sums, double[] squares) = (new double[count], new double[count]);
            foreach ((CountedUnits units, double[] w, double[] wc) in sample.Outcomes.Zip(weights, undivided))
            {
                Grouped.AddProducts(groups, w, units.Presence, sums);
                Grouped.AddProducts(groups, w, wc, squares);
            }

            return [.. sums.Zip(squares, (sum, square) => sum > 0 ? scale * square / sum : 1)];
        }

        return new(
            OfGroups(sample.Outcomes[0].Areas, sample.AreaCount),
            sample.Clusters is SampledClusters clusters ? OfGroups(clusters.OfUnits, clusters.Count) : null,
            Array.ConvertAll(weights, _ => scale));
    }

    /// <summary>
    /// Allows for weights that are related to the size of the residuals e. A weighted mean of those has κ times the variance
    /// that its effective sample size implies, where κ = Σ(w²e²/g)/Σwe², so the weights are divided by κ.
    /// </summary>
    /// <remarks>With relative variances c, the divisor is Σwe²/c.</remarks>
    public Copies For(UnitSample sample, double[][] weights, double[][] residuals, double[]? variances)
    {
        (int[] groups, double[] g) = Clusters is null ? (sample.Outcomes[0].Areas, Areas) : (sample.Clusters!.OfUnits, Clusters);
        (double[] found, double[] implied) = (new double[Scales.Length], new double[Scales.Length]);
        for (int k = 0; k < Scales.Length; k++)
        {
            double[] ofSquares = variances is null ? weights[k] : [.. weights[k].Zip(variances, (w, c) => w / c)];
            implied[k] = Spans.Dot(ofSquares, residuals[k], residuals[k]);
            double[] terms = residuals[k], squares = new double[g.Length];
            Spans.Multiply(weights[k], terms, terms);
            Grouped.AddProducts(groups, terms, terms, squares);
            found[k] = Scales[k] * squares.Zip(g, (square, copies) => square / copies).Sum();
        }

        // The categories of one answer share their weights.
        double Kappa(int k) => sample.FirstPredicted > 0 ? found.Sum() / implied.Sum() : found[k] / implied[k];
        return this with { Scales = [.. Scales.Select((scale, k) => Kappa(k) > 0 ? scale / Kappa(k) : scale)] };
    }
}
