namespace SaeFast.Jobs;

/// <summary>The random numbers that a register's units keep, by which samples are coordinated.</summary>
internal sealed class PermanentNumbers
{
    public static readonly Option<string> Column = Option.Column(
        "random-number", "The units' permanent random numbers from 0 to 1, for pareto or sequential-poisson. Default: new ones.");

    private static readonly Option<double> StartOption = Option.Number(
        "start", "The point that those are counted from. Samples with close starts overlap.", "from 0 to 1",
        value => value is >= 0 and <= 1).Or("0");

    public static readonly Option[] Options = [Column, StartOption];

    // Uniform numbers are this far from their distribution, times the root of their count, once in a thousand frames.
    private const double KolmogorovLimit = 1.95;

    private readonly JobRun run;
    private readonly Selection.Field? field;

    /// <summary>Asks for the column. The caller then reads the selection.</summary>
    public PermanentNumbers(JobRun run, Selection selection)
    {
        Arguments given = run.Arguments;
        bool isOrderSample = given.Get(SampleOption.Design).All(SampleOption.IsOrderSample);
        given.Forbid("needs --design pareto or sequential-poisson.", isOrderSample ? [] : Options);
        given.Forbid($"needs {Column}.", given.Has(Column) ? [] : [StartOption]);
        (this.run, field, Start) = (run, selection.Numbers(given, Column), given.Get(StartOption));
    }

    public double Start { get; }

    /// <summary>Null if the draw is to make its own.</summary>
    public double[]? Read()
    {
        if (field is null)
        {
            return null;
        }

        field.Complete("a random number").Check(value => value is >= 0 and <= 1, "A random number must be from 0 to 1.");
        double[] sorted = [.. field.Numbers.Order()];
        double gap = sorted.Select((value, k) => Math.Abs(value - ((k + 0.5) / sorted.Length))).Max();
        if (gap * Math.Sqrt(sorted.Length) > KolmogorovLimit)
        {
            run.Warn($"{field.Place}: these are not spread evenly from 0 to 1, so the units' chances are not those that the weights "
                + "stand for. Each unit needs a uniform random number of its own, which has had no part in choosing the frame.");
        }
        else if (sorted.Distinct().Count() < sorted.Length / 2)
        {
            run.Warn($"{field.Place}: most units share their number with others, and of those the frame's first are favoured. "
                + "Save the numbers with more digits.");
        }

        return field.Numbers;
    }
}
