using System.Runtime.CompilerServices;

namespace SaeFast.Estimators;

/// <summary>V at one value of the parameters (A, ρ, σ², φ), in a form that solves with it in linear time. It serves one thread.</summary>
/// <remarks>
/// Given the area effects, an area's periods have the small covariance R = G + Ψ, where G is that of the AR(1) effects. With s = 1′R⁻¹1 in
/// each area, the area effects have the posterior covariance A·K⁻¹, where K = C + A·diag(s) is as sparse as C.
/// </remarks>
internal sealed class SpaceTimeSystem(Lattice lattice)
{
    public const int EffectVariance = 0, SpatialCorrelation = 1, PeriodVariance = 2, TemporalCorrelation = 3, Count = 4;

    private readonly int t = lattice.Periods;
    private readonly EnvelopeMatrix matrix = lattice.NewMatrix();
    private readonly double[] inverses = new double[lattice.Areas * lattice.Periods * lattice.Periods];
    private readonly double[] rowSums = new double[lattice.Variances.Length];
    private readonly double[] serial = new double[lattice.Periods * lattice.Periods];
    private (double Rho, double Value) ofC;
    private double[] effects = [];
    private double variance;

    /// <summary>log |V|. It is not finite if V is not positive definite.</summary>
    public double LogDeterminant { get; private set; }

    /// <summary>G, the covariance of one area's AR(1) effects.</summary>
    public static void Serial(int[] times, double[] parameters, double[] covariance)
    {
        (double phi, int t) = (parameters[TemporalCorrelation], times.Length);
        for (int at = 0; at < t * t; at++)
        {
            covariance[at] =
                parameters[PeriodVariance] / (1 - (phi * phi)) * Math.Pow(phi, Math.Abs((double)times[at / t] - times[at % t]));
        }
    }

    [MethodImpl(Simd.Hot)]
    public SpaceTimeSystem At(double[] parameters)
    {
        (variance, double rho) = (parameters[EffectVariance], parameters[SpatialCorrelation]);
        Serial(lattice.Times, parameters, serial);
        if (rho != ofC.Rho)
        {
            lattice.Fill(matrix, rho);
            ofC = (rho, matrix.Factor());
        }

        lattice.Fill(matrix, rho);
        (double sum, double[] scratch) = (-ofC.Value, new double[t]);
        for (int area = 0; area < lattice.Areas; area++)
        {
            // A period with no sample stands apart with a variance of 1, and is then struck out.
            Span<double> block = inverses.AsSpan(area * t * t, t * t), psi = lattice.Variances.AsSpan(area * t, t);
            for (int i = 0; i < t; i++)
            {
                for (int j = 0; j < t; j++)
                {
                    block[(i * t) + j] = double.IsFinite(psi[i] + psi[j]) ? serial[(i * t) + j] + (i == j ? psi[i] : 0) : i == j ? 1 : 0;
                }
            }

            sum += SmallMatrix.TryInvert(block, scratch, out double own) ? own : double.NaN;
            for (int i = 0; i < t; i++)
            {
                block[(i * t) + i] = double.IsFinite(psi[i]) ? block[(i * t) + i] : 0;
                matrix.Add(area, area, variance * (rowSums[(area * t) + i] = Spans.Sum(block.Slice(i * t, t))));
            }
        }

        LogDeterminant = sum + matrix.Factor();
        return this;
    }

    /// <summary>Writes V⁻¹y and, if there is room for them, the effects that y predicts in every cell. y may be a block.</summary>
    [MethodImpl(Simd.Hot)]
    public void Solve(double[] y, double[] solved, double[]? predicted = null)
    {
        int width = y.Length / rowSums.Length;
        effects = effects.Length < lattice.Areas * width ? new double[lattice.Areas * width] : effects;
        for (int area = 0; area < lattice.Areas; area++)
        {
            Blocks.Combine(rowSums.AsSpan(area * t, t), y.AsSpan(area * t * width), variance, 0, effects.AsSpan(area * width, width));
        }

        matrix.SolveLower(effects.AsSpan(0, lattice.Areas * width));
        matrix.SolveUpper(effects.AsSpan(0, lattice.Areas * width));
        for (int area = 0; area < lattice.Areas; area++)
        {
            (int first, int end) = (area * t, (area + 1) * t);
            Span<double> effect = effects.AsSpan(area * width, width);
            for (int cell = first; cell < end; cell++)
            {
                effect.CopyTo(solved.AsSpan(cell * width));
                Blocks.Combine(
                    inverses.AsSpan(cell * t, t), y.AsSpan(first * width), 1, -rowSums[cell], solved.AsSpan(cell * width, width));
            }

            for (int cell = first; predicted is not null && cell < end; cell++)
            {
                effect.CopyTo(predicted.AsSpan(cell * width));
                Blocks.Combine(
                    serial.AsSpan((cell - first) * t, t), solved.AsSpan(first * width), 1, 1, predicted.AsSpan(cell * width, width));
            }
        }
    }

    /// <summary>g₁: the posterior variance of each contrast, with β known.</summary>
    public double[] Variances(Contrast[] contrasts)
    {
        (double[] ofAreas, double[] c, double[] image, double[] solved) =
            (matrix.InverseDiagonal(), new double[t], new double[t], new double[t]);
        return Array.ConvertAll(contrasts, contrast =>
        {
            int area = contrast.Cell / t;
            Array.Clear(c);
            c[contrast.Cell % t] = contrast.Weight;
            c[contrast.Earlier % t] -= contrast.EarlierWeight;
            SmallMatrix.Multiply(serial, c, image);
            SmallMatrix.Multiply(inverses.AsSpan(area * t * t, t * t), image, solved);
            return Spans.Dot(c, image) - Spans.Dot(image, solved)
                + (Math.Pow(Spans.Sum(c) - Spans.Sum(solved), 2) * variance * ofAreas[area]);
        });
    }
}

/// <summary>What is estimated: a multiple of one cell's value, less a multiple of an earlier one of the same area.</summary>
internal readonly record struct Contrast(int Cell, double Weight, int Earlier, double EarlierWeight)
{
    public double Of(double[] cells) => (Weight * cells[Cell]) - (EarlierWeight * cells[Earlier]);

    /// <summary>Its sum of squares over the vectors of a block.</summary>
    public double Squares(double[] block)
    {
        Span<double> own = block.AsSpan(Cell * Blocks.Width, Blocks.Width), other = block.AsSpan(Earlier * Blocks.Width, Blocks.Width);
        return (Weight * Weight * Spans.Dot(own, own)) + (EarlierWeight == 0 ? 0
            : EarlierWeight * ((EarlierWeight * Spans.Dot(other, other)) - (2 * Weight * Spans.Dot(own, other))));
    }
}
