using SaeFast.Optimization;

namespace SaeFast.Jobs;

/// <summary>The stratify command: a design for each group of a frame and each number of strata.</summary>
internal sealed class StratifyJob() : Job(
    "stratify",
    "Cut a frame into the strata that need the smallest sample.",
    [FrameFile, X, StrataCount, Cv, N, TakeAll, By, Method, Classes, Divisor, Assign])
{
    /// <summary>The most groups that a report draws.</summary>
    public const int MostDrawn = 12;

    private const int MostStrata = 200;

    public static readonly Option<string> FrameFile = Option.Operand("frame", "The sampling frame, with one unit in each row.");

    public static readonly Option<string> X = Option.Column("x", "The size measure to stratify by.").Required();

    public static readonly Option<string> By = Option.Column("by", "Groups, such as regions. Each gets its own design, for the same goal.");

    public static readonly Option<string> Assign = Option.Output("assign", "Write the frame to this file, with each unit's stratum.");

    private static readonly Option<int[]> StrataCount = new Option<int[]>(
        "strata-count", "L|A..B", "The number of strata. A range such as 3..12 gives a line for each number.", ParseCounts).Required();

    private static readonly Option<double> Cv = Option.Number(
        "cv", "The coefficient of variation to reach for the total, with the fewest units.", DesignOption.CvRule, DesignOption.IsCv);

    private static readonly Option<int> N = DesignOption.SampleSize("The sample size with which to reach the least CV.");

    private static readonly Option<bool> TakeAll = Option.Flag("take-all", "Take the top stratum whole.");

    private static readonly Option<StratifyMethod> Method = Option.Choice<StratifyMethod>(
        "method",
        "How the boundaries are found. Only exact gives a proof.",
        ("exact", StratifyMethod.Exact),
        ("random-search", StratifyMethod.RandomSearch),
        ("simplex", StratifyMethod.Simplex),
        ("cum-sqrt-f", StratifyMethod.CumulativeRootFrequency),
        ("geometric", StratifyMethod.Geometric)).Or("exact");

    private static readonly Option<int> Classes = Option.Count(
        "classes", "The number of classes for cum-sqrt-f. Default: 20 for each stratum.", 1, 1_000_000);

    private static readonly Option<VarianceDivisor> Divisor = Option.Choice<VarianceDivisor>(
        "divisor",
        "The divisor of a stratum's variance: N - 1, which real samples have, or N, as in Kozak's paper.",
        ("sample", VarianceDivisor.Sample),
        ("population", VarianceDivisor.Population)).Or("sample");

    protected override Table Compute(JobRun run, Summary summary)
    {
        Arguments given = run.Arguments;
        int[] range = given.Get(StrataCount);
        given.RequireOne(Name, Cv, N);
        given.Forbid("needs one --strata-count, not a range.", range.Length > 1 ? [Assign] : []);
        given.Forbid("needs --method cum-sqrt-f.", given.Get(Method) == StratifyMethod.CumulativeRootFrequency ? [] : [Classes]);
        FrameTable frame = new(run);
        List<GroupDesign> designs = [];
        foreach ((int index, (string? group, double[] values)) in frame.Groups.Index())
        {
            string place = frame.Place + (group is null ? "" : $", group {Phrases.Quote(group)}");
            try
            {
                Frame units = group is null ? new(values) : Frame.OfGroup(values);
                List<Stratification> asked = OfEachCount(run, units, place, index, frame.Groups.Count);
                designs.AddRange(asked.Select(design => new GroupDesign(group, design)));
                if (run.Detail == Detail.Report)
                {
                    bool addsNeighbours = range.Length == 1 && run.Figures.Count < MostDrawn;
                    List<Stratification> rivals = [.. asked, .. addsNeighbours ? Neighbours(run, units, asked[0].Strata.Length) : []];
                    run.Figures.Add(new StrataFigure(group, values, asked[^1], [.. rivals.OrderBy(design => design.Strata.Length)]));
                }
            }
            catch (DesignException error)
            {
                throw new InputException($"{place}: {error.Message}");
            }
        }

        if (given.Has(Assign))
        {
            run.Outputs[Assign.Name] = frame.Assigned(designs);
        }

        summary["units"] = frame.Groups.Sum(group => group.Values.Length);
        summary["designs"] = designs.ConvertAll(design => design.Summarise());
        return range.Length > 1 ? StratifyTable.OfCounts(given.Get(By), designs) : StratifyTable.OfStrata(given.Get(By), designs);
    }

    /// <summary>One of so many groups' designs, for each number of strata that was asked for and that it can have.</summary>
    private static List<Stratification> OfEachCount(JobRun run, Frame frame, string place, int group, int groups)
    {
        int[] range = run.Arguments.Get(StrataCount);
        int counts = range[^1] - range[0] + 1;
        List<Stratification> designs = [];
        for (int k = 0; k < counts; k++)
        {
            int count = range[0] + k;
            Stratification design = Stratify(run, frame, count, run.Part((group * counts) + k, groups * counts), place);
            if (designs.Count == 0 || design.Strata.Length == count)
            {
                designs.Add(design);
            }

            // A group that cannot have this many strata cannot have more.
            if (design.Strata.Length < count)
            {
                break;
            }
        }

        return designs;
    }

    /// <summary>The designs with a few strata fewer or more, where there are any.</summary>
    private static List<Stratification> Neighbours(JobRun run, Frame frame, int count)
    {
        List<Stratification> designs = [];
        foreach (int other in Enumerable.Range(count - 2, 6).Where(other => other is >= 1 and <= MostStrata && other != count))
        {
            try
            {
                Stratification design = Stratify(run, frame, other, null, null);
                designs.AddRange(design.Strata.Length == other ? [design] : []);
            }
            catch (DesignException)
            {
                // The frame or the sample is too small for so many.
            }
        }

        return designs;
    }

    /// <summary>A design with no place gives no warnings.</summary>
    private static Stratification Stratify(JobRun run, Frame frame, int count, IProgress<double>? progress, string? place)
    {
        Arguments given = run.Arguments;
        StratifyOptions options = new()
        {
            Method = given.Get(Method),
            TakeAll = given.Get(TakeAll),
            Divisor = given.Get(Divisor),
            Classes = given.Find(Classes),
            Seed = given.Get(Seed),
            Threads = run.Work.Threads,
        };
        Goal goal = given.Has(Cv) ? Goal.Cv(given.Get(Cv)) : Goal.SampleSize(given.Get(N));
        Stratification design = frame.Stratify(count, goal, options, progress, run.Work.Cancellation);
        progress?.Report(1);
        foreach (string warning in design.Warnings.Where(_ => place is not null))
        {
            run.Warn(Invariant($"{place}, {count} strata: {warning}"));
        }

        return design;
    }

    /// <summary>One number, or the two ends of a range.</summary>
    private static int[] ParseCounts(string text)
    {
        int[] ends = Array.ConvertAll(text.Split(".."), part => int.TryParse(part, null, out int count) ? count : 0);
        return ends.Length <= 2 && ends[0] >= 1 && ends[0] <= ends[^1] && ends[^1] <= MostStrata
            ? ends
            : throw Option.Refusal("strata-count", Invariant($"a whole number from 1 to {MostStrata}, or a range such as 3..12"), text);
    }
}
