using System.Runtime.InteropServices;

namespace SaeFast.Estimators;

/// <summary>A run of an area's units in the census that share a cluster.</summary>
/// <param name="Start">The place of its first unit in the area.</param>
/// <param name="Count">Its number of units.</param>
/// <param name="Sampled">Its number among the sample's clusters, or <see cref="SampledClusters.None"/>.</param>
internal readonly record struct ClusterRun(int Start, int Count, int Sampled)
{
    public Span<double> Of(Span<double> units) => units.Slice(Start, Count);
}

/// <summary>The places of a register's units in a census by clusters. In each area the sampled clusters come first.</summary>
internal sealed class CensusClusters
{
    private readonly SampledClusters sampled;
    private readonly Dictionary<long, int> nextPlaces = [];
    private readonly List<ClusterRun>[] runs;

    public CensusClusters(SampledClusters sampled, int areaCount)
    {
        this.sampled = sampled;
        runs = [.. Enumerable.Range(0, areaCount).Select(_ => new List<ClusterRun>())];
        foreach ((long key, int size) in sampled.Register!.ByKey.OrderBy(own => (sampled.Find(own.Key), own.Key)))
        {
            List<ClusterRun> ofArea = runs[ClusterSizes.AreaOf(key)];
            nextPlaces[key] = ofArea is [.., ClusterRun last] ? last.Start + last.Count : 0;
            ofArea.Add(new(nextPlaces[key], size, sampled.Find(key)));
        }
    }

    /// <summary>The most clusters of an area.</summary>
    public int Largest => runs.Max(own => own.Count);

    public ReadOnlySpan<ClusterRun> In(int area) => CollectionsMarshal.AsSpan(runs[area]);

    /// <summary>The place in its area of a cluster's next unit.</summary>
    public int Place(int area, int code) => CollectionsMarshal.GetValueRefOrNullRef(nextPlaces, ClusterSizes.KeyOf(area, code))++;

    /// <summary>An area's sampled clusters, and then all its other units as one run.</summary>
    public IEnumerable<ClusterRun> Merged(int area)
    {
        foreach (ClusterRun run in runs[area])
        {
            if (run.Sampled == sampled.None)
            {
                yield return run with { Count = runs[area][^1].Start + runs[area][^1].Count - run.Start };
                yield break;
            }

            yield return run;
        }
    }

    /// <summary>Adds the sampled clusters' effects to an area's units, and to the others a deviation times their normal values.</summary>
    public void AddEffects(int area, double[] effects, double deviation, ReadOnlySpan<double> normals, Span<double> units)
    {
        ReadOnlySpan<ClusterRun> own = In(area);
        for (int c = 0; c < own.Length; c++)
        {
            bool isDrawn = own[c].Sampled == sampled.None && !normals.IsEmpty;
            Shift(own[c].Of(units), isDrawn ? deviation * normals[c] : effects[own[c].Sampled]);
        }
    }

    /// <summary>Adds one draw of what the sample leaves unknown of the effects to an area's units.</summary>
    /// <param name="area">The area.</param>
    /// <param name="fit">The clusters' effects given the sample.</param>
    /// <param name="areaError">The draw of the area's u − û.</param>
    /// <param name="normals">A standard normal value for each cluster.</param>
    /// <param name="units">The area's units.</param>
    public void AddUnknown(int area, ClusterPosterior fit, double areaError, ReadOnlySpan<double> normals, Span<double> units)
    {
        ReadOnlySpan<ClusterRun> own = In(area);
        for (int c = 0; c < own.Length; c++)
        {
            double k = fit.Rests[own[c].Sampled];
            Shift(own[c].Of(units), (k * areaError) + (Math.Sqrt(k * fit.Variance) * normals[c]));
        }
    }

    public static void Shift(Span<double> values, double shift)
    {
        foreach (ref double value in values)
        {
            value += shift;
        }
    }
}
