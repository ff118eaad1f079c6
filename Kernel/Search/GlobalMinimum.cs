namespace SaeFast.Kernel;

/// <summary>Where a risk is least, the risk there, and how many times it was evaluated.</summary>
internal readonly record struct Minimum(double Argument, double Value, int Evaluations);

/// <summary>The global minimum of a continuous risk of one variable: a grid, then Brent's method in every dip of the grid.</summary>
internal static class GlobalMinimum
{
    private const double GoldenSection = 0.3819660112501051;

    // The share of the evaluations that the grid usually takes, for the progress reports.
    private const double GridShare = 0.75;

    /// <summary>Finds the least value between the ends of an ascending grid. Of equal values the first wins.</summary>
    /// <param name="risk">The risk at a point, given the threads that it may use. It is called from several threads.</param>
    /// <param name="grid">The points to start from.</param>
    /// <param name="tolerance">The absolute tolerance of the argument.</param>
    /// <param name="work">Threads, progress and cancellation.</param>
    public static Minimum Find(Func<double, Work, double> risk, double[] grid, double tolerance, Work work)
    {
        double[] values = new double[grid.Length];
        work.Stage(0, GridShare).Run(grid.Length, k => values[k] = risk(grid[k], work.Nested));
        Minimum best = new(grid[0], values[0], grid.Length);
        for (int k = 0; k < grid.Length; k++)
        {
            int before = Math.Max(k - 1, 0), after = Math.Min(k + 1, grid.Length - 1);
            if ((k == 0 || values[k] < values[before]) && values[k] <= values[after])
            {
                Minimum dip = Refine(
                    x => risk(x, work.Quiet), (grid[before], values[before]), (grid[k], values[k]), (grid[after], values[after]),
                    tolerance);
                best = (dip.Value < best.Value ? dip : best) with { Evaluations = best.Evaluations + dip.Evaluations };
            }
        }

        work.Progress?.Report(1);
        return best;
    }

    /// <summary>Parabolas through the three best points while they shrink the step, else golden sections.</summary>
    private static Minimum Refine(
        Func<double, double> risk, (double X, double F) left, (double X, double F) best, (double X, double F) right, double tolerance)
    {
        (double low, double high) = (left.X, right.X);
        ((double X, double F) second, (double X, double F) third) = left.F < right.F ? (left, right) : (right, left);
        double lastStep = high - low, stepBefore = high - low;
        int evaluations = 0;
        while (Math.Max(best.X - low, high - best.X) > tolerance)
        {
            double wide = best.X - low > high - best.X ? low - best.X : high - best.X;
            double u = (best.X - second.X) * (best.F - third.F), v = (best.X - third.X) * (best.F - second.F);
            double step = (((best.X - third.X) * v) - ((best.X - second.X) * u)) / (2 * (u - v));
            if (evaluations == 0 && (best.X == low || best.X == high))
            {
                // At an end of the range, one step inwards shows whether the end itself is the minimum.
                step = Math.CopySign(0.9 * tolerance, wide);
            }
            else if (Math.Abs(step) < 0.5 * Math.Abs(stepBefore) && best.X + step > low && best.X + step < high)
            {
                stepBefore = lastStep;
            }
            else
            {
                (stepBefore, step) = (wide, GoldenSection * wide);
            }

            lastStep = Math.Abs(step) < 0.5 * tolerance ? Math.CopySign(0.5 * tolerance, wide) : step;
            (double X, double F) trial = (best.X + lastStep, risk(best.X + lastStep));
            evaluations++;
            if (trial.F < best.F)
            {
                (low, high) = trial.X > best.X ? (best.X, high) : (low, best.X);
                (best, second, third) = (trial, best, second);
            }
            else
            {
                (low, high) = trial.X > best.X ? (low, trial.X) : (trial.X, high);
                if (trial.F <= second.F || second.X == best.X)
                {
                    (second, third) = (trial, second);
                }
                else if (trial.F <= third.F || third.X == best.X || third.X == second.X)
                {
                    third = trial;
                }
            }
        }

        return new Minimum(best.X, best.F, evaluations);
    }
}
