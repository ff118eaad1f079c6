using System.Runtime.CompilerServices;
using static SaeFast.Estimators.SpaceTimeParameters;

namespace SaeFast.Estimators;

/// <summary>V at one value of the parameters, in a form that solves with it in nearly linear time. It serves one thread.</summary>
/// <remarks>
/// An area's level is w = √A·u + √B·v, from its own effect and its group's. Given that, its periods have the small covariance
/// R = G + Ψ. With s = 1′R⁻¹1 in each area, u and v have the posterior precision K: their prior one plus Σs·∂w∂w′, which is as sparse.
/// </remarks>
/// <param name="lattice">The cells.</param>
/// <param name="variances">ψ in each cell.</param>
internal sealed class SpaceTimeSystem(Lattice lattice, double[] variances)
{
    private readonly int t = lattice.Periods;
    private readonly AreaGraph graph = lattice.Graph;
    private readonly SparseMatrix matrix = new(lattice.Graph.Pattern);
    private readonly double[] inverses = new double[lattice.CellCount * lattice.Periods];
    private readonly double[] rowSums = new double[lattice.CellCount];
    private readonly double[] serial = new double[lattice.Periods * lattice.Periods];
    private readonly double[] scratch = new double[lattice.Periods], image = new double[lattice.Periods];
    private (double Rho, double Value) ofPrior;
    private double[] room = [];

    // A difference may step to a negative A, where there are no groups. So A is kept as the product of two factors.
    private double rootIn, rootOut, groupRoot;

    /// <summary>log |V|. It is not finite if V is not positive definite.</summary>
    public double LogDeterminant { get; private set; }

    public SpaceTimeSystem At(double[] parameters)
    {
        rootOut = Math.Sqrt(Math.Abs(parameters[EffectVariance]));
        rootIn = Math.CopySign(rootOut, parameters[EffectVariance]);
        groupRoot = Math.Sqrt(Math.Max(0, parameters[GroupVariance]));
        lattice.Serial(parameters, serial);
        graph.Fill(matrix, parameters);
        if (parameters[SpatialCorrelation] != ofPrior.Rho)
        {
            ofPrior = (parameters[SpatialCorrelation], matrix.Factor());
        }

        // |V| = Π|R|·|K|/|C|.
        double ofPeriods = t == 1 ? InvertCells() : InvertPeriods();
        AddSamples();
        LogDeterminant = ofPeriods + matrix.Factor() - ofPrior.Value;
        return this;
    }

    /// <summary>Writes V⁻¹y and, if there is room for them, the effects that y predicts in every cell. y may be a block.</summary>
    [MethodImpl(Simd.Hot)]
    public void Solve(double[] y, double[] solved, double[]? predicted = null)
    {
        int width = y.Length / rowSums.Length;
        Span<double> levels = Levels(y, width);
        for (int area = 0; area < lattice.Areas; area++)
        {
            // V⁻¹y = R⁻¹(y − ŵ), and the effects are ŵ + G·V⁻¹y.
            (int first, int end) = (area * t, (area + 1) * t);
            Span<double> level = levels.Slice(area * width, width);
            for (int cell = first; cell < end; cell++)
            {
                Span<double> own = solved.AsSpan(cell * width, width);
                level.CopyTo(own);
                Blocks.Combine(inverses.AsSpan(cell * t, t), y.AsSpan(first * width), 1, -rowSums[cell], own);
            }

            for (int cell = first; predicted is not null && cell < end; cell++)
            {
                Span<double> own = predicted.AsSpan(cell * width, width);
                level.CopyTo(own);
                Blocks.Combine(serial.AsSpan((cell - first) * t, t), solved.AsSpan(first * width), 1, 1, own);
            }
        }
    }

    /// <summary>g₁: the posterior variance of each contrast, with β known.</summary>
    public double[] Variances(Contrast[] contrasts)
    {
        double[] ofLevels = LevelVariances();
        double[] c = new double[t];
        return Array.ConvertAll(contrasts, contrast =>
        {
            int area = contrast.Cell / t;
            Array.Clear(c);
            c[contrast.Cell % t] = contrast.Weight;
            c[contrast.Earlier % t] -= contrast.EarlierWeight;
            (double given, double load) = Within(area, c);
            return given + (load * load * ofLevels[area]);
        });
    }

    /// <summary>The same for any weighted sum of the cells, by one solve.</summary>
    public double VarianceOf(double[] weights)
    {
        (double[] loads, double[] nodes, double variance) = (new double[lattice.Areas], new double[graph.Pattern.Size], 0);
        for (int area = 0; area < loads.Length; area++)
        {
            ReadOnlySpan<double> c = weights.AsSpan(area * t, t);
            (double given, loads[area]) = c.ContainsAnyExcept(0) ? Within(area, c) : default;
            variance += given;
        }

        loads.CopyTo(nodes, 0);
        return variance + Spans.Dot(loads, TimesLevelCovariance(nodes, 1));
    }

    /// <summary>Given an area's level, a sum of its periods has the variance c′(G − GR⁻¹G)c. The level has c′(1 − GR⁻¹1).</summary>
    private (double Given, double Load) Within(int area, ReadOnlySpan<double> c)
    {
        SmallMatrix.Multiply(serial, c, image);
        SmallMatrix.Multiply(inverses.AsSpan(area * t * t, t * t), image, scratch);
        return (Spans.Dot(c, image) - Spans.Dot(image, scratch), Spans.Sum(c) - Spans.Sum(scratch));
    }

    /// <summary>Finds each R⁻¹ and its row sums where there is one period, and returns Σ log |R|.</summary>
    private double InvertCells()
    {
        Spans.Reciprocal(variances, serial[0], inverses);
        inverses.CopyTo(rowSums, 0);
        return -Spans.SumOfLogs(inverses);
    }

    /// <summary>The same for several periods.</summary>
    [MethodImpl(Simd.Hot)]
    private double InvertPeriods()
    {
        (double sum, double[]? correlations) = (0, lattice.SamplingCorrelations);
        for (int area = 0; area < lattice.Areas; area++)
        {
            // A period with no sample stands apart with a variance of 1, and is then struck out.
            Span<double> block = inverses.AsSpan(area * t * t, t * t);
            Span<double> psi = variances.AsSpan(area * t, t);
            for (int i = 0; i < t; i++)
            {
                for (int j = 0; j < t; j++)
                {
                    double sampling = correlations is null || i == j
                        ? 0
                        : correlations[(((area * t) + i) * t) + j] * Math.Sqrt(psi[i] * psi[j]);
                    block[(i * t) + j] = double.IsFinite(psi[i] + psi[j]) ? serial[(i * t) + j] + sampling : 0;
                }

                block[(i * t) + i] += double.IsFinite(psi[i]) ? psi[i] : 1;
            }

            sum += SmallMatrix.TryInvert(block, scratch, out double own) ? own : double.NaN;
            for (int i = 0; i < t; i++)
            {
                block[(i * t) + i] *= double.IsFinite(psi[i]) ? 1 : 0;
                rowSums[(area * t) + i] = Spans.Sum(block.Slice(i * t, t));
            }
        }

        return sum;
    }

    /// <summary>Turns the prior precision into K.</summary>
    [MethodImpl(Simd.Hot)]
    private void AddSamples()
    {
        double[] values = matrix.Values;
        for (int area = 0; area < lattice.Areas; area++)
        {
            double s = t == 1 ? rowSums[area] : Spans.Sum(rowSums.AsSpan(area * t, t));
            values[graph.Diagonal[area]] += rootIn * rootOut * s;
            if (graph.GroupCount > 0)
            {
                values[graph.Memberships[area]] += rootOut * groupRoot * s;
                values[graph.Diagonal[lattice.Areas + graph.Groups[area]]] += groupRoot * groupRoot * s;
            }
        }
    }

    /// <summary>ŵ in each area. It is valid until the next call.</summary>
    [MethodImpl(Simd.Hot)]
    private Span<double> Levels(double[] y, int width)
    {
        int length = graph.Pattern.Size * width;
        room = room.Length < length ? new double[length] : room;
        Span<double> nodes = room.AsSpan(0, length);
        for (int area = 0; area < lattice.Areas; area++)
        {
            Blocks.Combine(rowSums.AsSpan(area * t, t), y.AsSpan(area * t * width), 1, 0, nodes.Slice(area * width, width));
        }

        return TimesLevelCovariance(nodes, width);
    }

    /// <summary>Multiplies the areas' values by the posterior covariance of w, in place. The groups' nodes follow, as room.</summary>
    [MethodImpl(Simd.Hot)]
    private Span<double> TimesLevelCovariance(Span<double> nodes, int width)
    {
        Span<double> ofAreas = nodes[..(lattice.Areas * width)];
        Span<double> ofGroups = nodes[ofAreas.Length..];
        ofGroups.Clear();
        for (int area = 0; area < graph.Groups.Length; area++)
        {
            Span<double> group = ofGroups.Slice(graph.Groups[area] * width, width);
            Spans.MultiplyAdd(nodes.Slice(area * width, width), groupRoot, group, group);
        }

        Spans.Scale(ofAreas, rootIn, ofAreas);
        matrix.Solve(nodes);
        Spans.Scale(ofAreas, rootOut, ofAreas);
        for (int area = 0; area < graph.Groups.Length; area++)
        {
            Span<double> own = nodes.Slice(area * width, width);
            Spans.MultiplyAdd(ofGroups.Slice(graph.Groups[area] * width, width), groupRoot, own, own);
        }

        return ofAreas;
    }

    /// <summary>The posterior variance of each w, from the entries of K⁻¹ on the pattern of K.</summary>
    private double[] LevelVariances()
    {
        double[] inverse = new double[graph.Pattern.SlotCount];
        matrix.SelectedInverse(inverse);
        double[] levels = new double[lattice.Areas];
        for (int area = 0; area < levels.Length; area++)
        {
            levels[area] = rootIn * rootOut * inverse[graph.Diagonal[area]];
            if (graph.GroupCount > 0)
            {
                levels[area] += 2 * rootOut * groupRoot * inverse[graph.Memberships[area]];
                levels[area] += groupRoot * groupRoot * inverse[graph.Diagonal[lattice.Areas + graph.Groups[area]]];
            }
        }

        return levels;
    }
}
