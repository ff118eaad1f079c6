using SaeFast.Simulation;
using static SaeFast.Jobs.SampleOption;

namespace SaeFast.Jobs;

/// <summary>The sample command: the drawn rows as they were typed, with the design's columns that estimate takes.</summary>
internal sealed class SampleJob() : Job("sample", "Draw a probability sample from a frame.", [FrameFile, .. SampleOption.All, RunNumber])
{
    private static readonly Option<string> FrameFile = Option.Operand("frame", "The units to draw from, one in each row.");

    private static readonly Option<int> RunNumber =
        Option.Count("run", "Draw the sample that this run of simulate draws, under the same design and seed.", 1).Or("1");

    protected override Table Compute(JobRun run, Summary summary)
    {
        Arguments given = run.Arguments;
        Check(given);
        given.Forbid("takes one value here. It is simulate that compares several.", new Option[] { Design, N, Allocation, Clusters }
            .Where(option => given.Has(option) && $"{given.Given[option.Name]}".Contains(',')));
        Selection selection = new(run.Open(FrameFile, SampleFrame.KeyColumn(given))!);
        SampleFrame frame = new(run, selection);
        Selection.Field[] copies = [.. selection.Source.ColumnNames.Select((_, k) => selection.Add(k, asText: true, asTyped: true))];
        Selection.Field? cluster = selection.Text(given, Cluster);
        selection.ReadAll(run);
        Scenario scenario = frame.Scenarios()[0];
        (DrawnSample sample, Pool[] pools) = (scenario.Plan.Draw(given.Get(Seed), given.Get(RunNumber)), scenario.Plan.Pools);
        string[] labels = Array.ConvertAll(pools, pool => scenario.Strata.Labels[pool.Stratum].Replace($"{Crossing.Separator}", " / ")
            + (!pool.IsCertain ? "" : cluster is null ? " certain" : $" certain {cluster.Text[pool.Psus[0]]}"));
        if (labels.Where((_, h) => pools[h] is { Count: 1, PopulationPsus: > 1 }).Select(Phrases.Quote).ToArray() is [_, ..] single)
        {
            run.Warn($"These strata have one PSU, so estimate will need --single-psu: {Phrases.List(single)}.");
        }

        int[] order = [.. Enumerable.Range(0, sample.Rows.Length).OrderBy(k => sample.Rows[k])];
        Column[] added =
        [
            new NumberColumn("weight", Array.ConvertAll(order, k => sample.UnitWeights[k])),
            TextColumn.Of("stratum", order.Select(k => labels[sample.Strata[k]])),
            TextColumn.Of("cluster", order.Select(
                k => pools[sample.Strata[k]].Clusters is null ? Invariant($"{sample.Rows[k] + 1}") : cluster!.Text[sample.Rows[k]])),
            new NumberColumn("fpc", Array.ConvertAll(order, k => sample.PopulationPsus[k])),
        ];
        summary["units"] = selection.RowCount;
        summary["n"] = order.Length;
        summary["strata"] = pools.Length;
        summary["certain"] = sample.UnitWeights.AsSpan().Count(1.0);
        IEnumerable<TextColumn> drawn =
            copies.Select(copy => copy.Text with { Codes = Array.ConvertAll(order, k => copy.Text.Codes[sample.Rows[k]]) });
        return new Table([.. drawn.Select(column => Kept(column, added, selection.Source, run)).OfType<Column>(), .. added]);
    }

    /// <summary>A column that has the name of an added one is renamed, or left out if it holds the same.</summary>
    private static TextColumn? Kept(TextColumn column, Column[] added, TableSource source, JobRun run)
    {
        Column? rival = Array.Find(added, other => other.Name.Equals(column.Name.Trim(), StringComparison.OrdinalIgnoreCase));
        if (rival is null || (rival is TextColumn text && Enumerable.Range(0, text.Count).All(row => text[row] == column[row])))
        {
            return rival is null ? column : null;
        }

        string name = column.Name;
        while (source.Has(name))
        {
            name = $"frame_{name}";
        }

        run.Warn($"The sample has a column '{rival.Name}' of its own, so the frame's is called {Phrases.Quote(name)} in it.");
        return column with { Name = name };
    }
}
