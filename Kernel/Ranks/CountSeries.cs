using static SaeFast.Kernel.PanelRule;

namespace SaeFast.Kernel;

/// <summary>The spectrum of the count below y from a few sums over the random values, which are smooth in y.</summary>
/// <remarks>
/// <para>
/// A value is below y with the chance p = 1 − q. With u = 4pq, s = sin²(ω/2) and z = exp(iω), its factor q + pz in the transform has
/// the logarithm ipω − Σₙ uⁿ(sⁿ/2n + i(q − p)Jₙ), where Jₙ is the integral of sin²ⁿ from 0 to ω/2, and the reciprocal
/// (1 + p(z̄ − 1))·Σₙ uⁿsⁿ. So P needs only Σp, Σuⁿ and Σ(q − p)uⁿ, and D needs Σcuⁿ and Σcpuⁿ with c = carried·density.
/// </para>
/// <para>
/// Four terms hold nine cumulants, as a long Edgeworth series would. Unlike that series they respect the whole counts, and they are
/// also right in the far tails, where the count is Poisson.
/// </para>
/// </remarks>
internal static unsafe class CountSeries
{
    public const int Terms = 4;

    /// <summary>The number of sums. Each is a run of values at a panel's nodes.</summary>
    public const int Sums = 1 + (4 * Terms);

    /// <summary>The first of the sums that hold a density, and so depend on the panel's width.</summary>
    public const int FirstDensity = 1 + (2 * Terms);

    // Where the first term of each kind starts. Σp comes before them all.
    private const int Even = Nodes, Odd = Even + (Terms * Nodes), Carried = Odd + (Terms * Nodes), CarriedBelow = Carried + (Terms * Nodes);

    /// <summary>Adds one random value to the sums, from its row of chances and densities.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void Add<V>(double* row, double carried, double* sums)
        where V : unmanaged, ILanes<V>
    {
        for (int lane = 0; lane < Nodes; lane += V.Count)
        {
            V p = *(V*)(row + lane), q = 1.0 - p, u = p * q * 4.0;
            V even = 1.0, odd = q - p, density = *(V*)(row + Nodes + lane) * carried;
            *(V*)(sums + lane) += p;
            for (int n = 0; n < Terms; n++)
            {
                double* term = sums + (n * Nodes) + lane;
                V weighted = density * even;
                *(V*)(term + Carried) += weighted;
                *(V*)(term + CarriedBelow) = V.MultiplyAdd(weighted, p, *(V*)(term + CarriedBelow));
                even *= u;
                *(V*)(term + Even) += even;
                *(V*)(term + Odd) = V.MultiplyAdd(even, odd, *(V*)(term + Odd));
            }
        }
    }

    /// <summary>The most and the least, over the nodes, of the size of the first term that is left out.</summary>
    [MethodImpl(Simd.Hot)]
    public static (double Most, double Least) Error(double* sums)
    {
        (double most, double least) = (0, double.MaxValue);
        for (int n = 0; n < Nodes; n++)
        {
            // The term grows as sⁿ, and the transform that it multiplies falls as exp(−s·Σu/2).
            double total = Math.Max(1, sums[Even + n]), s = Math.Min(1, 2 * Terms / total);
            double term = sums[Odd - Nodes + n] / total * (s < 1 ? Math.Exp(0.5 - Terms) : Math.Exp((1 - total) / 2));
            for (int power = 0; power < Terms; power++)
            {
                term *= s;
            }

            (most, least) = (Math.Max(most, term), Math.Min(least, term));
        }

        return (most, least);
    }

    /// <summary>How many of its own standard deviations the count would cross in the panel, at its fastest.</summary>
    [MethodImpl(Simd.Hot)]
    public static double Deviations(double* sums)
    {
        double most = 0;
        for (int n = 1; n < Nodes; n++)
        {
            double rate = (sums[n] - sums[n - 1]) / (Fractions[n] - Fractions[n - 1]);
            double variance = (sums[Even + n] + sums[Even + n - 1]) / 8;
            most = Math.Max(most, rate * rate / (Math.Abs(variance) + 0.01));
        }

        return Math.Sqrt(most);
    }

    /// <summary>Fills a spectrum. The other arguments are those of <see cref="CountSpectrum.Prepare"/>.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Expand<V>(double* sums, int most, int room, CountSpectrum spectrum)
        where V : unmanaged, ILanes<V>
    {
        double* variances = stackalloc double[Nodes + (3 * Terms)];
        double* powers = variances + Nodes, sizes = powers + Terms, angles = sizes + Terms;
        for (int n = 0; n < Nodes; n++)
        {
            variances[n] = sums[Even + n] / 4;
        }

        spectrum.Prepare<V>(sums, variances, most, room);
        double origin = spectrum.Origin = (int)sums[Nodes / 2];
        double* re = spectrum.Values;
        for (int f = 0; f < spectrum.Frequencies; f++, re += 2 * Row)
        {
            // Angles are in half turns. Jₙ = ((2n − 1)Jₙ₋₁ − sⁿ⁻¹·sin(ω)/2)/2n.
            (double cos, double sin, double omega) = (spectrum.Cosines[f], spectrum.Sines[f], 2.0 * f / spectrum.Period);
            (double s, double power, double integral) = ((1 - cos) / 2, 1, omega / 2);
            for (int n = 0; n < Terms; n++)
            {
                double share = 0.5 / (n + 1);
                integral = (((2 * n) + 1) * integral - (power * sin * (0.5 / Math.PI))) * share;
                (powers[n], sizes[n], angles[n]) = (power, -power * s * share, -integral);
                power *= s;
            }

            for (int lane = 0; lane < Nodes; lane += V.Count)
            {
                V logSize = 0.0, angle = (*(V*)(sums + lane) - origin) * omega, carried = 0.0, below = 0.0;
                for (int n = 0; n < Terms; n++)
                {
                    double* term = sums + (n * Nodes) + lane;
                    logSize = V.MultiplyAdd(*(V*)(term + Even), sizes[n], logSize);
                    angle = V.MultiplyAdd(*(V*)(term + Odd), angles[n], angle);
                    carried = V.MultiplyAdd(*(V*)(term + Carried), powers[n], carried);
                    below = V.MultiplyAdd(*(V*)(term + CarriedBelow), powers[n], below);
                }

                V size = VectorMath.Exp(V.Max(logSize, -100.0));
                V pIm = VectorMath.SinCosPi(angle, out V cosine) * size, pRe = cosine * size;
                V ratioRe = V.MultiplyAdd(below, cos - 1, carried), ratioIm = below * -sin;
                *(V*)(re + lane) = pRe;
                *(V*)(re + Row + lane) = pIm;
                *(V*)(re + Nodes + lane) = (pRe * ratioRe) - (pIm * ratioIm);
                *(V*)(re + Row + Nodes + lane) = V.MultiplyAdd(pRe, ratioIm, pIm * ratioRe);
            }
        }
    }
}
