namespace SaeFast.Jobs;

/// <summary>Each area's total of one term, for each combination of the levels of its factors, gathered batch by batch.</summary>
internal sealed class TermTotals(IReadOnlyList<BoundVariable> variables)
{
    private readonly Crossing crossing = new();
    private readonly List<CompensatedSum[]> totals = [];
    private Levels? combinations;

    public IReadOnlyList<BoundVariable> Variables => variables;

    public BoundVariable[] Factors { get; } = [.. variables.Where(variable => variable.IsFactor)];

    /// <summary>Adds a batch, given its areas and the values of the term's variables.</summary>
    public void Add(TextColumn areas, Column[] values)
    {
        TextColumn? cells = Factors.Length == 0 ? null : crossing.Cross([.. values.OfType<TextColumn>()], 0);
        combinations = cells?.Levels;
        MakeRoom(combinations?.Count ?? 1, areas.Levels.Count);
        double[][] numbers = [.. values.OfType<NumberColumn>().Select(column => column.Values)];
        (int[] areaCodes, int[]? cellCodes) = (areas.Codes, cells?.Codes);
        for (int row = 0; row < areaCodes.Length; row++)
        {
            double product = 1;
            foreach (double[] column in numbers)
            {
                product *= column[row];
            }

            totals[cellCodes is null ? 0 : cellCodes[row]][areaCodes[row]].Add(product);
        }
    }

    /// <summary>The total in each area, by its code in the table, over the rows that have these levels of the factors.</summary>
    public Func<int, double> Of(IEnumerable<string> levels)
    {
        int cell = combinations?.Find(string.Join(Crossing.Separator, levels)) ?? 0;
        return cell == TextColumn.Missing ? _ => 0 : area => totals[cell][area].Value;
    }

    private void MakeRoom(int cells, int areas)
    {
        if (cells > BoundVariable.MostLevels)
        {
            throw ModelColumns.TooMany();
        }

        Limits.RequireMatrix((double)cells * areas, "areas times coefficients");
        totals.AddRange(Enumerable.Repeat<CompensatedSum[]>([], cells - totals.Count));
        for (int cell = 0; cell < cells; cell++)
        {
            CompensatedSum[] sums = totals[cell];
            Array.Resize(ref sums, Math.Max(areas, sums.Length));
            totals[cell] = sums;
        }
    }

    /// <summary>Knuth's error-free addition, so that millions of large values lose no digits and their order does not show.</summary>
    private struct CompensatedSum
    {
        private double sum, error;

        public readonly double Value => sum + error;

        public void Add(double value)
        {
            double next = sum + value, taken = next - sum;
            error += sum - (next - taken) + (value - taken);
            sum = next;
        }
    }
}
