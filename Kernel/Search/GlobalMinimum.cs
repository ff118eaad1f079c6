namespace SaeFast.Kernel;

/// <summary>Where a risk is least, the risk there, and how many times it was evaluated.</summary>
internal readonly record struct Minimum(double Argument, double Value, int Evaluations);

/// <summary>The global minimum of a continuous risk of one variable: a grid, then Brent's method in every dip of the grid.</summary>
internal static class GlobalMinimum
{
    private const double GoldenSection = 0.3819660112501051;

    // The share of the evaluations that the grid usually takes, for the progress reports.
    private const double GridShare = 0.75;

    // A smooth risk's polynomial spans this share of the argument on each side, and is moved so many times before it is given up.
    private const double HalfWidth = 0.08;
    private const int Nodes = 6, MostRounds = 4;

    /// <summary>Finds the least value between the ends of an ascending grid. Of equal values the first wins.</summary>
    /// <param name="risk">The risk at a point, given the threads that it may use. It is called from several threads.</param>
    /// <param name="grid">The points to start from.</param>
    /// <param name="tolerance">The absolute tolerance of the argument.</param>
    /// <param name="work">Threads, progress and cancellation.</param>
    public static Minimum Find(Func<double, Work, double> risk, double[] grid, double tolerance, Work work) =>
        Least(Dips(risk, grid, tolerance, work));

    /// <summary>The same for a smooth risk of a positive argument that is dear to compute well, and then has a little noise.</summary>
    /// <remarks>
    /// A rough version of it finds the dips. Points that lie close together would compare only their noise, so the least value of the
    /// best dip is that of a polynomial through points that lie well apart. Its argument is good to about 1e-6 of itself.
    /// </remarks>
    public static Minimum FindSmooth(Func<double, Work, double> rough, Func<double, Work, double> risk, double[] grid, Work work)
    {
        List<Minimum> dips = Dips(rough, grid, 1e-3 * grid[^1], work.Stage(0, 0.3));
        if (dips.Count > 1)
        {
            dips = dips.ConvertAll(dip => new Minimum(dip.Argument, risk(dip.Argument, work.Quiet), dip.Evaluations + 1));
        }

        Minimum best = Least(dips);
        double centre = Math.Max(best.Argument, 1e-3 * grid[^1]);
        for (int round = 0; round < MostRounds; round++)
        {
            double high = Math.Min(grid[^1], centre * (1 + HalfWidth)), low = high * (1 - HalfWidth) / (1 + HalfWidth);
            Minimum next = LeastOfPolynomial(risk, low, high, round == 0 ? work.Stage(0.3, 1) : work.Quiet);
            best = next with { Evaluations = best.Evaluations + next.Evaluations };
            if (best.Argument > low && (best.Argument < high || high == grid[^1]))
            {
                return best;
            }

            // The next span lies beyond the end that was least, and just overlaps it.
            centre = best.Argument * (best.Argument > low ? 1 + (0.8 * HalfWidth) : 1 - (0.8 * HalfWidth));
        }

        // The rough risk has misled, or the least value is next to 0.
        Minimum plain = Find(risk, grid, 1e-6, work.Quiet);
        return plain with { Evaluations = best.Evaluations + plain.Evaluations };
    }

    private static Minimum Least(List<Minimum> dips) =>
        dips.MinBy(dip => dip.Value) with { Evaluations = dips.Sum(dip => dip.Evaluations) };

    /// <summary>The least value of the polynomial through the risk at Chebyshev's extreme points.</summary>
    private static Minimum LeastOfPolynomial(Func<double, Work, double> risk, double low, double high, Work work)
    {
        double[] nodes = [.. Enumerable.Range(0, Nodes).Select(k => double.Lerp(low, high, (1 - double.CosPi(k / (Nodes - 1.0))) / 2))];
        double[] values = new double[Nodes];
        work.Run(Nodes, k => values[k] = risk(nodes[k], work.Nested));
        double Polynomial(double x, Work _) => Enumerable.Range(0, Nodes).Sum(k => nodes
            .Where((_, other) => other != k)
            .Aggregate(values[k] - values[0], (term, node) => term * (x - node) / (nodes[k] - node)));
        Minimum least = Find(Polynomial, nodes, 1e-8 * high, work.Nested);
        return new(least.Argument, values[0] + least.Value, Nodes);
    }

    /// <summary>The least value in each dip of the grid. The first one counts the grid's evaluations too.</summary>
    private static List<Minimum> Dips(Func<double, Work, double> risk, double[] grid, double tolerance, Work work)
    {
        double[] values = new double[grid.Length];
        work.Stage(0, GridShare).Run(grid.Length, k => values[k] = risk(grid[k], work.Nested));
        List<Minimum> dips = [];
        for (int k = 0; k < grid.Length; k++)
        {
            int before = Math.Max(k - 1, 0), after = Math.Min(k + 1, grid.Length - 1);
            if ((k == 0 || values[k] < values[before]) && values[k] <= values[after])
            {
                dips.Add(Refine(
                    x => risk(x, work.Quiet), (grid[before], values[before]), (grid[k], values[k]), (grid[after], values[after]),
                    tolerance));
            }
        }

        // A risk that is not a number has no dip.
        dips = dips.Count > 0 ? dips : [new(grid[0], values[0], 0)];
        dips[0] = dips[0] with { Evaluations = dips[0].Evaluations + grid.Length };
        work.Progress?.Report(1);
        return dips;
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
