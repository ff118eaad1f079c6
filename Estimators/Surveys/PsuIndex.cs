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
