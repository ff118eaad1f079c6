using SaeFast.Optimization;
using SaeFast.Simulation;
using static SaeFast.Jobs.SampleOption;

namespace SaeFast.Jobs;

/// <summary>Each unit's stratum, as an index into the labels, which are in order.</summary>
internal sealed record FrameStrata(int[] OfUnit, string[] Labels);

/// <summary>One design at one sample size.</summary>
internal sealed record Scenario(string Name, int Size, SamplingPlan Plan, FrameStrata Strata);

/// <summary>A frame's design columns, and the sampling plans that the options ask for.</summary>
internal sealed class SampleFrame
{
    private readonly JobRun run;
    private readonly Arguments given;
    private readonly Selection selection;
    private readonly Selection.Field? x;
    private readonly Selection.Field[] balanced, spread;
    private readonly (string? Path, AllocationFile? File, Selection.Field?[] Strata)[] sources;

    /// <summary>Asks for the columns. The caller then reads the selection.</summary>
    public SampleFrame(JobRun run, Selection selection)
    {
        (this.run, given, this.selection) = (run, run.Arguments, selection);
        x = selection.Numbers(given, X);
        Selection.Field[] Numbers(Option<string[]> option) =>
            [.. (given.Get(option) ?? []).Select(name => selection.Add(selection.Source.Find(name, option), asText: false))];
        (balanced, spread) = (Numbers(Balance), Numbers(SpreadOver));
        ClusterFields = [.. ClusterNames().Select(name => selection.Add(selection.Source.Find(name, Cluster), asText: true))];
        sources = [.. (given.Get(SampleOption.Allocation) ?? new string?[1]).Select(path =>
        {
            AllocationFile? file = path is null ? null : new(run, path);
            string[] names = file?.KeyNames ?? given.Get(SampleOption.Strata) ?? [];
            return (path, file, names.Select(name => StratumField(name, name == names[^1] && file?.HasBounds == true)).ToArray());
        })];
    }

    /// <summary>The clusters of each stage, from the first down.</summary>
    public Selection.Field[] ClusterFields { get; }

    /// <summary>The random numbers of an order sample. A study has none, since each of its runs needs its own.</summary>
    public PermanentNumbers? Permanent { get; init; }

    /// <summary>A column that a frame must have, by which its header can be told from a title.</summary>
    public static string KeyColumn(Arguments given)
    {
        string? cluster = given.Has(Take) ? given.Get(Cluster).Split(',')[0].Trim() : given.Get(Cluster);
        return given.Get(X) ?? cluster ?? given.Get(SampleOption.Strata)?[0] ?? "";
    }

    public List<Scenario> Scenarios(bool asInFirstRelease = false)
    {
        x?.Complete("a size").Check(value => Math.Abs(value) <= 1e60, "A size may be at most 1e60.");
        double[]? measure = given.Get(SharesByX) ? x!.Check(size => size >= 0, "A share needs sizes of 0 or more.").Numbers : null;
        List<Scenario> scenarios = [];
        foreach (DesignKind kind in given.Get(Design))
        {
            foreach ((string? path, AllocationFile? file, Selection.Field?[] fields) in sources)
            {
                FrameStrata strata = StrataOf(kind == DesignKind.Srs ? [] : fields, file);
                string name = sources.Length > 1 ? $"{NameOf(kind)} {Path.GetFileNameWithoutExtension(path)}" : NameOf(kind);
                if (kind == DesignKind.MultiStage)
                {
                    scenarios.Add(MultiStage(name, strata));
                    continue;
                }

                if (kind == DesignKind.PpsCluster)
                {
                    scenarios.AddRange(given.Get(Clusters).Select(count => WholeClusters(strata, count)));
                    continue;
                }

                scenarios.AddRange(kind == DesignKind.TwoStage
                    ? given.Get(Clusters).SelectMany(count => given.Get(N).Select(n => TwoStage(strata, count, n)))
                    : (file is null
                            ? given.Get(N).Select(n => Shares(strata.OfUnit, n, N, measure))
                            : [file.Counts(strata, run.Warn, followsGrowth: !asInFirstRelease)])
                        .Select(counts => new Scenario(name, counts.Sum(), PlanOf(kind, strata.OfUnit, counts), strata)));
            }
        }

        return scenarios;
    }

    /// <summary>Proportional shares, with two in each stratum that has them, and no more than it has.</summary>
    /// <param name="strata">The stratum of each unit or cluster that can be drawn.</param>
    /// <param name="count">How many are drawn.</param>
    /// <param name="option">The option that says so.</param>
    /// <param name="measure">What each counts for. Without it all count alike.</param>
    private static int[] Shares(int[] strata, int count, Option option, double[]? measure = null)
    {
        double[] sizes = new double[strata.Max() + 1], totals = new double[sizes.Length];
        for (int k = 0; k < strata.Length; k++)
        {
            sizes[strata[k]]++;
            totals[strata[k]] += measure?[k] ?? 1;
        }

        if (count > strata.Length)
        {
            throw new InputException(Invariant($"{option} may be at most {strata.Length} for this frame."));
        }

        if (sizes.Length == 1)
        {
            return [count];
        }

        if (sizes.Sum(size => Math.Min(2, size)) is double least && count < least)
        {
            throw new InputException(Invariant($"{option} must be at least {least}, to draw two in each stratum."));
        }

        // Neyman's shares follow N·S, which is the stratum's total when its mean stands for S.
        StratumVariable means = new([.. totals.Zip(sizes, (total, size) => Math.Min(1e60, total / size))]);
        return [.. AllocationRule.Neyman.Allocate(new(sizes), Goal.SampleSize(count), means).SampleSizes];
    }

    private static double[] Values(Selection.Field field) =>
        field.Complete("a number").Check(value => Math.Abs(value) <= 1e60, "A number may be at most 1e60.").Numbers;

    private static int[] Numbered(Selection.Field cluster) => cluster.Complete("a cluster").Text.Recode(cluster.Text.Levels.Ranks());

    /// <summary>One column's name may hold commas.</summary>
    private string[] ClusterNames()
    {
        string[] names = given.Get(Cluster) is not string text ? []
            : selection.Source.Has(text) ? [text]
            : text.Split(',', StringSplitOptions.TrimEntries);
        if (names.Length > 1 && given.Has(Clusters))
        {
            string design = NameOf(given.Get(Design).Contains(DesignKind.TwoStage) ? DesignKind.TwoStage : DesignKind.PpsCluster);
            throw new InputException($"--design {design} takes one column in {Cluster}. For more, give --design multi-stage.");
        }

        return !given.Has(Take) || given.Get(Take).Length - names.Length is 0 or 1
            ? names
            : throw new InputException($"{Take} needs a number for each column of {Cluster}, and one more if units are drawn in the last.");
    }

    /// <summary>Null for a stratum that the frame lacks, and that its size measure will give.</summary>
    private Selection.Field? StratumField(string name, bool hasBounds) => !hasBounds || selection.Source.Has(name)
        ? selection.Add(selection.Source.Find(name, given.Has(SampleOption.Strata) ? SampleOption.Strata : SampleOption.Allocation), true)
        : x is not null ? null
        : throw new InputException(
            $"{selection.Source.Name} has no column {Phrases.Quote(name)}. Give the frame that stratify --assign wrote, or its {X}.");

    private FrameStrata StrataOf(Selection.Field?[] fields, AllocationFile? file)
    {
        if (fields.Length == 0)
        {
            return new(new int[selection.RowCount], ["1"]);
        }

        TextColumn[] parts = [.. fields.OfType<Selection.Field>().Select(field => field.Complete("a stratum").Text)];
        TextColumn codes = new Crossing().Cross(fields[^1] is null ? [.. parts, file!.Assign(parts, x!, run.Warn)] : parts, 0);
        Labels.WarnOfLookalikes(codes.Levels, $"{selection.Source.Name}, strata", run.Warn);
        return new(codes.Recode(codes.Levels.Ranks()), [.. codes.Levels.Sorted().Select(code => codes.Levels[code])]);
    }

    private SamplingPlan PlanOf(DesignKind kind, int[] strata, int[] counts) => kind switch
    {
        DesignKind.Systematic => SamplingPlan.Systematic(strata, counts, x?.Numbers),
        DesignKind.Pps when given.Get(Ordered) => SamplingPlan.SystematicBySize(strata, counts, PositiveSizes(kind)!),
        DesignKind.Pps => SamplingPlan.ProportionalToSize(strata, counts, PositiveSizes(kind)!),
        DesignKind.Pareto => SamplingPlan.Pareto(strata, counts, PositiveSizes(kind), Permanent?.Read(), Permanent?.Start ?? 0),
        DesignKind.SequentialPoisson =>
            SamplingPlan.SequentialPoisson(strata, counts, PositiveSizes(kind), Permanent?.Read(), Permanent?.Start ?? 0),
        DesignKind.Cube => SamplingPlan.Balanced(strata, counts, Array.ConvertAll(balanced, Values), PositiveSizes(kind)),
        DesignKind.Pivotal => SamplingPlan.Spread(strata, counts, Array.ConvertAll(spread, Values), PositiveSizes(kind)),
        _ => SamplingPlan.Stratified(strata, counts),
    };

    private double[]? PositiveSizes(DesignKind kind) =>
        x?.Check(size => size > 0, $"Under {NameOf(kind)} a unit needs a positive size to have a chance. Raise it.").Numbers;

    /// <summary>Its size is the expected one, since clusters differ.</summary>
    private Scenario MultiStage(string name, FrameStrata strata)
    {
        int[] take = given.Get(Take);
        int[] firstCounts = Array.ConvertAll(strata.Labels, _ => take[0]);
        SamplingPlan plan = SamplingPlan.MultiStage(strata.OfUnit, firstCounts, Array.ConvertAll(ClusterFields, Numbered), take[1..]);
        return new(name, (int)Math.Round(plan.InclusionProbabilities().Sum()), plan, strata);
    }

    /// <summary>Its size is the expected one too.</summary>
    private Scenario WholeClusters(FrameStrata strata, int count)
    {
        int[] clusters = Numbered(ClusterFields[0]);
        double[]? sizes = x?.Check(size => size >= 0, "A cluster's size is the sum of these, so they must be 0 or more.").Numbers;
        int[][] members = [.. Enumerable.Range(0, clusters.Length)
            .GroupBy(row => (strata.OfUnit[row], clusters[row]), (_, rows) => rows.ToArray())];
        double SizeOf(int[] rows) => rows.Sum(row => sizes?[row] ?? 1);
        if (Array.Find(members, rows => SizeOf(rows) == 0) is int[] empty)
        {
            throw x!.Fault(empty[0], "This row's cluster has the size 0, and so no chance to be drawn. Raise it.");
        }

        // Shares that follow the sizes keep the chances in proportion to them across strata too.
        double[] measure = Array.ConvertAll(members, rows => given.Get(SharesByX) ? SizeOf(rows) : rows.Length);
        int[] counts = Shares(Array.ConvertAll(members, rows => strata.OfUnit[rows[0]]), count, Clusters, measure);
        SamplingPlan plan = SamplingPlan.WholeClusters(strata.OfUnit, counts, clusters, sizes);
        return new(Invariant($"pps-cluster {count}"), (int)Math.Round(plan.InclusionProbabilities().Sum()), plan, strata);
    }

    private Scenario TwoStage(FrameStrata strata, int count, int n)
    {
        if (n % count != 0)
        {
            throw new InputException(
                Invariant($"{N} must be a multiple of {Clusters}, such as {count * ((n / count) + 1)}."));
        }

        int[] clusters = Numbered(ClusterFields[0]);
        int[] counts = Shares([.. strata.OfUnit.Zip(clusters).Distinct().Select(psu => psu.First)], count, Clusters);
        SamplingPlan plan = SamplingPlan.TwoStage(strata.OfUnit, counts, clusters, n / count);
        if (plan.InclusionProbabilities().Sum() is double expected && expected < n - 0.5)
        {
            run.Warn(Invariant(
                $"Some clusters have fewer than {n / count} units, so {count} of them give {expected:F0} on average, not {n}."));
        }

        return new(Invariant($"two-stage {count}"), n, plan, strata);
    }
}
