using System.Runtime.CompilerServices;
using static SaeFast.Estimators.SpaceTimeSystem;

namespace SaeFast.Estimators;

/// <summary>The MSEs of a fitted space-time model.</summary>
/// <remarks>
/// With J the inverse REML information, the second-order MSE is g₁ + g₂ + g₃ − ½ΣJ·∂²g₁, where g₃ is the variance that J passes on to the
/// predictor. That equals Singh, Shukla and Kundu's formula, and needs no dense matrix: derivatives are central differences, and
/// expectations are sums over probes y with Σyy′ = V. Each independent source of variance has a probe of its own, or shares
/// one under a random sign with those of distant areas, so that only their faint cross terms err.
/// </remarks>
internal sealed class SpaceTimeErrors
{
    private const int SharedProbes = 6 * Blocks.Width;
    private const double Step = 1e-3, MostExactWork = 6e7;

    // An expansion that gives an area this many times its sampling variance has broken down.
    private const double MostOfDirect = 4;

    private readonly Lattice lattice;
    private readonly double[][] x;
    private readonly double[] parameters, serial;
    private readonly Contrast[] contrasts;
    private readonly EnvelopeMatrix spatial;
    private readonly long seed;

    public SpaceTimeErrors(Lattice lattice, double[][] x, double[] parameters, Contrast[] contrasts, long seed)
    {
        (this.lattice, this.x, this.parameters, this.contrasts, this.seed) = (lattice, x, parameters, contrasts, seed);
        (spatial, serial) = (lattice.NewMatrix(), new double[lattice.Periods * lattice.Periods]);
        lattice.Fill(spatial, parameters[SpatialCorrelation]);
        _ = spatial.Factor();
        Serial(lattice.Times, parameters, serial);
        _ = TinyMatrix.Factor(serial, new double[lattice.Periods]);
    }

    private int Cells => lattice.Variances.Length;

    /// <summary>The standard normal draws that make one set of data: for the areas, the sampling errors and the AR(1) effects.</summary>
    private int Sources => lattice.Areas + (parameters[PeriodVariance] > 0 ? 2 * Cells : Cells);

    /// <param name="search">The search, for its workspaces.</param>
    /// <param name="free">The parameters that were estimated.</param>
    /// <param name="scale">A typical variance.</param>
    /// <returns>The MSEs, and whether a parameter had to be left out of the expansion, which fails where the data say little of
    /// it.</returns>
    public (double[] Mse, bool IsPartial) Analytic(SpaceTimeSearch search, int[] free, double scale)
    {
        SpaceTimeRegression fit = search.At(parameters);
        double[] first = fit.System.Variances(contrasts);
        double[][] left = Array.ConvertAll(x, column =>
        {
            double[] predicted = fit.Effects(column, new double[Cells]);
            Spans.MultiplyAdd(predicted, -1, column, predicted);
            return predicted;
        });
        double[] mse = [.. contrasts.Select(contrast => Array.ConvertAll(left, contrast.Of))
            .Zip(first, (d, g1) => g1 + SmallMatrix.Bilinear(d, fit.Inverse, d))];

        double[][] probes = Probes();
        double[] steps = [.. parameters.Select((value, k) => Step * (SpaceTimeSearch.IsCorrelation(k)
            ? 1 - Math.Abs(value)
            : value + (Math.Min(scale, lattice.Variances.Min()) * Math.Pow(1 - Math.Abs(parameters[k + 1]), 2))))];
        int[] regular = [.. free.Where(k => !SpaceTimeSearch.IsCorrelation(k)
            || (parameters[k - 1] > 0 && Math.Abs(parameters[k]) < SpaceTimeSearch.MostCorrelation))];
        foreach (int[] counted in (int[][])[regular, [.. free.Where(k => !SpaceTimeSearch.IsCorrelation(k))]])
        {
            if (Directions(search, counted, steps, probes) is double[][] directions
                && Expanded(search, (first, [.. mse]), directions, steps, probes) is double[] expanded
                && lattice.Cells.Index().All(own => expanded[own.Index] >= 0
                    && expanded[own.Index] < MostOfDirect * Math.Max(lattice.Variances[own.Item], mse[own.Index])))
            {
                return (expanded, counted.Length < regular.Length);
            }
        }

        return (mse, true);
    }

    /// <summary>Writes the contrasts' errors in one set of data drawn from the fit, and tells whether its refit converged.</summary>
    public bool Replicate(SpaceTimeSearch search, int replicate, double[] errors)
    {
        (double[] truth, double[] y) = Draw(Normals(replicate), 1);
        (double[] refitted, Convergence convergence) = search.Find(y, parameters);
        double[] predicted = search.At(refitted).Predict(y);
        for (int i = 0; i < errors.Length; i++)
        {
            errors[i] = contrasts[i].Of(predicted) - contrasts[i].Of(truth);
        }

        return convergence.Converged;
    }

    /// <summary>Adds g₃ and the bias of g₁ to the first-order MSEs.</summary>
    private double[] Expanded(
        SpaceTimeSearch search, (double[] G1, double[] Mse) known, double[][] directions, double[] steps, double[][] probes)
    {
        (double[] first, double[] mse) = known;
        double[] bias = new double[mse.Length];
        double[][][] rooms = [.. Enumerable.Range(0, 2).Select(_ => Array.ConvertAll(probes, probe => new double[probe.Length]))];
        foreach (double[] direction in directions)
        {
            double h = 1 / direction.Zip(steps, (along, step) => Math.Abs(along) / step).Max();
            (double[] Variances, double[][] Effects)[] sides = search.Each([Moved(direction, h), Moved(direction, -h)], (own, side) =>
                (own.System.Variances(contrasts), probes.Select((probe, k) => own.Effects(probe, rooms[side][k])).ToArray()));
            foreach ((double[] above, double[] below) in sides[0].Effects.Zip(sides[1].Effects))
            {
                Spans.MultiplyAdd(below, -1, above, above);
                for (int i = 0; i < mse.Length; i++)
                {
                    mse[i] += contrasts[i].Squares(above) / (4 * h * h);
                }
            }

            for (int i = 0; i < mse.Length; i++)
            {
                bias[i] += (sides[0].Variances[i] + sides[1].Variances[i] - (2 * first[i])) / (2 * h * h);
            }
        }

        // A short panel hardly determines φ, and the expansion could then take away more than there is.
        return [.. mse.Zip(bias, (sum, own) => sum - (lattice.Periods > 1 ? Math.Min(0, own) : own))];
    }

    /// <summary>
    /// The columns of a root of J, which is twice the inverse Hessian of the expected deviance. Null if that is singular.
    /// </summary>
    private double[][]? Directions(SpaceTimeSearch search, int[] free, double[] steps, double[][] probes)
    {
        int n = free.Length;
        (int K, int L)[] pairs = [.. Enumerable.Range(0, n).SelectMany(k => Enumerable.Range(0, k + 1).Select(l => (k, l)))];
        double[] Along((int K, int L) pair) => [.. steps.Select((step, j) => j == free[pair.K] || j == free[pair.L] ? step : 0)];
        double[] values = search.Each(
            [parameters, .. pairs.SelectMany(pair => new[] { Moved(Along(pair), 1), Moved(Along(pair), -1) })],
            (fit, _) => fit.Deviance(probes.Sum(fit.Squares)));
        double Bend(int k, int l)
        {
            int at = Array.IndexOf(pairs, (k, l));
            return (values[(2 * at) + 1] + values[(2 * at) + 2] - (2 * values[0])) / 2;
        }

        double[] matrix = new double[n * n];
        foreach ((int k, int l) in pairs)
        {
            matrix[(k * n) + l] = matrix[(l * n) + k] = k == l ? Bend(k, k) : (Bend(k, l) - Bend(k, k) - Bend(l, l)) / 2;
        }

        // The parameters count in steps here, so a correlation's variance over 1/Step² means that the data say nothing of it.
        bool isRegular = SmallMatrix.TryInvert(matrix, new double[n], out _)
            && free.Index()
                .All(own => !SpaceTimeSearch.IsCorrelation(own.Item) || matrix[own.Index * (n + 1)] * Math.Pow(steps[own.Item], 2) < 1);
        return isRegular && TinyMatrix.Factor(matrix, new double[n]) == n
            ? [.. free.Select((_, m) =>
                steps.Select((step, j) => Array.IndexOf(free, j) is int k && k >= m ? step * matrix[(k * n) + m] : 0).ToArray())]
            : null;
    }

    private double[] Moved(double[] direction, double by) => [.. parameters.Zip(direction, (value, along) => value + (by * along))];

    /// <summary>Blocks of probes. Each is one kind of source, in all areas of one colour.</summary>
    private double[][] Probes()
    {
        (int areas, int kinds, int t) = (lattice.Areas, Sources / lattice.Areas, lattice.Periods);
        bool isExact = (double)Sources * lattice.Work <= MostExactWork && Sources <= 3000;
        int count = isExact ? areas : Math.Max(1, SharedProbes / kinds);
        (int[] colours, double[] signs) = (isExact ? [.. Enumerable.Range(0, areas)] : lattice.Colours(count), Normals(0));
        (int[] probes, double[] sources) = (new int[Sources], new double[Sources * Blocks.Width]);
        for (int k = 0; k < probes.Length; k++)
        {
            (int layer, int cell) = Math.DivRem(k - areas, Cells);
            probes[k] = k < areas ? colours[k] : ((1 + (layer * t) + (cell % t)) * count) + colours[cell / t];
        }

        return [.. Enumerable.Range(0, ((kinds * count) + Blocks.Width - 1) / Blocks.Width).Select(block =>
        {
            Array.Clear(sources);
            for (int k = 0; k < probes.Length; k++)
            {
                sources[(k * Blocks.Width) + (probes[k] % Blocks.Width)] =
                    probes[k] / Blocks.Width == block ? Math.CopySign(1, signs[k]) : 0;
            }

            return Draw(sources, Blocks.Width).Y;
        })];
    }

    private double[] Normals(int replicate)
    {
        double[] normals = new double[NormalDraws.BufferLength(Sources)];
        NormalDraws.Fill(seed, StreamPurpose.ParametricBootstrap, replicate, normals);
        return normals;
    }

    /// <summary>So many sets of data, side by side. No error depends on β, which is 0 here.</summary>
    [MethodImpl(Simd.Hot)]
    private (double[] Truth, double[] Y) Draw(double[] sources, int width)
    {
        (double[] truth, double[] y, int t) = (new double[Cells * width], new double[Cells * width], lattice.Periods);
        spatial.SolveUpper(sources.AsSpan(0, lattice.Areas * width));
        for (int cell = 0; cell < Cells; cell++)
        {
            (int area, int period) = Math.DivRem(cell, t);
            Span<double> own = truth.AsSpan(cell * width, width);
            Spans.Scale(sources.AsSpan(area * width, width), Math.Sqrt(parameters[EffectVariance]), own);
            if (parameters[PeriodVariance] > 0)
            {
                Blocks.Combine(
                    serial.AsSpan(period * t, period + 1), sources.AsSpan((lattice.Areas + Cells + (area * t)) * width), 1, 1, own);
            }

            if (double.IsFinite(lattice.Variances[cell]))
            {
                Spans.MultiplyAdd(
                    sources.AsSpan((lattice.Areas + cell) * width, width), Math.Sqrt(lattice.Variances[cell]), own, y.AsSpan(cell * width));
            }
        }

        return (truth, y);
    }
}
