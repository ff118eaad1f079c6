namespace SaeFast.Estimators;

/// <summary>The <see cref="ErrorTerms"/> of the rank composite, from its probabilities one rank at a time.</summary>
/// <remarks>
/// Let W and F be the chances that the random and the fixed values have an area's rank, averaged over a tie, and s = √θ.
/// The estimate is sW·H + (F + (1 − s)W)·S, so its row of B is sWᵢ + t′xᵢ/ψᵢ with t = Q·Σ(F + (1 − s)W)ᵢxᵢ:
/// a band and a part of rank p. The sums of squares below never form B.
/// </remarks>
internal sealed class RankErrors
{
    private readonly SyntheticFit fit;
    private readonly RankOrder order;
    private readonly double s;
    private readonly ErrorTerms terms;
    private readonly double[][] columns;
    private readonly double[] smoothed, precisions, centred, squaredProducts, random, fixedValues;
    private readonly double[] pulled, t, band, weightedBand;
    private int tieStart, from, to;

    public RankErrors(SyntheticFit fit, RankOrder order, double rootTheta, ErrorTerms terms)
    {
        (this.fit, this.order, s, this.terms) = (fit, order, rootTheta, terms);
        OrthogonalBasis basis = fit.Regression.Basis;
        int p = basis.ColumnCount, m = order.Areas.Length;
        columns = [.. Enumerable.Range(0, p).Select(j => order.Arrange(basis.Column(j)))];
        (smoothed, precisions) = (order.Arrange(fit.Smoothed), order.Arrange(fit.Precisions));
        centred = Array.ConvertAll(order.Means, mean => mean - order.Means[m / 2]);
        (random, fixedValues, from) = (new double[m], new double[m], m);
        (pulled, t, band, weightedBand, squaredProducts) = (new double[p], new double[p], new double[p], new double[p], new double[p * p]);
        CrossProducts.Weighted(basis.Columns, p, Array.ConvertAll(fit.Precisions, w => w * w), squaredProducts);
    }

    public void Add(int rank, int first, ReadOnlySpan<double> randomChances, ReadOnlySpan<double> fixedChances)
    {
        int position = rank / 2, tieEnd = order.TieEnd(position);
        double share = 1.0 / (tieEnd - tieStart);
        Spans.MultiplyAdd(randomChances, share, random.AsSpan(first), random.AsSpan(first));
        Spans.MultiplyAdd(fixedChances, share, fixedValues.AsSpan(first), fixedValues.AsSpan(first));
        (from, to) = (Math.Min(from, first), Math.Max(to, first + randomChances.Length));
        if (position + 1 == tieEnd)
        {
            FinishTie(tieEnd);
            random.AsSpan(from..to).Clear();
            fixedValues.AsSpan(from..to).Clear();
            (tieStart, from, to) = (tieEnd, random.Length, 0);
        }
    }

    private void FinishTie(int tieEnd)
    {
        ReadOnlySpan<double> w = random.AsSpan(from..to), f = fixedValues.AsSpan(from..to);
        for (int j = 0; j < columns.Length; j++)
        {
            ReadOnlySpan<double> x = columns[j].AsSpan(from);
            band[j] = Spans.Dot(w, x);
            weightedBand[j] = Spans.Dot(w, x, precisions.AsSpan(from));
            pulled[j] = Spans.Dot(f, x) + ((1 - s) * band[j]);
        }

        SmallMatrix.Multiply(fit.Regression.Inverse, pulled, t);
        double variance = (s * s * Spans.Dot(w, w, smoothed.AsSpan(from))) + (2 * s * Spans.Dot(t, band)) + Spans.Dot(t, pulled);
        double squares = (s * s * Spans.Dot(w, w)) + (2 * s * Spans.Dot(t, weightedBand)) + SmallMatrix.Bilinear(t, squaredProducts, t);
        double drift = Spans.Dot(w, centred.AsSpan(from)) + Spans.Dot(f, centred.AsSpan(from)) - centred[tieStart];
        for (int position = tieStart; position < tieEnd; position++)
        {
            double own = s * random[position], diagonal = own;
            for (int j = 0; j < columns.Length; j++)
            {
                diagonal += t[j] * columns[j][position] * precisions[position];
            }

            int area = order.Areas[position];
            terms.Variances[area] = variance;
            terms.DifferenceVariances[area] = variance + ((1 - (2 * diagonal)) * smoothed[position]);
            terms.EffectLoads[area] = Math.Max(0, squares + 1 - (2 * diagonal));
            terms.Drifts[area] = drift * drift;
            terms.BalancedWeights[area] = Math.Clamp(own, 0, 1);
        }
    }
}
