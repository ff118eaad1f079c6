using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace SaeFast.Estimators;

/// <summary>An area of the register, while its batch is the current one.</summary>
/// <param name="Index">The area's number.</param>
/// <param name="Count">Its number of units.</param>
/// <param name="Held">Its columns one after another. Empty if they are too large, and are read as they are needed.</param>
internal readonly record struct CensusArea(int Index, int Count, Memory<double> Held);

/// <summary>
/// Columns of numbers for each area's units. If they are more than a limit they lie in a temporary file, so that neither their length
/// nor their number adds to the memory that is needed.
/// </summary>
internal sealed class CensusStore : IDisposable
{
    // A batch has about this many values, which then stay in the processor's cache for all replicates.
    private const int BatchValues = 1 << 20;

    private readonly int[] counts, added, written;
    private readonly long[] starts;
    private readonly int width, mostHeld;
    private readonly FileStream? file;
    private readonly SafeFileHandle? handle;

    // Each area's columns. With a file, only the rows that are not yet written.
    private double[][] buffers;
    private double[] batch = [];

    /// <param name="counts">Each area's number of units.</param>
    /// <param name="width">The number of columns.</param>
    /// <param name="mostHeld">The most values to hold in memory.</param>
    public CensusStore(int[] counts, int width, int mostHeld)
    {
        (this.counts, this.width, this.mostHeld) = (counts, width, mostHeld);
        (added, written, starts) = (new int[counts.Length], new int[counts.Length], new long[counts.Length + 1]);
        for (int area = 0; area < counts.Length; area++)
        {
            starts[area + 1] = starts[area] + ((long)width * counts[area]);
        }

        double share = Math.Min(1, mostHeld / (double)starts[^1]);
        buffers = Array.ConvertAll(counts, count => new double[width * (int)Math.Ceiling(share * count)]);
        file = share < 1 ? TemporaryFile.Create() : null;
        handle = file?.SafeFileHandle;
    }

    /// <summary>Adds some units of one area.</summary>
    /// <param name="area">The area.</param>
    /// <param name="columns">Whole columns of these units and others.</param>
    /// <param name="first">The first of these.</param>
    /// <param name="end">The one after their last.</param>
    public void Add(int area, ReadOnlySpan<double> columns, int first, int end)
    {
        (double[] buffer, int rows) = (buffers[area], columns.Length / width);
        int capacity = buffer.Length / width;
        for (int unit = first; unit < end; unit++)
        {
            int waiting = added[area]++ - written[area];
            for (int j = 0; j < width; j++)
            {
                buffer[(j * capacity) + waiting] = columns[(j * rows) + unit];
            }

            if (handle is not null && (waiting + 1 == capacity || added[area] == counts[area]))
            {
                for (int j = 0; j < width; j++)
                {
                    Write(Place(area, j) + written[area], buffer.AsSpan(j * capacity, waiting + 1));
                }

                written[area] = added[area];
            }
        }
    }

    /// <summary>Once all units are added: the areas in some order, a few at a time. A batch is valid until the next.</summary>
    public IEnumerable<CensusArea[]> Batches(int[] order)
    {
        if (handle is not null && buffers.Length > 0)
        {
            long largest = Enumerable.Range(0, counts.Length).Max(area => SizeOf(area) <= mostHeld ? SizeOf(area) : 0);
            (buffers, batch) = ([], new double[Math.Max(largest, BatchValues)]);
        }

        for (int first = 0, end = 1; first < order.Length; first = end++)
        {
            long size = SizeOf(order[first]);
            while (end < order.Length && (size += SizeOf(order[end])) <= BatchValues)
            {
                end++;
            }

            yield return Load(order[first..end]);
        }
    }

    /// <summary>One of an area's columns. If the area is not held, it is read into the room that is given.</summary>
    public ReadOnlySpan<double> Column(CensusArea area, int column, Func<double[]> room) => area.Held.IsEmpty
        ? Read(Place(area.Index, column), room().AsSpan(0, area.Count))
        : area.Held.Span.Slice(column * area.Count, area.Count);

    /// <summary>Gives a column other values, for the batches to come.</summary>
    public void Replace(CensusArea area, int column, ReadOnlySpan<double> values)
    {
        if (handle is null)
        {
            values.CopyTo(area.Held.Span[(column * area.Count)..]);
            return;
        }

        Write(Place(area.Index, column), values);
    }

    public void Dispose() => file?.Dispose();

    private long SizeOf(int area) => starts[area + 1] - starts[area];

    private long Place(int area, int column) => starts[area] + ((long)column * counts[area]);

    private CensusArea[] Load(int[] areas)
    {
        int used = 0;
        return Array.ConvertAll(areas, area =>
        {
            if (handle is null || SizeOf(area) > mostHeld)
            {
                return new CensusArea(area, counts[area], handle is null ? buffers[area] : default);
            }

            Memory<double> held = batch.AsMemory(used, (int)SizeOf(area));
            used += held.Length;
            Read(starts[area], held.Span);
            return new CensusArea(area, counts[area], held);
        });
    }

    private void Write(long place, ReadOnlySpan<double> values) =>
        RandomAccess.Write(handle!, MemoryMarshal.AsBytes(values), place * sizeof(double));

    private Span<double> Read(long place, Span<double> values)
    {
        Span<byte> bytes = MemoryMarshal.AsBytes(values);
        for (int done = 0; done < bytes.Length;)
        {
            int read = RandomAccess.Read(handle!, bytes[done..], (place * sizeof(double)) + done);
            done += read > 0 ? read : throw new EndOfStreamException("The register's temporary file ends too soon.");
        }

        return values;
    }
}
