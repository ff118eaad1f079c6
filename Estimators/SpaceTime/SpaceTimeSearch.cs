using static SaeFast.Estimators.SpaceTimeSystem;

namespace SaeFast.Estimators;

/// <summary>Finds the REML estimates of the parameters that are free.</summary>
/// <remarks>
/// The search is over the variances' roots and the correlations' arcsines, so that the ends of their ranges are smooth minima.
/// </remarks>
/// <param name="lattice">The cells.</param>
/// <param name="x">The covariates in them.</param>
/// <param name="free">The parameters to estimate. The others are 0.</param>
/// <param name="scale">A typical variance.</param>
/// <param name="work">Threads and cancellation.</param>
internal sealed class SpaceTimeSearch(Lattice lattice, double[][] x, int[] free, double scale, Work work)
{
    public const double MostCorrelation = 0.999;

    private const double Step = 1e-4;
    private const int MostCellsForAllStarts = 500;
    private const long MostNumbers = 40_000_000;

    private readonly SpaceTimeRegression[] fits =
        [.. Enumerable.Range(0, (int)Math.Clamp(MostNumbers / lattice.Work, 1, Math.Min(work.Threads, 8)))
        .Select(_ => new SpaceTimeRegression(lattice, x))];

    public static bool IsCorrelation(int parameter) => parameter is SpatialCorrelation or TemporalCorrelation;

    public SpaceTimeRegression At(double[] parameters) => fits[0].At(parameters);

    /// <summary>Something of the fit at each of several points, which threads share.</summary>
    public T[] Each<T>(IReadOnlyList<double[]> points, Func<SpaceTimeRegression, int, T> measure)
    {
        T[] values = new T[points.Count];
        work.Quiet.Run(fits.Length, part =>
        {
            for ((int k, int end) = Work.Share(values.Length, fits.Length, part); k < end; k++)
            {
                work.Cancellation.ThrowIfCancellationRequested();
                values[k] = measure(fits[part].At(points[k]), k);
            }
        });
        return values;
    }

    /// <summary>
    /// Few areas can give the likelihood several peaks, so there every start is followed. Else the likeliest is, and the others only if
    /// that ends on a boundary.
    /// </summary>
    public (double[] Parameters, Convergence Convergence) FindBest(double[] y, double[][] starts)
    {
        double[][] ranked = [.. starts.Zip(Deviances(y, starts)).OrderBy(pair => pair.Second).Select(pair => pair.First)];
        (double[] Parameters, Convergence Convergence) best = Find(y, ranked[0]);
        int more = lattice.Variances.Length <= MostCellsForAllStarts ? starts.Length : best.Convergence.OnBoundary ? 3 : 0;
        foreach ((double[] Parameters, Convergence Convergence) next in ranked.Skip(1).Take(more).Select(start => Find(y, start)))
        {
            best = Deviances(y, [next.Parameters, best.Parameters]) is [double own, double least] && own < least - 1e-6 ? next : best;
        }

        return best;
    }

    public (double[] Parameters, Convergence Convergence) Find(double[] y, double[] start)
    {
        double[] point = Array.ConvertAll(free, k => IsCorrelation(k)
            ? Math.Asin(Math.Clamp(start[k] / MostCorrelation, -0.99, 0.99))
            : Math.Sqrt(Math.Max(0.01, start[k] / scale)));
        (double[] inverse, int evaluations) = (new double[free.Length * free.Length], 0);
        double Function(double[] at, double[] gradient)
        {
            double[] steps = [.. at.Select((value, k) => Step * (IsCorrelation(free[k]) ? 0.5 : Math.Max(0.01, Math.Abs(value))))];
            double[] Moved(int k, int side) => Parameters([.. at.Select((value, j) => j == k ? value + (side * steps[k]) : value)]);
            double[] values = Deviances(y, [Moved(0, 0), .. at.SelectMany((_, k) => new[] { Moved(k, 1), Moved(k, -1) })]);
            for (int k = 0; k < at.Length; k++)
            {
                gradient[k] = (values[(2 * k) + 1] - values[(2 * k) + 2]) / (2 * steps[k]);
                double curvature = Math.Abs(values[(2 * k) + 1] + values[(2 * k) + 2] - (2 * values[0])) / (steps[k] * steps[k]);
                inverse[k * (at.Length + 1)] += evaluations == 0 ? 1 / Math.Max(1, Math.Max(curvature, 2 * Math.Abs(gradient[k]))) : 0;
            }

            evaluations += values.Length;
            return values[0];
        }

        bool converged = QuasiNewton.Minimise(Function, point, inverse).Converged;
        double[] found = Parameters(point);
        foreach (int k in free.Reverse())
        {
            found[k] = IsCorrelation(k) && Math.Abs(found[k]) > MostCorrelation - 1e-7
                ? Math.CopySign(MostCorrelation, found[k])
                : found[k];
            if (!IsCorrelation(k) && found[k] < 1e-9 * scale)
            {
                found[k] = found[k + 1] = 0;
            }
        }

        return (found,
            new(converged, evaluations, free.Any(k => IsCorrelation(k) ? Math.Abs(found[k]) == MostCorrelation : found[k] == 0)));
    }

    private double[] Deviances(double[] y, double[][] points) => Each(points, (fit, _) => fit.Deviance(fit.Squares(y)));

    private double[] Parameters(double[] point)
    {
        double[] parameters = new double[Count];
        foreach ((int k, double value) in free.Zip(point))
        {
            parameters[k] = IsCorrelation(k) ? MostCorrelation * Math.Sin(value) : scale * value * value;
        }

        return parameters;
    }
}
