namespace SaeFast.Estimators;

/// <summary>Woodruff's (1952) interval: the area's quantiles at the ends of the interval of the share below its estimate.</summary>
internal static class QuantileIntervals
{
    public static (double[] Lower, double[] Upper) Of(Estimation run, IndicatorSet set, double share)
    {
        DirectEstimates below = new AreaSamples(set.SharesUpTo(run.Estimates), run.Data.Areas).Direct;
        StudentQuantiles student = StudentQuantiles.Of((1 + run.Options.Level) / 2);
        double[][] incomes = [.. set.Areas.Select(area => area.Y).Where(y => y.Length > 0)];
        (double least, double most) = (incomes.Min(y => y[0]), incomes.Max(y => y[^1]));
        (double[] lower, double[] upper) = ([.. run.Mse], [.. run.Mse]);
        for (int i = 0; i < lower.Length; i++)
        {
            if (double.IsNaN(run.Mse[i]))
            {
                continue;
            }

            // Ties can put the sample's share far from the quantile's, so only its effective sample size is taken over.
            (double found, double m) = (below.Values[i], below.PsuCounts![i]);
            double kish = DirectIntervals.KishOrPsus(below, i) * (1 - (below.SampleSizes![i] / run.Data.Areas.Sizes?[i] ?? 0));
            double inverseSize = found is > 0 and < 1 - 1e-12 ? below.Variances[i] / (found * (1 - found)) : kish;
            double reach = student.At((int)m - 1) * Math.Sqrt(share * (1 - share) * inverseSize);

            // An end beyond the area's own sample is bounded only by the incomes of all areas.
            (_, double[] y, double[] w) = set.Areas[i];
            lower[i] = share - reach < 0 ? least : Indicator.QuantileOf(y, w, share - reach);
            upper[i] = share + reach > 1 ? most : Indicator.QuantileOf(y, w, share + reach);
        }

        return (lower, upper);
    }
}
