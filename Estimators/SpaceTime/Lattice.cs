using System.Runtime.CompilerServices;

namespace SaeFast.Estimators;

/// <summary>
/// The areas and periods as a full grid of cells, an area's periods side by side. The areas are in an order that keeps
/// C = (I − ρW)′(I − ρW) within a narrow band.
/// </summary>
internal sealed class Lattice
{
    private const long MostEntries = 100_000_000;

    private readonly (int Row, int Column, double Linear, double Square)[] entries;
    private readonly int[] firsts;
    private readonly int[][] adjacent;

    public Lattice(Panel panel, Neighbours? neighbours, double[] smoothed)
    {
        (int Area, int Neighbour, double Weight)[] links = neighbours?.Links ?? [];
        (Times, Areas) = (panel.Times, panel.Areas.Max() + 1);
        Guard.That(links.All(link => Math.Max(link.Area, link.Neighbour) < Areas), links, "links between these areas", nameof(neighbours));
        ILookup<int, (int Area, int Neighbour, double Weight)> rows = links.ToLookup(link => link.Area);
        RequireRoom(rows.Sum(row => (long)row.Count() * row.Count()) * 4);
        ILookup<int, int> near = links.SelectMany(link => new[] { (link.Area, link.Neighbour), (link.Neighbour, link.Area) }).Distinct()
            .ToLookup(pair => pair.Item1, pair => pair.Item2);
        int[] place = new int[Areas];
        int[] order = EnvelopeMatrix.Order([.. place.Select((_, area) => near[area].ToArray())]);
        for (int k = 0; k < order.Length; k++)
        {
            place[order[k]] = k;
        }

        adjacent = Array.ConvertAll(order, area => near[area].Select(other => place[other]).ToArray());

        Dictionary<(int Row, int Column), (double Linear, double Square)> sums = [];
        void Add(int a, int b, double linear, double square)
        {
            (int, int) key = (Math.Max(place[a], place[b]), Math.Min(place[a], place[b]));
            sums[key] = (sums.GetValueOrDefault(key).Linear + linear, sums.GetValueOrDefault(key).Square + square);
        }

        foreach ((int area, int neighbour, double weight) in links)
        {
            Add(area, neighbour, weight, 0);
            rows[area].Where(other => other.Neighbour <= neighbour).ToList()
                .ForEach(other => Add(neighbour, other.Neighbour, 0, weight * other.Weight));
        }

        entries = [.. sums.Select(sum => (sum.Key.Row, sum.Key.Column, sum.Value.Linear, sum.Value.Square))];
        firsts = [.. Enumerable.Range(0, Areas)];
        Array.ForEach(entries, entry => firsts[entry.Row] = Math.Min(firsts[entry.Row], entry.Column));
        for (int row = Areas - 2; row >= 0; row--)
        {
            firsts[row] = Math.Min(firsts[row], firsts[row + 1]);
        }

        Work = firsts.Select((first, row) => row - first + 1L).Sum() + ((long)Areas * Periods * Periods);
        RequireRoom(Work);
        Cells = [.. panel.Areas.Zip(panel.Periods, (area, period) => (place[area] * Periods) + period)];
        Variances = Spread(smoothed, double.PositiveInfinity);
    }

    public int Areas { get; }

    public int[] Times { get; }

    public int Periods => Times.Length;

    public bool HasLinks => entries.Length > 0;

    /// <summary>The numbers that one solve reads.</summary>
    public long Work { get; }

    /// <summary>The cell of each of the data's areas.</summary>
    public int[] Cells { get; }

    /// <summary>ψ, which is infinite in a cell with no sample.</summary>
    public double[] Variances { get; }

    /// <summary>The data's values in their cells.</summary>
    public double[] Spread(ReadOnlySpan<double> values, double elsewhere = 0)
    {
        double[] grid = new double[Areas * Periods];
        Array.Fill(grid, elsewhere);
        for (int i = 0; i < values.Length; i++)
        {
            grid[Cells[i]] = values[i];
        }

        return grid;
    }

    /// <summary>One of so many colours for each area in turn: that which is farthest from it, in steps between neighbours.</summary>
    [MethodImpl(Simd.Hot)]
    public int[] Colours(int count)
    {
        (int[] colours, int[] metBy, int[] seenBy, int[] queue) = (new int[Areas], new int[Areas], new int[count], new int[Areas]);
        for (int area = 0; area < Areas; area++)
        {
            (int mark, int end, int seen) = (area + 1, 1, 0);
            (queue[0], metBy[area]) = (area, mark);
            for (int k = 0; k < end && k < 8 * count && seen < count - 1; k++)
            {
                if (queue[k] < area && seenBy[colours[queue[k]]] != mark)
                {
                    (seenBy[colours[queue[k]]], seen) = (mark, seen + 1);
                }

                foreach (int next in adjacent[queue[k]])
                {
                    if (metBy[next] != mark)
                    {
                        (queue[end++], metBy[next]) = (next, mark);
                    }
                }
            }

            for (colours[area] = area % count; seenBy[colours[area]] == mark;)
            {
                colours[area] = (colours[area] + 1) % count;
            }
        }

        return colours;
    }

    public EnvelopeMatrix NewMatrix() => new(firsts);

    /// <summary>Makes a matrix C at this ρ.</summary>
    public void Fill(EnvelopeMatrix matrix, double rho)
    {
        matrix.Clear();
        for (int area = 0; area < Areas; area++)
        {
            matrix.Add(area, area, 1);
        }

        foreach ((int row, int column, double linear, double square) in entries)
        {
            matrix.Add(row, column, rho * ((rho * square) - linear));
        }
    }

    private static void RequireRoom(long count) => _ = count <= MostEntries ? count : throw new EstimationException(
        Problem.BadModel,
        Invariant($"The model needs more than the limit of {MostEntries:N0} numbers. Link each area only to those near it."));
}
