using SaeFast.Optimization;
using static SaeFast.Jobs.AllocateOption;

namespace SaeFast.Jobs;

/// <summary>The strata of an allocation. They are numbered in the order of their codes, so the order of rows breaks no tie.</summary>
internal sealed class StrataTable
{
    private readonly AreaList list;

    public StrataTable(JobRun run)
    {
        Arguments given = run.Arguments;
        TableSource source = run.Open(TableFile, given.Get(Size))!;
        Selection selection = new(source);
        Selection.Field[] Fields(Option<string[]> option, bool asText) =>
            [.. (given.Get(option) ?? []).Select(name => selection.Add(source.Find(name, option), asText))];
        (Selection.Field[] codes, Selection.Field[] deviations, Selection.Field[] means) =
            (Fields(AllocateOption.Stratum, true), Fields(Sd, false), Fields(Mean, false));
        (Selection.Field size, Selection.Field? cost, Selection.Field? by) =
            (selection.Numbers(given, Size)!, selection.Numbers(given, Cost), selection.Text(given, By));
        source.RowLabel = ("stratum", [.. codes.Select(code => code.Index)]);
        selection.ReadAll(run);
        Name = source.Name;
        list = new AreaList(DistinctCodes(codes, source), source, keepsOrder: true, run.Warn);
        Codes = [.. codes.Zip(given.Get(AllocateOption.Stratum), (code, name) => code.Text with { Name = name })];
        Sizes = Ordered(size.Complete("a size").Check(n => n is 0 or (>= 1 and <= 1e12), "A size must be 0, or from 1 to 1e12."));
        Costs = cost is null ? null : Ordered(cost.Complete("a cost").Check(c => c is >= 1e-60 and <= 1e60, "A cost must be positive."));
        Variables = [.. deviations.Select((deviation, k) => Variable(deviation, means.ElementAtOrDefault(k)))];
        if (by is not null)
        {
            TextColumn groups = by.Complete("a group").Text;
            Labels.WarnOfLookalikes(groups.Levels, by.Place, run.Warn);
            Groups = [.. Enumerable.Range(0, list.Count).Select(stratum => groups[list.RowOf(stratum)]!)];
        }

        if (Array.FindIndex(size.Numbers, n => n > 0 && n < given.Get(Min)) is int row and >= 0)
        {
            run.Warn($"{source.Place(row, size.Index)}: a stratum that is smaller than --min is taken whole.");
        }
    }

    public string Name { get; }

    /// <summary>The columns of codes, in the order of the rows.</summary>
    public TextColumn[] Codes { get; }

    /// <summary>The stratum in each row.</summary>
    public int[] RowOrder => list.ResultOrder;

    public double[] Sizes { get; }

    public double[]? Costs { get; }

    public string[]? Groups { get; }

    /// <summary>One for each column of standard deviations.</summary>
    public StratumVariable[] Variables { get; }

    /// <summary>A stratum's code, as a message quotes it.</summary>
    public string NameOf(int stratum) => Phrases.Quote(string.Join(" / ", Codes.Select(code => code[list.RowOf(stratum)])));

    private static Levels DistinctCodes(Selection.Field[] codes, TableSource source)
    {
        TextColumn crossed = new Crossing().Cross([.. codes.Select(code => code.Complete("a stratum code").Text)], 0);
        for (int row = 0; row < crossed.Count; row++)
        {
            if (crossed.Levels.FirstRowOf(crossed.Codes[row]) is int first && first != row)
            {
                throw source.Fault(
                    row, null, Invariant($"The stratum is listed twice, first in row {source.Look(first).Number}. Keep one."));
            }
        }

        return crossed.Levels;
    }

    private StratumVariable Variable(Selection.Field deviation, Selection.Field? mean)
    {
        // R gives a stratum of one unit no standard deviation, and needs none.
        foreach (int stratum in Enumerable.Range(0, list.Count).Where(h => Sizes[h] <= 1 && deviation.Column.IsMissing(list.RowOf(h))))
        {
            deviation.Numbers[list.RowOf(stratum)] = 0;
        }

        deviation.Complete("a standard deviation").Check(s => s is >= 0 and <= 1e60, "A standard deviation must be from 0 to 1e60.");
        mean?.Complete("a mean").Check(value => Math.Abs(value) <= 1e60, "A mean may be at most 1e60.");
        return new StratumVariable(Ordered(deviation), mean is null ? null : Ordered(mean));
    }

    private double[] Ordered(Selection.Field field)
    {
        (double[] byRow, double[] values) = (field.Numbers, new double[list.Count]);
        for (int stratum = 0; stratum < values.Length; stratum++)
        {
            values[stratum] = byRow[list.RowOf(stratum)];
        }

        return values;
    }
}
