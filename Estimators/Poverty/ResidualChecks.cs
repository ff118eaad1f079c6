namespace SaeFast.Estimators;

/// <summary>Looks in the residuals for what would bias an indicator of the incomes' distribution.</summary>
internal static class ResidualChecks
{
    private const double LeastDistance = 0.06;

    // The variances count as unequal from this coefficient of variation, if chance would give it less often than this.
    private const double LeastVariation = 0.25, Level = 0.001;

    public static void Flag(Estimation run, UnitFit fit, UnitResiduals residuals)
    {
        double[] weights = fit.Sample.FittingWeights[0];
        double count = fit.Sample.Outcomes[0].CountedCount;
        double effectiveCount = count * (count / Spans.Dot(weights, weights));
        if (residuals == UnitResiduals.Normal)
        {
            FlagShape(run, fit, effectiveCount);
        }

        double variation = fit.Shared("variation", null, () => new[] { Variation(fit, effectiveCount) })[0];
        if (variation > LeastVariation)
        {
            run.Warn(Problem.Substitution, Invariant(
                $"The residuals' variance depends on the covariates, typically by {100 * variation:F0}%, which biases the indicators."));
        }
    }

    /// <summary>A share of the incomes can be off by as much as the residuals' distribution is from the normal one.</summary>
    private static void FlagShape(Estimation run, UnitFit fit, double effectiveCount)
    {
        double distance = fit.Shared("normality", null, () => new[] { Normality.Distance(PopulationResiduals(fit)) })[0];

        // Normal residuals pass 1.3/√n in about one sample of 1,000.
        if (distance > LeastDistance && distance * Math.Sqrt(effectiveCount) > 1.3)
        {
            run.Note(_ => true, AreaNotes.NotNormal);
            run.Warn(Problem.IncomesNotNormal, Invariant(
                $"The residuals are not normal on the model's scale: the share below a value is off by up to {100 * distance:F0} points."));
        }
    }

    /// <summary>The residuals in order, each about as often as its weight in the fit, whose mean is 1.</summary>
    private static IEnumerable<double> PopulationResiduals(UnitFit fit)
    {
        (double[] residuals, double[] weights) = ([.. fit.ScaledResiduals(0)], [.. fit.Sample.FittingWeights[0]]);
        if (fit.Sample.Model.Weighted)
        {
            Array.Sort(residuals, weights);
        }

        double owed = 0;
        for (int k = 0; k < residuals.Length; k++)
        {
            for (owed += weights[k]; owed > 0.5; owed--)
            {
                yield return residuals[k];
            }
        }
    }

    /// <summary>
    /// The standard deviation of what the covariates predict of the squared residuals over their mean. It is 0 if chance can explain it,
    /// by Koenker's (1981) form of Breusch and Pagan's test.
    /// </summary>
    private static double Variation(UnitFit fit, double effectiveCount)
    {
        (UnitSample sample, int p) = (fit.Sample, fit.Sample.Common.Count);
        (double[] w, double[] e) = (sample.FittingWeights[0], fit.ScaledResiduals(0));
        double total = Spans.Sum(w);
        double variance = Spans.Dot(w, e, e) / total;
        double[] excess = Array.ConvertAll(e, own => (own * own / variance) - 1);
        (double[] moments, double[] ofBlock) = (new double[(p + 1) * (p + 1)], new double[(p + 1) * (p + 1)]);
        foreach (ModelRows rows in sample.Blocks)
        {
            CrossProducts.Bordered(rows.X, p, rows.Of(excess), rows.Of(w), ofBlock);
            Spans.MultiplyAdd(ofBlock, 1, moments, moments);
        }

        GlsSystem regression = new(p);
        double explained = regression.TrySolve(moments) ? moments[^1] - regression.Squares : 0;
        double statistic = effectiveCount * explained / moments[^1];
        return Tails.ChiSquared(statistic, p - 1) < Level ? Math.Sqrt(explained / total) : 0;
    }
}
