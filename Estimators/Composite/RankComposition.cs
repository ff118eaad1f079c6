namespace SaeFast.Estimators;

/// <summary>Eq. 16 of Čiginas (2020) at one θ.</summary>
/// <remarks>
/// Each sampled area has a random value N(S, θψ) that carries S + √θ(H − S), and a fixed value at S that carries S.
/// The area at position j gets the expected carried value at rank 2j of them all.
/// </remarks>
internal sealed class RankComposition(double rootTheta, RankAccuracy accuracy, int? draws, long seed) : Composition
{
    public override void Evaluate(SyntheticFit fit, double[] estimates, double[] weights, Work work) =>
        Evaluate(fit, new RankOrder(fit), estimates, work);

    public void Evaluate(SyntheticFit fit, RankOrder order, double[] estimates, Work work)
    {
        fit.Values.CopyTo(estimates, 0);
        if (rootTheta == 0)
        {
            return;
        }

        double[] carried = order.Arrange(fit.Direct), expected = new double[carried.Length];
        for (int j = 0; j < carried.Length; j++)
        {
            carried[j] = order.Means[j] + (rootTheta * (carried[j] - order.Means[j]));
        }

        if (draws is int count)
        {
            SimulatedRanks.Expect(Problem(fit, order, accuracy), carried, count, seed, expected, work);
        }
        else
        {
            ExpectedRanks.Expect(Problem(fit, order, accuracy), carried, expected, work);
        }

        order.Scatter(expected, estimates);
    }

    /// <summary>Computed probabilities serve simulated ranks too: squared frequencies would count their noise as variance.</summary>
    public override ErrorTerms Errors(SyntheticFit fit, double[] weights, Work work)
    {
        ErrorTerms terms = LinearComposition.Synthetic.Errors(fit, new double[weights.Length], work);
        if (rootTheta > 0)
        {
            RankOrder order = new(fit);
            Action[] parts = [() => WriteVariances(fit, order, terms, work), () => WriteDrifts(fit, order, terms, work.Quiet)];
            (order.Areas.Length < RankComposite.LeastForSeries ? work.Nested : work.Quiet).Run(parts.Length, part => parts[part]());
        }

        return terms;
    }

    private void WriteVariances(SyntheticFit fit, RankOrder order, ErrorTerms terms, Work work)
    {
        RankProblem problem = Problem(fit, order, accuracy.HasSeries ? RankAccuracy.Chances : accuracy);
        StandIns standIns = new(problem);
        RankRows.Visit(problem, standIns.Problem, oddRanksOnly: true, work, new RankErrors(fit, order, standIns, rootTheta, terms).Add);
    }

    /// <summary>B·S is the estimate when every H equals its S.</summary>
    private void WriteDrifts(SyntheticFit fit, RankOrder order, ErrorTerms terms, Work work)
    {
        (double[] expected, double[] ofMeans) = (new double[order.Areas.Length], new double[fit.Values.Length]);
        ExpectedRanks.Expect(Problem(fit, order, accuracy), order.Means, expected, work);
        order.Scatter(expected, ofMeans);
        foreach (int area in order.Areas)
        {
            terms.Drifts[area] = Math.Pow(ofMeans[area] - fit.Values[area], 2);
        }
    }

    private RankProblem Problem(SyntheticFit fit, RankOrder order, RankAccuracy own)
    {
        double[] deviations = order.Arrange(fit.Smoothed);
        for (int j = 0; j < deviations.Length; j++)
        {
            deviations[j] = rootTheta * Math.Sqrt(deviations[j]);
        }

        return new RankProblem(order.Means, deviations, own);
    }
}
