using static SaeFast.Kernel.PanelRule;

namespace SaeFast.Kernel;

/// <summary>
/// The Fourier transforms of a <see cref="CountDistribution"/>'s P and D, Σ P(c)·exp(iω(c − origin)), at the multiples ω of
/// 2π/period where they are not negligible.
/// </summary>
internal sealed unsafe class CountSpectrum(double negligibleLog) : IDisposable
{
    private readonly AlignedBuffer values = new(), circle = new();
    private int stride;

    /// <summary>Each frequency has a row of the real parts of P and D, and then a row of the imaginary ones.</summary>
    public double* Values => values.Start;

    public int Frequencies { get; private set; }

    /// <summary>It is odd, so that the frequencies pair up.</summary>
    public int Period { get; private set; }

    public int Origin { get; set; }

    /// <summary>The least count that can occur at any node.</summary>
    public int LeastCount { get; private set; }

    /// <summary>The number of counts that can.</summary>
    public int CountRows { get; private set; }

    /// <summary>The cosine of each turn 2πk/period.</summary>
    public double* Cosines => circle.Start;

    public double* Sines => circle.Start + stride;

    /// <summary>Chooses the counts, the period and the frequencies.</summary>
    /// <param name="means">The count's mean at each node.</param>
    /// <param name="variances">Its variance there.</param>
    /// <param name="most">The most that it can be.</param>
    /// <param name="room">What the period must hold beyond the counts.</param>
    [MethodImpl(Simd.Hot)]
    public void Prepare<V>(double* means, double* variances, int most, int room)
        where V : unmanaged, ILanes<V>
    {
        // The tails are bounded by Bernstein's inequality.
        double low = most, high = 0, least = most, third = negligibleLog / 3;
        for (int n = 0; n < Nodes; n++)
        {
            double variance = Math.Max(0, variances[n]);
            double reach = third + Math.Sqrt((third * third) + (2 * negligibleLog * variance));
            (low, high, least) = (Math.Min(low, means[n] - reach), Math.Max(high, means[n] + reach), Math.Min(least, variance));
        }

        LeastCount = (int)Math.Max(0, low);
        CountRows = (int)Math.Min(most, high) - LeastCount + 1;
        Period = (CountRows + room) | 1;

        // The transform's size is at most exp(−variance·(1 − cos ω)), and D lacks one value's variance.
        double without = least - 0.25;
        double highest = 2 * without > negligibleLog ? Math.Acos(1 - (negligibleLog / without)) : Math.PI;
        Frequencies = 1 + Math.Min(Period / 2, (int)(highest * Period / Math.Tau));
        values.Reserve(2 * Frequencies * Row);

        stride = (Period + Simd.WidestCount) & -Simd.WidestCount;
        double* cosines = circle.Reserve(2 * stride), sines = cosines + stride;
        V lanes = LaneNumbers<V>();
        for (int k = 0; k < Period; k += V.Count)
        {
            *(V*)(sines + k) = VectorMath.SinCosPi((lanes + k) * (2.0 / Period), out *(V*)(cosines + k));
        }
    }

    /// <summary>Writes the row of P and D for each count.</summary>
    [MethodImpl(Simd.Hot)]
    public void TransformBack<V>(double* result)
        where V : unmanaged, ILanes<V>
    {
        (int period, int frequencies) = (Period, Frequencies);
        double* cosines = Cosines, sines = Sines;
        int power = (((LeastCount - Origin) % period) + period) % period;
        for (int r = 0; r < CountRows; r++, power = power + 1 == period ? 0 : power + 1)
        {
            for (int lane = 0; lane < Nodes; lane += V.Count)
            {
                double* re = Values + lane;
                V pCos = *(V*)re * 0.5, dCos = *(V*)(re + Nodes) * 0.5, pSin = 0.0, dSin = 0.0;
                for (int f = 1, turn = 0; f < frequencies; f++)
                {
                    re += 2 * Row;
                    turn = Advance(turn, power, period);
                    V cos = cosines[turn], sin = sines[turn];
                    pCos = V.MultiplyAdd(cos, *(V*)re, pCos);
                    dCos = V.MultiplyAdd(cos, *(V*)(re + Nodes), dCos);
                    pSin = V.MultiplyAdd(sin, *(V*)(re + Row), pSin);
                    dSin = V.MultiplyAdd(sin, *(V*)(re + Row + Nodes), dSin);
                }

                *(V*)(result + (r * Row) + lane) = (pCos + pSin) * (2.0 / period);
                *(V*)(result + (r * Row) + Nodes + lane) = (dCos + dSin) * (2.0 / period);
            }
        }
    }

    /// <summary>
    /// Adds Σₖ rowₖ·(the row of P and D for the count t − k) to a sum, for every second t. That is a product of transforms, so its cost
    /// for each k does not grow with the number of counts. The period must have room for the rows.
    /// </summary>
    /// <param name="rows">The rows of weights.</param>
    /// <param name="count">Their number.</param>
    /// <param name="first">The first t.</param>
    /// <param name="sums">The sums for that t and the later ones.</param>
    [MethodImpl(Simd.Hot)]
    public void Convolve<V>(double* rows, int count, int first, Span<double> sums)
        where V : unmanaged, ILanes<V>
    {
        double* product = stackalloc double[(2 * Frequencies) + Simd.WidestCount], last = product + (2 * Frequencies);
        for (int f = 0; f < Frequencies; f++)
        {
            (product[2 * f], product[(2 * f) + 1]) = Product<V>(rows, count, f);
        }

        // Each lane has one t, and sums its frequencies by Horner's rule in exp(−iω₁t).
        V lanes = LaneNumbers<V>() * 2.0;
        for (int k = 0; k < sums.Length; k += V.Count)
        {
            V sin = VectorMath.SinCosPi((lanes + (first - Origin + (2 * k))) * (2.0 / Period), out V cos);
            V re = 0.0, im = 0.0;
            for (double* term = last - 2; term >= product; term -= 2)
            {
                (re, im) = (V.MultiplyAdd(re, cos, V.MultiplyAdd(im, sin, term[0])), V.MultiplyAdd(im, cos, term[1]) - (re * sin));
            }

            V.Store((re - (0.5 * product[0])) * (2.0 / Period), ref *last, 0);
            for (int lane = 0; lane < Math.Min(V.Count, sums.Length - k); lane++)
            {
                sums[k + lane] += last[lane];
            }
        }
    }

    public void Dispose()
    {
        values.Dispose();
        circle.Dispose();
    }

    [MethodImpl(AggressiveInlining)]
    private static V LaneNumbers<V>()
        where V : unmanaged, ILanes<V> => V.Load(in ((ReadOnlySpan<double>)[0, 1, 2, 3, 4, 5, 6, 7])[0], 0);

    /// <summary>(turn + step) modulo the period, without a division.</summary>
    [MethodImpl(AggressiveInlining)]
    private static int Advance(int turn, int step, int period)
    {
        turn += step - period;
        return turn + ((turn >> 31) & period);
    }

    /// <summary>The rows' transform at one frequency times this one's, summed over the nodes.</summary>
    [MethodImpl(Simd.Hot)]
    private (double Re, double Im) Product<V>(double* rows, int count, int f)
        where V : unmanaged, ILanes<V>
    {
        const int Third = Simd.WidestCount;
        double* cosines = Cosines, sines = Sines;
        int period = Period;
        V re = 0.0, im = 0.0;
        for (int start = 0; start < Row; start += Nodes)
        {
            for (int lane = start; lane < start + Third; lane += V.Count)
            {
                V aRe = 0.0, aIm = 0.0, bRe = 0.0, bIm = 0.0, cRe = 0.0, cIm = 0.0;
                double* row = rows + lane;
                for (int k = 0, turn = 0; k < count; k++, row += Row, turn = Advance(turn, f, period))
                {
                    V cos = cosines[turn], sin = sines[turn];
                    V a = *(V*)row, b = *(V*)(row + Third), c = *(V*)(row + (2 * Third));
                    (aRe, aIm) = (V.MultiplyAdd(a, cos, aRe), V.MultiplyAdd(a, sin, aIm));
                    (bRe, bIm) = (V.MultiplyAdd(b, cos, bRe), V.MultiplyAdd(b, sin, bIm));
                    (cRe, cIm) = (V.MultiplyAdd(c, cos, cRe), V.MultiplyAdd(c, sin, cIm));
                }

                double* own = Values + (2 * f * Row) + lane;
                AddProduct(own, aRe, aIm, ref re, ref im);
                AddProduct(own + Third, bRe, bIm, ref re, ref im);
                AddProduct(own + (2 * Third), cRe, cIm, ref re, ref im);
            }
        }

        return (V.Sum(re), V.Sum(im));
    }

    [MethodImpl(AggressiveInlining)]
    private static void AddProduct<V>(double* own, V otherRe, V otherIm, ref V re, ref V im)
        where V : unmanaged, ILanes<V>
    {
        V ownRe = *(V*)own, ownIm = *(V*)(own + Row);
        re = V.MultiplyAdd(ownRe, otherRe, re) - (ownIm * otherIm);
        im = V.MultiplyAdd(ownRe, otherIm, V.MultiplyAdd(ownIm, otherRe, im));
    }
}
