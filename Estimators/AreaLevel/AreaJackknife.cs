namespace SaeFast.Estimators;

/// <summary>
/// Jiang, Lahiri and Wan's jackknife, as in Maiti (2004, eq. 3.3 to 3.5). With β and A fitted without each sampled area in turn,
/// MSE = g − c·Σ(g₋ − g) + c·Σ(estimate₋ − estimate)², where c = (M − 1)/M.
/// </summary>
internal static class AreaJackknife
{
    private const int Parts = 16;

    public static void Mse(Estimation run, AreaPredictor predictor, VarianceFit fit, AreaVarianceSearch fitted, double variance)
    {
        (SyntheticFit start, int areas) = (predictor.Start, run.Mse.Length);
        int[] sampled = [.. Enumerable.Range(0, areas).Where(start.IsSampled)];
        int least = start.Regression.Basis.ColumnCount + (fit == VarianceFit.Adjusted ? 4 : 2), failed = 0;
        if (sampled.Length < least)
        {
            throw new EstimationException(
                Problem.TooFewAreas, Invariant($"The jackknife needs at least {least} sampled areas here, but has {sampled.Length}."));
        }

        double[] estimates = new double[areas], spreads = new double[areas];
        predictor.Predict(start.Response, fitted, variance, estimates, spreads);
        (double[] Shifts, double[] Squares)[] sums = new (double[], double[])[Math.Min(Parts, sampled.Length)];
        run.Work.Run(sums.Length, () => new AreaVarianceSearch(start, fit), (part, search) =>
        {
            (double[] shifts, double[] squares) = sums[part] = (new double[areas], new double[areas]);
            double[] values = new double[areas], own = new double[areas];
            for ((int k, int end) = Work.Share(sampled.Length, sums.Length, part); k < end; k++)
            {
                run.Work.Cancellation.ThrowIfCancellationRequested();
                if (Without(sampled[k], search, start) is not double refitted)
                {
                    Interlocked.Increment(ref failed);
                    continue;
                }

                predictor.Predict(start.Response, search, refitted, values, own);
                Spans.MultiplyAdd(spreads, -1, own, own);
                Spans.MultiplyAdd(own, 1, shifts, shifts);
                Spans.MultiplyAdd(estimates, -1, values, values);
                Spans.Multiply(values, values, values);
                Spans.MultiplyAdd(values, 1, squares, squares);
            }
        });

        double scale = (sampled.Length - 1.0) / (sampled.Length - failed);
        double[] corrected = [.. spreads.Select((g, i) => g - (scale * sums.Sum(part => part.Shifts[i])))];
        for (int i = 0; i < areas; i++)
        {
            run.Mse[i] = corrected[i] + (scale * sums.Sum(part => part.Squares[i]));
        }

        run.Flag(i => run.Mse[i] < 0, AreaNotes.None, Problem.Substitution,
            "the jackknife's bias correction gives a negative MSE, so it is left out.");
        for (int i = 0; i < areas; i++)
        {
            run.Mse[i] += run.Mse[i] < 0 ? spreads[i] - corrected[i] : 0;
        }

        run.WarnOfFailedReplicates(failed, sampled.Length);
    }

    /// <summary>Null if the other areas do not determine β, as when this one is alone in a factor's level.</summary>
    private static double? Without(int area, AreaVarianceSearch search, SyntheticFit start)
    {
        if (start.Variances[area] * start.Precisions[area] > 1 - 1e-9)
        {
            return null;
        }

        search.LeaveOut(area);
        return search.Find(start.Response) is { Converged: true } found ? found.Variance : null;
    }
}
