namespace SaeFast.Estimators;

/// <summary>
/// A few units give too low a Gini or quintile ratio, and a quantile that lies too near the middle. An area-level model averages their
/// noise away, but not this bias. It is measured on samples of each area's size, drawn from the units of all areas together.
/// </summary>
internal static class SmallSampleBias
{
    // Sizes within this factor share their draws, and beyond the largest the bias is taken as 0.
    private const double SizeStep = 1.4;
    private const int Draws = 300, LargestSize = 300;

    // A bias of this share of the error leaves a 95% interval with 93%.
    private const double LeastShare = 0.4;

    /// <summary>Each area's bias over the true value. It is NaN without a sample.</summary>
    public static double[] Relative(Indicator indicator, SortedIncomes[] areas)
    {
        (double Y, double W)[] pool = [.. areas.SelectMany(area => area.Y.Zip(area.W)).Order()];
        double whole = indicator.Of(Array.ConvertAll(pool, unit => unit.Y), Array.ConvertAll(pool, unit => unit.W));
        Dictionary<int, double> ofSizes = [];
        return Array.ConvertAll(areas, area =>
        {
            int n = area.Y.Length;
            if (n == 0 || n > LargestSize)
            {
                return n == 0 ? double.NaN : 0;
            }

            int size = n <= 8 ? n : (int)Math.Round(Math.Pow(SizeStep, Math.Round(Math.Log(n, SizeStep))));
            return ofSizes.TryGetValue(size, out double known) ? known : ofSizes[size] = (MeanAt(size, indicator, pool) / whole) - 1;
        });
    }

    /// <summary>Notes the estimates whose bias is not small beside their error.</summary>
    /// <param name="run">A run that rests on the direct estimates.</param>
    /// <param name="relative">Their relative biases.</param>
    public static void Flag(Estimation run, double[] relative)
    {
        // What an estimate borrows has the mean bias of the others. Their weights in a fit lie between equal ones and their sizes.
        DirectEstimates direct = run.Data.Direct;
        int[] sampled = [.. Enumerable.Range(0, relative.Length).Where(i => double.IsFinite(relative[i] + direct.Values[i]))];
        double WeightOf(int i) => Math.Sqrt(direct.SampleSizes![i]);
        double common = sampled.Sum(i => WeightOf(i) * relative[i]) / sampled.Sum(WeightOf);
        double ShareOf(int i) => Math.Abs(run.Estimates[i] / Math.Sqrt(run.Mse[i]))
            * Math.Abs(run.Weights[i] > 0 ? double.Lerp(common, relative[i], run.Weights[i]) : common);

        // A model is judged as a whole, since its areas with the least bias are those whose own noise was largest.
        double[] shares = [.. sampled.Select(ShareOf).Where(double.IsFinite).Order()];
        bool isBiased = shares.ElementAtOrDefault(shares.Length / 2) > LeastShare;
        run.Flag(
            i => run.Mse[i] > 0 && (run.AreDesignBased ? ShareOf(i) > LeastShare : isBiased),
            AreaNotes.SmallSampleBias,
            Problem.SmallSampleBias,
            "the direct estimates behind the result are biased, since this indicator needs more units. The errors do not count that.");
    }

    private static double MeanAt(int size, Indicator indicator, (double Y, double W)[] pool)
    {
        RandomStream stream = new(0, StreamPurpose.DesignBootstrap, size);
        (int[] places, double[] y, double[] w) = (new int[size], new double[size], new double[size]);
        (double sum, int count) = (0, 0);
        for (int draw = 0; draw < Draws; draw++)
        {
            for (int k = 0; k < size; k++)
            {
                places[k] = (int)stream.NextBelow(pool.Length);
            }

            Array.Sort(places);
            for (int k = 0; k < size; k++)
            {
                (y[k], w[k]) = pool[places[k]];
            }

            if (indicator.Of(y, w) is double value && double.IsFinite(value))
            {
                (sum, count) = (sum + value, count + 1);
            }
        }

        return sum / count;
    }
}
