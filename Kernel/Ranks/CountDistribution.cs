using static SaeFast.Kernel.PanelRule;

namespace SaeFast.Kernel;

/// <summary>
/// At each node y of a panel: P, the Poisson-binomial distribution of the number of random values below y, and
/// D = Σᵢ carriedᵢ·densityᵢ(y)·P(without i). One recursion carries both, so nothing is divided out.
/// </summary>
/// <remarks>
/// The recursion is quadratic in the number of values. With many, it runs on groups of 16, whose characteristic functions are
/// multiplied at the 20 or so frequencies where the product is not negligible, and the product is transformed back.
/// </remarks>
internal sealed unsafe class CountDistribution(double negligibleLog) : IDisposable
{
    private const int MostForRecursion = 72;
    private const int Half = 8, Group = 2 * Half;

    private readonly AlignedBuffer rows = new(), group = new(), harmonics = new();
    private readonly CountSpectrum spectrum = new(negligibleLog);

    /// <summary>Row r holds P and then D for the count <see cref="LeastCount"/> + r.</summary>
    public double* Rows => rows.Start;

    public int RowCount { get; private set; }

    public int LeastCount { get; private set; }

    /// <param name="values">For each value, a row of its chance of being below each node and then its density there.</param>
    /// <param name="carried">What each value carries.</param>
    /// <param name="count">The number of values. It is even.</param>
    public void Compute<V>(double* values, double* carried, int count)
        where V : unmanaged, ILanes<V>
    {
        if (count <= MostForRecursion)
        {
            (LeastCount, RowCount) = (0, count + 1);
            Recur<V>(values, carried, count, rows.Reserve(RowCount * Row));
            return;
        }

        FindWindow<V>(values, count);
        int frequencies = spectrum.Frequencies;
        double* product = spectrum.Values, polynomial = group.Reserve((Group + 1) * Row);
        TabulateHarmonics();
        for (int f = 0; f < frequencies; f++)
        {
            new Span<double>(product + (2 * f * Row), 2 * Row).Clear();
            new Span<double>(product + (2 * f * Row), Nodes).Fill(1);
        }

        int shift = 0;
        for (int first = 0; first < count; first += Group, shift += Half)
        {
            int size = Math.Min(Group, count - first);
            Recur<V>(values + ((long)first * Row), carried + first, size, polynomial);
            new Span<double>(polynomial + ((size + 1) * Row), (Group - size) * Row).Clear();
            MultiplyIn<V>(polynomial, harmonics.Start, frequencies, product);
        }

        spectrum.Origin = shift;
        Take<V>(spectrum);
    }

    /// <summary>Takes the distribution that has this spectrum.</summary>
    public void Take<V>(CountSpectrum source)
        where V : unmanaged, ILanes<V>
    {
        (LeastCount, RowCount) = (source.LeastCount, source.CountRows);
        source.TransformBack<V>(rows.Reserve(RowCount * Row));
    }

    public void Dispose()
    {
        rows.Dispose();
        group.Dispose();
        spectrum.Dispose();
        harmonics.Dispose();
    }

    /// <summary>Takes the values two at a time: P becomes aP and D becomes aD + bP, for a quadratic a and a linear b.</summary>
    [MethodImpl(Simd.Hot)]
    private static void Recur<V>(double* values, double* carried, int count, double* result)
        where V : unmanaged, ILanes<V>
    {
        for (int lane = 0; lane < Nodes; lane += V.Count)
        {
            double* start = result + lane, value = values + lane;
            *(V*)start = 1.0;
            *(V*)(start + Nodes) = 0.0;
            for (int done = 0; done < count; done += 2, value += 2 * Row)
            {
                V p1 = *(V*)value, p2 = *(V*)(value + Row), q1 = 1.0 - p1, q2 = 1.0 - p2;
                V c1 = *(V*)(value + Nodes) * carried[done], c2 = *(V*)(value + Row + Nodes) * carried[done + 1];
                V a0 = q1 * q2, a1 = V.MultiplyAdd(p1, q2, q1 * p2), a2 = p1 * p2;
                V b0 = V.MultiplyAdd(c1, q2, c2 * q1), b1 = V.MultiplyAdd(c1, p2, c2 * p1);

                // What the rows so far owe to the next row and to the one after it.
                V nextP = 0.0, laterP = 0.0, nextD = 0.0, laterD = 0.0;
                double* row = start, end = start + (done * Row);
                do
                {
                    V p = *(V*)row, d = *(V*)(row + Nodes);
                    *(V*)row = V.MultiplyAdd(a0, p, nextP);
                    *(V*)(row + Nodes) = V.MultiplyAdd(a0, d, V.MultiplyAdd(b0, p, nextD));
                    nextP = V.MultiplyAdd(a1, p, laterP);
                    nextD = V.MultiplyAdd(a1, d, V.MultiplyAdd(b1, p, laterD));
                    laterP = a2 * p;
                    laterD = a2 * d;
                    row += Row;
                }
                while (row <= end);

                *(V*)row = nextP;
                *(V*)(row + Nodes) = nextD;
                *(V*)(row + Row) = laterP;
                *(V*)(row + Row + Nodes) = laterD;
            }
        }
    }

    /// <summary>Multiplies the transforms by one group's. A frequency has a row of real parts and a row of imaginary ones.</summary>
    [MethodImpl(Simd.Hot)]
    private static void MultiplyIn<V>(double* polynomial, double* harmonics, int frequencies, double* product)
        where V : unmanaged, ILanes<V>
    {
        // About its middle term, a real polynomial's cosines need only sums of terms and its sines only differences.
        double* middle = polynomial + (Half * Row);
        for (int m = 1; m <= Half; m++)
        {
            V* above = (V*)(middle + (m * Row)), below = (V*)(middle - (m * Row));
            for (int k = 0; k < Row / V.Count; k++)
            {
                (above[k], below[k]) = (above[k] + below[k], above[k] - below[k]);
            }
        }

        for (int lane = 0; lane < Nodes; lane += V.Count)
        {
            double* at = middle + lane, re = product + lane, harmonic = harmonics;
            for (int f = 0; f < frequencies; f++, re += 2 * Row, harmonic += Group)
            {
                V aRe = *(V*)at, bRe = *(V*)(at + Nodes), aIm = 0.0, bIm = 0.0;
                AddHarmonics(at, harmonic, 1, ref aRe, ref aIm, ref bRe, ref bIm);
                AddHarmonics(at, harmonic, 3, ref aRe, ref aIm, ref bRe, ref bIm);
                AddHarmonics(at, harmonic, 5, ref aRe, ref aIm, ref bRe, ref bIm);
                AddHarmonics(at, harmonic, 7, ref aRe, ref aIm, ref bRe, ref bIm);
                V pRe = *(V*)re, dRe = *(V*)(re + Nodes), pIm = *(V*)(re + Row), dIm = *(V*)(re + Row + Nodes);
                *(V*)re = (aRe * pRe) - (aIm * pIm);
                *(V*)(re + Row) = V.MultiplyAdd(aRe, pIm, aIm * pRe);
                *(V*)(re + Nodes) = V.MultiplyAdd(aRe, dRe, bRe * pRe) - V.MultiplyAdd(aIm, dIm, bIm * pIm);
                *(V*)(re + Row + Nodes) = V.MultiplyAdd(aRe, dIm, aIm * dRe) + V.MultiplyAdd(bRe, pIm, bIm * pRe);
            }
        }
    }

    /// <summary>Adds harmonics m and m + 1 of both polynomials.</summary>
    [MethodImpl(AggressiveInlining)]
    private static void AddHarmonics<V>(double* middle, double* harmonic, int m, ref V aRe, ref V aIm, ref V bRe, ref V bIm)
        where V : unmanaged, ILanes<V>
    {
        double* sums = middle + (m * Row), differences = middle - (m * Row);
        V cos = harmonic[(2 * m) - 2], sin = harmonic[(2 * m) - 1], nextCos = harmonic[2 * m], nextSin = harmonic[(2 * m) + 1];
        aRe = V.MultiplyAdd(nextCos, *(V*)(sums + Row), V.MultiplyAdd(cos, *(V*)sums, aRe));
        bRe = V.MultiplyAdd(nextCos, *(V*)(sums + Row + Nodes), V.MultiplyAdd(cos, *(V*)(sums + Nodes), bRe));
        aIm = V.MultiplyAdd(nextSin, *(V*)(differences - Row), V.MultiplyAdd(sin, *(V*)differences, aIm));
        bIm = V.MultiplyAdd(nextSin, *(V*)(differences - Row + Nodes), V.MultiplyAdd(sin, *(V*)(differences + Nodes), bIm));
    }

    /// <summary>Sizes the spectrum by the count's mean and variance at each node.</summary>
    [MethodImpl(Simd.Hot)]
    private void FindWindow<V>(double* values, int count)
        where V : unmanaged, ILanes<V>
    {
        double* means = stackalloc double[Row], variances = means + Nodes;
        for (int lane = 0; lane < Nodes; lane += V.Count)
        {
            V sum = 0.0, square = 0.0;
            for (double* value = values + lane, end = values + ((long)count * Row); value < end; value += 2 * Row)
            {
                V first = *(V*)value, second = *(V*)(value + Row);
                sum += first + second;
                square += V.MultiplyAdd(first, first, second * second);
            }

            V.Store(sum, ref *means, lane);
            V.Store(sum - square, ref *variances, lane);
        }

        spectrum.Prepare<V>(means, variances, count, 0);
    }

    /// <summary>The cosine and sine of each frequency's harmonics 1 to 8.</summary>
    private void TabulateHarmonics()
    {
        double* harmonic = harmonics.Reserve(spectrum.Frequencies * Group);
        for (int f = 0; f < spectrum.Frequencies; f++)
        {
            for (int m = 1; m <= Half; m++, harmonic += 2)
            {
                int turn = f * m % spectrum.Period;
                (harmonic[0], harmonic[1]) = (spectrum.Cosines[turn], spectrum.Sines[turn]);
            }
        }
    }
}
