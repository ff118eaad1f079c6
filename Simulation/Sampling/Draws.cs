using System.Numerics;

namespace SaeFast.Simulation;

/// <summary>Ways to choose some of a list's places without replacement. Each gives them in ascending order.</summary>
internal static class Draws
{
    /// <summary>Every set equally likely, by Floyd's method, which takes one random number for each place chosen.</summary>
    public static int[] Simple(int size, int count, ref RandomStream stream)
    {
        ulong[] marks = new ulong[(size + 63) / 64];
        for (int last = size - count; last < size; last++)
        {
            int place = (int)stream.NextBelow(last + 1);
            place = (marks[place >> 6] & (1UL << place)) == 0 ? place : last;
            marks[place >> 6] |= 1UL << place;
        }

        int[] chosen = new int[count];
        for (int word = 0, k = 0; word < marks.Length; word++)
        {
            for (ulong bits = marks[word]; bits != 0; bits &= bits - 1)
            {
                chosen[k++] = (word * 64) + BitOperations.TrailingZeroCount(bits);
            }
        }

        return chosen;
    }

    /// <summary>Equal steps of size/count from a random start. The step need not be whole.</summary>
    public static int[] Systematic(int size, int count, ref RandomStream stream)
    {
        long start = stream.NextBelow(size);
        return [.. Enumerable.Range(0, count).Select(k => (int)((start + ((long)k * size)) / count))];
    }

    /// <summary>
    /// With these chances, each under 1: laid end to end, and hit at steps of 1. Hartley and Rao (1962) shuffle them first.
    /// </summary>
    public static int[] Unequal(double[] chances, int count, bool shuffles, ref RandomStream stream)
    {
        (int[] order, int[] chosen) = ([.. Enumerable.Range(0, chances.Length)], new int[count]);
        double left = stream.NextUniform();
        for (int k = 0, found = 0; found < count; k++)
        {
            int other = shuffles ? k + (int)stream.NextBelow(order.Length - k) : k;
            (order[k], order[other]) = (order[other], order[k]);
            left -= chances[order[k]];

            // The second test keeps rounding from losing the last hit.
            if (left < 0 || order.Length - k == count - found)
            {
                (chosen[found++], left) = (order[k], left + 1);
            }
        }

        Array.Sort(chosen);
        return chosen;
    }

    /// <summary>Those with the least values. Of equal ones the first wins.</summary>
    public static int[] Least(double[] values, int count) =>
        [.. Enumerable.Range(0, values.Length).OrderBy(place => values[place]).Take(count).Order()];

    /// <summary>Chances in proportion to size that add up to the count. Any that would pass 1 is 1, and the others rise.</summary>
    public static double[] Chances(double[] sizes, int count)
    {
        (double[] sorted, double[] below) = ([.. sizes.Order()], new double[sizes.Length + 1]);
        for (int k = 0; k < sorted.Length; k++)
        {
            below[k + 1] = below[k] + sorted[k];
        }

        int rest = sorted.Length;
        for (; count > 0 && count * sorted[rest - 1] >= (1 - 1e-12) * below[rest]; count--)
        {
            rest--;
        }

        return Array.ConvertAll(sizes, size => rest < sorted.Length && size >= sorted[rest] ? 1 : count * size / below[rest]);
    }
}
