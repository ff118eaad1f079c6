namespace SaeFast.Estimators;

/// <summary>The <see cref="ErrorTerms"/> of the rank composite but for the drifts, from its probabilities one rank at a time.</summary>
/// <remarks>
/// Let W and F be the chances that the random and the fixed values have an area's rank, averaged over a tie, and s = √θ.
/// The estimate is sW·H + (F + (1 − s)W)·S, so its row of B is sWᵢ + t′xᵢ/ψᵢ with t = Q·Σ(F + (1 − s)W)ᵢxᵢ:
/// a band and a part of rank p. The sums of squares below never form B.
/// </remarks>
internal sealed class RankErrors
{
    private readonly SyntheticFit fit;
    private readonly RankOrder order;
    private readonly StandIns standIns;
    private readonly double s;
    private readonly ErrorTerms terms;
    private readonly double[] smoothed, precisions, squaredProducts;
    private readonly double[][] columns;

    // What W is summed with, gathered on the stand-ins: x, x/ψ, ψ and 1.
    private readonly double[][] standInColumns, standInWeighted;
    private readonly double[] standInSmoothed, standInOnes;

    // g, if S is given. It then has no regression, and so no columns.
    private readonly double[]? ofGiven, standInOfGiven;

    // The sums of the chances over the tie so far, and the workspace of one tie.
    private readonly RankRow tie;
    private readonly double[] pulled, t, band, weightedBand;
    private int tieStart;

    public RankErrors(SyntheticFit fit, RankOrder order, StandIns standIns, double rootTheta, ErrorTerms terms)
    {
        (this.fit, this.order, this.standIns, s, this.terms) = (fit, order, standIns, rootTheta, terms);
        OrthogonalBasis basis = fit.Regression.Basis;
        int p = fit.Outside is null ? basis.ColumnCount : 0, m = order.Areas.Length;
        columns = [.. Enumerable.Range(0, p).Select(j => order.Arrange(basis.Column(j)))];
        (smoothed, precisions) = (order.Arrange(fit.Smoothed), order.Arrange(fit.Precisions));

        double[] weighted = new double[m];
        standInColumns = Array.ConvertAll(columns, x => standIns.Gather(x));
        standInWeighted = Array.ConvertAll(columns, x =>
        {
            Spans.Multiply(x, precisions, weighted);
            return standIns.Gather(weighted);
        });
        (standInSmoothed, standInOnes) = (standIns.Gather(smoothed), standIns.Gather(Covariates.Ones(m)));

        tie = new(standIns.Problem.Count);
        (pulled, t, band, weightedBand, squaredProducts) = (new double[p], new double[p], new double[p], new double[p], new double[p * p]);
        if (p > 0)
        {
            CrossProducts.Weighted(basis.Columns, p, Array.ConvertAll(fit.Precisions, w => w * w), squaredProducts);
        }

        ofGiven = fit.IsGiven ? order.Arrange(fit.Variances) : null;
        standInOfGiven = ofGiven is null ? null : standIns.Gather(ofGiven);
    }

    public void Add(int rank, RankRow chances)
    {
        int position = rank / 2, tieEnd = order.TieEnd(position);
        if (tieEnd - tieStart == 1)
        {
            FinishTie(chances, tieEnd);
            return;
        }

        tie.Add(chances, 1.0 / (tieEnd - tieStart));
        if (position + 1 == tieEnd)
        {
            FinishTie(tie, tieEnd);
            tie.Clear();
        }
    }

    [System.Runtime.CompilerServices.MethodImpl(Simd.Hot)]
    private void FinishTie(RankRow chances, int tieEnd)
    {
        (int from, int fromFixed) = (Math.Min(chances.First, chances.End), chances.FirstFixed);
        ReadOnlySpan<double> w = chances.Random.AsSpan(from..chances.End), f = chances.Fixed;
        for (int j = 0; j < columns.Length; j++)
        {
            band[j] = Spans.Dot(w, standInColumns[j].AsSpan(from));
            weightedBand[j] = Spans.Dot(w, standInWeighted[j].AsSpan(from));
            pulled[j] = Spans.Dot(f, columns[j].AsSpan(fromFixed)) + ((1 - s) * band[j]);
        }

        SmallMatrix.Multiply(fit.Regression.Inverse[..(t.Length * t.Length)], pulled, t);
        double outside = ofGiven is null ? 0 : OutsideVariance(chances, w, from);
        double variance = (s * s * Spans.Dot(w, w, standInSmoothed.AsSpan(from))) + (2 * s * Spans.Dot(t, band)) + Spans.Dot(t, pulled);
        double squares = (s * s * Spans.Dot(w, w, standInOnes.AsSpan(from))) + (2 * s * Spans.Dot(t, weightedBand));
        squares += SmallMatrix.Bilinear(t, squaredProducts, t);
        for (int position = tieStart; position < tieEnd; position++)
        {
            double own = s * standIns.ChanceOf(position, chances.Random), diagonal = own;
            for (int j = 0; j < columns.Length; j++)
            {
                diagonal += t[j] * columns[j][position] * precisions[position];
            }

            int area = order.Areas[position];
            terms.OutsideVariances[area] = outside;
            terms.Variances[area] = variance + outside;
            terms.DifferenceVariances[area] = variance + outside + ((1 - (2 * diagonal)) * smoothed[position]);
            terms.EffectLoads[area] = Math.Max(0, squares + 1 - (2 * diagonal));
            terms.BalancedWeights[area] = Math.Clamp(own, 0, 1);
        }

        tieStart = tieEnd;
    }

    /// <summary>Σ(F + (1 − s)W)²g.</summary>
    private double OutsideVariance(RankRow chances, ReadOnlySpan<double> w, int from)
    {
        double sum = (1 - s) * (1 - s) * Spans.Dot(w, w, standInOfGiven.AsSpan(from));
        for (int k = 0, value = chances.FirstFixed; k < chances.Fixed.Length; k++, value++)
        {
            double f = chances.Fixed[k];
            sum += Math.Abs(f) < 1e-10 ? 0 : f * (f + (2 * (1 - s) * standIns.ChanceOf(value, chances.Random))) * ofGiven![value];
        }

        return sum;
    }
}
