namespace SaeFast.Estimators;

/// <summary>The units grouped by PSU and the PSUs by stratum, both in the order of their labels.</summary>
internal sealed class PsuIndex
{
    public PsuIndex(int unitCount, int[]? strata, int[]? clusters)
    {
        IsClustered = clusters is not null;
        Units = new int[unitCount];
        for (int k = 0; k < unitCount; k++)
        {
            Units[k] = k;
        }

        int[] units = Units = SortedBy(strata, SortedBy(clusters, Units));
        int[] firstUnit = new int[unitCount + 1];
        List<int> firstPsu = [];
        int psus = 0;
        for (int k = 0; k < unitCount; k++)
        {
            bool newStratum = k == 0 || (strata is not null && strata[units[k]] != strata[units[k - 1]]);
            if (newStratum)
            {
                firstPsu.Add(psus);
            }

            if (newStratum || clusters is null || clusters[units[k]] != clusters[units[k - 1]])
            {
                firstUnit[psus++] = k;
            }
        }

        firstUnit[psus] = unitCount;
        firstPsu.Add(psus);
        Array.Resize(ref firstUnit, psus + 1);
        (FirstUnit, FirstPsu) = (firstUnit, [.. firstPsu]);
    }

    /// <summary>Groups that are given by their limits in an order of the units.</summary>
    public PsuIndex(int[] units, int[] firstUnit, int[] firstPsu) =>
        (Units, FirstUnit, FirstPsu, IsClustered) = (units, firstUnit, firstPsu, firstUnit.Length <= units.Length);

    public bool IsClustered { get; }

    /// <summary>The units, sorted by stratum and then by PSU.</summary>
    public int[] Units { get; }

    /// <summary>Where each PSU starts in <see cref="Units"/>, and then their number.</summary>
    public int[] FirstUnit { get; }

    /// <summary>Each stratum's first PSU, and then the number of PSUs.</summary>
    public int[] FirstPsu { get; }

    public int PsuCount => FirstUnit.Length - 1;

    public int StratumCount => FirstPsu.Length - 1;

    public ReadOnlySpan<int> UnitsOfPsu(int psu) => Units.AsSpan(FirstUnit[psu], FirstUnit[psu + 1] - FirstUnit[psu]);

    public ReadOnlySpan<int> UnitsOfStratum(int h) => Units.AsSpan(FirstUnit[FirstPsu[h]]..FirstUnit[FirstPsu[h + 1]]);

    /// <summary>The next stage, whose strata are these PSUs. It sorts the units within them, so all stages share one order.</summary>
    /// <param name="labels">What names each unit's cluster within its PSU. Without them each unit is its own.</param>
    [System.Runtime.CompilerServices.MethodImpl(Simd.Hot)]
    public PsuIndex Split(double[]? labels)
    {
        (int[] firstUnit, int[] firstPsu, int count) = (new int[Units.Length + 1], new int[PsuCount + 1], 0);
        double[] room = [];
        for (int psu = 0; psu < PsuCount; psu++)
        {
            Span<int> units = Units.AsSpan(FirstUnit[psu]..FirstUnit[psu + 1]);
            room = room.Length < units.Length ? new double[2 * units.Length] : room;
            Span<double> keys = room.AsSpan(0, units.Length);
            bool isSorted = true;
            for (int k = 0; k < units.Length; k++)
            {
                keys[k] = labels is null ? k : labels[units[k]];
                isSorted &= k == 0 || keys[k - 1] <= keys[k];
            }

            if (!isSorted)
            {
                keys.Sort(units);
            }

            for (int k = 0; k < units.Length; k++)
            {
                if (k == 0 || keys[k] != keys[k - 1])
                {
                    firstUnit[count++] = FirstUnit[psu] + k;
                }
            }

            firstPsu[psu + 1] = count;
        }

        firstUnit[count] = Units.Length;
        Array.Resize(ref firstUnit, count + 1);
        return new(Units, firstUnit, firstPsu);
    }

    /// <summary>A stable counting sort.</summary>
    private static int[] SortedBy(int[]? labels, int[] units)
    {
        if (labels is null)
        {
            return units;
        }

        uint largest = 0;
        foreach (int label in labels)
        {
            largest = Math.Max(largest, (uint)label);
        }

        if (largest >= labels.Length)
        {
            return SortedBy(Ranks(labels), units);
        }

        int[] next = new int[largest + 2], sorted = GC.AllocateUninitializedArray<int>(units.Length);
        foreach (int label in labels)
        {
            next[label + 1]++;
        }

        for (int label = 1; label < next.Length; label++)
        {
            next[label] += next[label - 1];
        }

        foreach (int unit in units)
        {
            sorted[next[labels[unit]]++] = unit;
        }

        return sorted;
    }

    private static int[] Ranks(int[] labels)
    {
        int[] distinct = [.. labels.Distinct().Order()];
        return Array.ConvertAll(labels, label => Array.BinarySearch(distinct, label));
    }
}
