using static SaeFast.Kernel.PanelRule;

namespace SaeFast.Kernel;

/// <summary>
/// Divides a random value's factor q + pz out of rows of counts, multiplies by its density, and adds up the nodes. Each lane holds one
/// value. The division runs up the counts where p ≤ ½ and down them elsewhere, since rounding errors then shrink as they are passed on.
/// </summary>
internal static unsafe class LeaveOneOut<V>
    where V : unmanaged, ILanes<V>
{
    private const int NodesAtOnce = 6;

    /// <param name="values">Each value's row of chances and densities at the nodes.</param>
    /// <param name="lanes">The number of values, of which one vector is taken.</param>
    /// <param name="counts">The rows of counts.</param>
    /// <param name="rows">Their number. Only those are wanted whose index agrees with the parity in the bits of the mask.</param>
    /// <param name="result">Receives a vector for each row, and needs room for one before the first.</param>
    [MethodImpl(Simd.Hot)]
    public static void Run(double* values, int lanes, double* counts, (int Count, int Parity, int Mask) rows, V* result)
    {
        double* own = stackalloc double[2 * NodesAtOnce * Simd.WidestCount];
        new Span<V>(result - 1, rows.Count + 1).Clear();
        for (int first = 0; first < Nodes; first += NodesAtOnce)
        {
            (bool up, bool down) = (false, false);
            for (int at = 0; at < NodesAtOnce * V.Count; at++)
            {
                double* value = values + (at % V.Count * Row) + first + (at / V.Count);
                bool exists = at % V.Count < lanes;
                (own[at], own[(NodesAtOnce * V.Count) + at]) = exists ? (*value, value[Nodes]) : (0, 0);
                (up, down) = (up | (exists & (own[at] <= 0.5)), down | (own[at] > 0.5));
            }

            Pass((V*)own, counts + first, up ? rows : default, upwards: true, result);
            Pass((V*)own, counts + first, down ? rows : default, upwards: false, result);
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void Pass(V* own, double* counts, (int Count, int Parity, int Mask) rows, bool upwards, V* result)
    {
        V g0 = Gain(own, upwards, out V c0), g1 = Gain(own + 1, upwards, out V c1), g2 = Gain(own + 2, upwards, out V c2);
        V g3 = Gain(own + 3, upwards, out V c3), g4 = Gain(own + 4, upwards, out V c4), g5 = Gain(own + 5, upwards, out V c5);
        V u0 = 0.0, u1 = 0.0, u2 = 0.0, u3 = 0.0, u4 = 0.0, u5 = 0.0;
        nint step = upwards ? 1 : -1, row = upwards ? 0 : rows.Count - 2;
        double* count = counts + ((upwards ? row : row + 1) * Nodes);
        for (int left = rows.Count; left > 0; left--, count += step * Nodes, row += step)
        {
            u0 = V.MultiplyAdd(u0, c0, count[0]);
            u1 = V.MultiplyAdd(u1, c1, count[1]);
            u2 = V.MultiplyAdd(u2, c2, count[2]);
            u3 = V.MultiplyAdd(u3, c3, count[3]);
            u4 = V.MultiplyAdd(u4, c4, count[4]);
            u5 = V.MultiplyAdd(u5, c5, count[5]);
            if (((row ^ rows.Parity) & rows.Mask) == 0)
            {
                V sum = V.MultiplyAdd(u2, g2, V.MultiplyAdd(u1, g1, V.MultiplyAdd(u0, g0, result[row])));
                result[row] = V.MultiplyAdd(u5, g5, V.MultiplyAdd(u4, g4, V.MultiplyAdd(u3, g3, sum)));
            }
        }
    }

    /// <summary>What the quotient and its step before are multiplied by. The first is 0 in a lane that runs the other way.</summary>
    [MethodImpl(AggressiveInlining)]
    private static V Gain(V* own, bool upwards, out V carry)
    {
        V p = *own, larger = V.Max(p, 1.0 - p), gain = own[NodesAtOnce] / larger;
        carry = (larger - 1.0) / larger;
        return upwards ? V.IfLess(0.5, p, 0.0, gain) : V.IfLess(0.5, p, gain, 0.0);
    }
}
