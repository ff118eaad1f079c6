using static SaeFast.Jobs.StratifyJob;

namespace SaeFast.Jobs;

/// <summary>A frame that is to be stratified: its size measure in each group, and every column if it is to be written again.</summary>
internal sealed class FrameTable
{
    private const string StratumColumn = "stratum";

    private readonly Selection.Field x;
    private readonly Selection.Field[] copies;
    private readonly int[]? groupOfRow;

    public FrameTable(JobRun run)
    {
        Arguments given = run.Arguments;
        TableSource source = run.Open(FrameFile, given.Get(X))!;
        if (given.Has(Assign) && source.Has(StratumColumn))
        {
            throw new InputException($"{source.Name} has a column '{StratumColumn}' already, which --assign would add. Rename it.");
        }

        Selection selection = new(source);
        x = selection.Numbers(given, X)!;
        Selection.Field? by = selection.Text(given, By);
        copies = given.Has(Assign) ? [.. source.ColumnNames.Select((_, k) => selection.Add(k, asText: true, asTyped: true))] : [];
        selection.ReadAll(run);
        FirstPhaseColumns.WarnOfWeights(run, source, "The strata, their sizes and the CV are those of its rows alone.");
        x.Complete("a size").Check(value => Math.Abs(value) <= 1e60, "A size may be at most 1e60.");
        if (Array.FindIndex(x.Numbers, value => value < 0) is int row and >= 0)
        {
            run.Warn($"{source.Place(row, x.Index)}: negative sizes count as they stand. If this is a code for a missing one, correct it.");
        }

        if (by is null)
        {
            Groups = [(null, x.Numbers)];
            return;
        }

        Levels labels = by.Complete("a group").Text.Levels;
        Labels.WarnOfLookalikes(labels, by.Place, run.Warn);
        groupOfRow = by.Text.Recode(labels.Ranks());
        List<double>[] values = [.. labels.Select(_ => new List<double>())];
        for (row = 0; row < groupOfRow.Length; row++)
        {
            values[groupOfRow[row]].Add(x.Numbers[row]);
        }

        Groups = [.. labels.Sorted().Select((code, group) => ((string?)labels[code], values[group].ToArray()))];
    }

    public string Place => x.Place;

    /// <summary>The groups in the order of their labels. Without groups there is one, with no label.</summary>
    public IReadOnlyList<(string? Label, double[] Values)> Groups { get; }

    /// <summary>The frame as it was typed, with each unit's stratum in its group's design.</summary>
    public Table Assigned(List<GroupDesign> designs) => new(
    [
        .. copies.Select(copy => copy.Column),
        new NumberColumn(StratumColumn, [.. x.Numbers.Select((value, row) => designs[groupOfRow?[row] ?? 0].Design.StratumOf(value) + 1)]),
    ]);
}
