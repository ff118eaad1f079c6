using System.Collections.Concurrent;

namespace SaeFast.Estimators;

/// <summary>
/// The register as a model sees it, area by area. The units of an area, or of a cluster, are sorted by their fitted means, so that the
/// order of the register's rows changes no draw.
/// </summary>
internal sealed class CensusRegister : IDisposable
{
    // All threads' buffers together hold about this many units, unless two threads need more.
    private const int MostBuffered = 1 << 23;

    private readonly CensusStore store;
    private readonly ConcurrentBag<CensusRoom> rooms = [];
    private readonly int largest;
    private readonly double[] ones;

    // The store's columns: x, then z of the variance, then the household's size and the unit's place among the clusters, if any.
    private readonly int firstOfVariance, sizeColumn, placeColumn, width;

    /// <param name="data">The areas and the register.</param>
    /// <param name="sample">The model's bases and clusters.</param>
    /// <param name="fit">The model, given the sample.</param>
    /// <param name="sizes">The covariate that holds the households' sizes, if they count.</param>
    /// <param name="mostHeld">The most values to hold in memory.</param>
    /// <param name="work">Threads and cancellation.</param>
    public CensusRegister(AreaData data, UnitSample sample, EffectPosterior fit, int? sizes, int mostHeld, Work work)
    {
        Counts = new int[data.Areas.Count];
        foreach (RegisterPart part in data.Units!.Parts(Counts.Length))
        {
            Array.ForEach(part.Areas, area => Counts[area]++);
        }

        if (Array.IndexOf(Counts, 0) is int empty and >= 0)
        {
            throw new EstimationException(Problem.BadSize, $"The register has no unit in {data.Areas.Describe(empty)}.");
        }

        largest = Counts.Max();
        ones = sizes is null ? Covariates.Ones(largest) : [];
        People = sizes is null ? null : new double[Counts.Length];
        Clusters = sample.Clusters is { Register: not null } sampled ? new(sampled, Counts.Length) : null;
        firstOfVariance = sample.Common.Count;
        sizeColumn = firstOfVariance + (sample.OfVariance?.Count ?? 0);
        placeColumn = sizeColumn + (sizes is null ? 0 : 1);
        width = placeColumn + (Clusters is null ? 0 : 1);
        store = new(Counts, width, mostHeld);
        try
        {
            Fill(data.Units, sample, sizes);
            foreach (CensusArea[] batch in Batches([.. Enumerable.Range(0, Counts.Length)]))
            {
                Run(batch.Length, work, (k, room) => Arrange(batch[k], fit, room));
            }
        }
        catch
        {
            store.Dispose();
            throw;
        }
    }

    public int[] Counts { get; }

    /// <summary>The sum of each area's household sizes. Null if those do not count.</summary>
    public double[]? People { get; }

    /// <summary>Null unless the model has effects of clusters and the register knows them.</summary>
    public CensusClusters? Clusters { get; }

    /// <summary>The areas in some order, a few at a time. A batch is valid until the next.</summary>
    public IEnumerable<CensusArea[]> Batches(int[] order) => store.Batches(order);

    /// <summary>Runs the parts of a job, each with buffers that no other thread has.</summary>
    public void Run(int parts, Work work, Action<int, CensusRoom> body)
    {
        int threads = Math.Min(work.Threads, Math.Max(2, MostBuffered / largest));
        (work.Quiet with { Threads = threads }).Run(parts, part =>
        {
            CensusRoom room = rooms.TryTake(out CensusRoom? free) ? free : new(largest);
            body(part, room);
            rooms.Add(room);
        });
    }

    /// <summary>Each unit's x′β plus an effect.</summary>
    public Span<double> Means(CensusArea area, double[] beta, double effect, CensusRoom room) =>
        Combine(area, 0, beta, effect, room.Means, room);

    /// <summary>Each unit's √(σ²ₑc). Empty if all have one variance.</summary>
    public Span<double> Deviations(CensusArea area, EffectPosterior fit, CensusRoom room)
    {
        if (fit.UnitVariances is not VarianceFunction function)
        {
            return [];
        }

        Span<double> values = Combine(area, firstOfVariance, function.Coefficients, 0, room.Deviations, room);
        function.ToDeviations(values, fit.UnitVariance);
        return values;
    }

    /// <summary>The number of people that each unit stands for.</summary>
    public ReadOnlySpan<double> Weights(CensusArea area, CensusRoom room) =>
        ones.Length > 0 ? ones.AsSpan(0, area.Count) : store.Column(area, sizeColumn, room.ForSizes);

    public void Dispose() => store.Dispose();

    private static void Gather(ReadOnlySpan<double> values, ReadOnlySpan<int> order, Span<double> result)
    {
        for (int k = 0; k < order.Length; k++)
        {
            result[k] = values[order[k]];
        }
    }

    /// <summary>Sorts some units by one key, and those that tie by a second and a third. An empty key counts for nothing.</summary>
    private static void Sort(
        Span<int> units, Span<double> keys, ReadOnlySpan<double> first, ReadOnlySpan<double> second, ReadOnlySpan<double> third)
    {
        Gather(first, units, keys);
        keys.Sort(units);
        for (int start = 0, end = 1; !(second.IsEmpty && third.IsEmpty) && start < units.Length; start = end++)
        {
            while (end < units.Length && keys[end] == keys[start])
            {
                end++;
            }

            if (end - start > 1)
            {
                Sort(units[start..end], keys[start..end], second.IsEmpty ? third : second, second.IsEmpty ? [] : third, []);
            }
        }
    }

    private Span<double> Combine(CensusArea area, int first, double[] coefficients, double start, double[] buffer, CensusRoom room)
    {
        Span<double> sums = buffer.AsSpan(0, area.Count);
        sums.Fill(start);
        for (int j = 0; j < coefficients.Length; j++)
        {
            Spans.MultiplyAdd(store.Column(area, first + j, room.ForColumn), coefficients[j], sums, sums);
        }

        return sums;
    }

    private void Fill(UnitCovariates units, UnitSample sample, int? sizes)
    {
        double[] buffer = new double[width * UnitSample.BlockRows];
        foreach (RegisterPart part in units.Parts(Counts.Length))
        {
            if (sizes is int column && Array.Exists(part.Columns[column], size => !(size > 0)))
            {
                throw new EstimationException(Problem.BadSize, "A household's size in the register is not positive.");
            }

            for (int start = 0; start < part.Areas.Length; start += UnitSample.BlockRows)
            {
                int rows = Math.Min(UnitSample.BlockRows, part.Areas.Length - start);
                Span<double> block = buffer.AsSpan(0, width * rows);
                ReadOnlySpan<int> areas = part.Areas.AsSpan(start, rows);
                sample.Common.Apply(part.Columns, start, rows, block);
                sample.OfVariance?.Apply(part.Columns, start, rows, block[(firstOfVariance * rows)..]);
                (sizes is null ? [] : part.Columns[sizes.Value].AsSpan(start, rows)).CopyTo(block[(sizeColumn * rows)..]);
                for (int unit = 0; Clusters is not null && unit < rows; unit++)
                {
                    block[(placeColumn * rows) + unit] = Clusters.Place(areas[unit], part.ClusterCodes![start + unit]);
                }

                for (int first = 0, end = 1; first < rows; first = end++)
                {
                    while (end < rows && areas[end] == areas[first])
                    {
                        end++;
                    }

                    store.Add(areas[first], block, first, end);
                }
            }
        }
    }

    /// <summary>Puts an area's units into their clusters, and there in the order of their means, variances and sizes.</summary>
    private void Arrange(CensusArea area, EffectPosterior fit, CensusRoom room)
    {
        Span<int> order = room.Order.AsSpan(0, area.Count);
        ReadOnlySpan<double> places = Clusters is null ? [] : store.Column(area, placeColumn, room.ForColumn);
        for (int unit = 0; unit < order.Length; unit++)
        {
            order[places.IsEmpty ? unit : (int)places[unit]] = unit;
        }

        Span<double> means = Means(area, fit.Beta, 0, room);
        Span<double> deviations = Deviations(area, fit, room);
        ReadOnlySpan<double> sizes = ones.Length > 0 ? [] : Weights(area, room);
        People?[area.Index] = Spans.Sum(sizes);
        Span<double> values = room.Values(area.Count)[..area.Count];
        foreach (ClusterRun run in Clusters is null ? [new(0, area.Count, 0)] : Clusters.In(area.Index))
        {
            Sort(order.Slice(run.Start, run.Count), run.Of(values), means, deviations, sizes);
        }

        for (int column = 0; column < placeColumn; column++)
        {
            Gather(store.Column(area, column, room.ForColumn), order, values);
            store.Replace(area, column, values);
        }
    }
}
