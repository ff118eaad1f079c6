using SaeFast.Simulation;
using static SaeFast.Jobs.SampleOption;

namespace SaeFast.Jobs;

/// <summary>The sample command: the drawn rows as they were typed, with the design's columns that estimate takes.</summary>
internal sealed class SampleJob() : Job(
    "sample", "Draw a probability sample from a frame.",
    [FrameFile, .. SampleOption.All, .. PermanentNumbers.Options, RunNumber, .. FirstPhaseColumns.Options])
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
        given.Forbid(
            $"does not go with {PermanentNumbers.Column}, which fixes the sample.", given.Has(PermanentNumbers.Column) ? [RunNumber] : []);
        Selection selection = new(run.Open(FrameFile, SampleFrame.KeyColumn(given))!);
        SampleFrame frame = new(run, selection) { Permanent = new(run, selection) };
        Selection.Field[] copies = [.. selection.Source.ColumnNames.Select((_, k) => selection.Add(k, asText: true, asTyped: true))];
        Selection.Field? cluster = frame.ClusterFields.FirstOrDefault();
        FirstPhaseColumns earlier = new(run, selection);
        selection.ReadAll(run);
        Scenario scenario = frame.Scenarios()[0];
        FirstPhase? phase = earlier.Read();
        (long seed, int number) = (given.Get(Seed), given.Get(RunNumber));
        DrawnSample sample = phase?.Draw(scenario.Plan, seed, number) ?? scenario.Plan.Draw(seed, number);
        string[] labels = StratumLabels(scenario, sample, cluster);
        WarnOfSinglePsus(run, sample, labels);
        WarnOfSingleLaterPsus(run, sample);
        if (phase is null && scenario.Plan.CorrectedShareOfVariance() is double share and < 0.9)
        {
            run.Warn(Invariant($"The chances are so high and unequal that the column fpc makes variances about {100 * (1 - share):F0}% ")
                + "too small, unless the answer's spread grows with the chance. For a mean or a share, leave --fpc out of estimate.");
        }

        // A PSU goes by the name of its cluster, or else by the frame's row of its first unit.
        string? PsuLabel(int k, int stage) => phase is not null ? Invariant($"{sample.Rows[sample.Psus[k]] + 1}")
            : scenario.Plan.Pools[sample.Strata[k]].Below is null || stage == frame.ClusterFields.Length
                ? Invariant($"{sample.Rows[k] + 1}")
                : frame.ClusterFields[stage].Text[sample.Rows[k]];
        string PairLabel(int k) =>
            sample.Pairs is null || sample.UnitWeights[k] == 1 ? "" : Invariant($" pair {sample.Pairs.Strata[k] + 1}");
        int[] order = [.. Enumerable.Range(0, sample.Rows.Length).OrderBy(k => sample.Rows[k])];
        Column[] ColumnsOf(DrawnStage own, int stage) =>
        [
            TextColumn.Of(StageName("cluster", stage), order.Select(k => PsuLabel(k, stage))),
            new NumberColumn(StageName("fpc", stage), Array.ConvertAll(order, k => (sample.Pairs?.Population ?? own.Population)[k])),
        ];
        Column[] added =
        [
            new NumberColumn("weight", Array.ConvertAll(order, k => sample.UnitWeights[k])),
            TextColumn.Of("stratum", order.Select(k => labels[sample.Strata[k]] + PairLabel(k))),
            .. sample.Stages.SelectMany(ColumnsOf),
        ];
        summary["units"] = selection.RowCount;
        summary["n"] = order.Length;
        summary["strata"] = sample.Strata.Distinct().Count();
        summary["certain"] = sample.UnitWeights.AsSpan().Count(1.0);
        if (given.Has(Take))
        {
            string Names(string stem) => string.Join(',', sample.Stages.Select((_, stage) => StageName(stem, stage)));
            summary["estimate_options"] = $"--weight weight --strata stratum --cluster {Names("cluster")} --fpc {Names("fpc")}";
        }

        IEnumerable<TextColumn> drawn =
            copies.Select(copy => copy.Text with { Codes = Array.ConvertAll(order, k => copy.Text.Codes[sample.Rows[k]]) });
        return new Table([.. drawn.Select(column => Kept(column, added, selection.Source, run)).OfType<Column>(), .. added]);
    }

    private static string StageName(string stem, int stage) => stage == 0 ? stem : Invariant($"{stem}_{stage + 1}");

    /// <summary>The name of each stratum of the sample. One that joins several pools is named after the first.</summary>
    private static string[] StratumLabels(Scenario scenario, DrawnSample sample, Selection.Field? cluster)
    {
        string NameOf(Pool pool) => scenario.Strata.Labels[pool.Stratum].Replace($"{Crossing.Separator}", " / ")
            + (!pool.IsCertain ? "" : cluster is null || pool.Below is not null ? " certain" : $" certain {cluster.Text[pool.Psus[0]]}");
        ILookup<int, string> names = scenario.Plan.Pools.Index().ToLookup(own => sample.StratumOfPool(own.Index), own => NameOf(own.Item));
        return [.. scenario.Plan.Pools.Select((_, h) => Phrases.List([.. names[h]], 1))];
    }

    private static void WarnOfSinglePsus(JobRun run, DrawnSample sample, string[] labels)
    {
        string[] single = [.. Enumerable.Range(0, sample.Rows.Length)
            .GroupBy(k => sample.Strata[k])
            .Where(units => sample.PopulationPsus[units.First()] > 1 && units.All(k => sample.Psus[k] == sample.Psus[units.First()]))
            .Select(units => Phrases.Quote(labels[units.Key]))];
        if (single.Length > 0)
        {
            run.Warn($"These strata have one PSU, so estimate will need --single-psu: {Phrases.List(single)}.");
        }
    }

    private static void WarnOfSingleLaterPsus(JobRun run, DrawnSample sample)
    {
        for (int stage = 1; stage < sample.Stages.Length; stage++)
        {
            if (run.Arguments.Get(Take)[stage] == 1 && sample.Stages[stage].Population.Max() > 1)
            {
                run.Warn(Invariant($"Stage {stage + 1} draws one in each cluster, so estimate will need --single-psu."));
            }
        }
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
