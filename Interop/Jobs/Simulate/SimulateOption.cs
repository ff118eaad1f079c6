using System.Globalization;
using static SaeFast.Jobs.EstimateOption;

namespace SaeFast.Jobs;

/// <summary>The options of the simulate command.</summary>
internal static class SimulateOption
{
    public static readonly Option<string> PopulationFile =
        Option.Operand("population", "Every unit, with its area, answer and covariates.");

    public static readonly Option<(int First, int Last)> Runs = new Option<(int, int)>(
        "runs", "R|A..B", "The number of samples. A range such as 5001..10000 is a part of a study.", text => ParseRuns(text)).Or("1000");

    public static readonly Option<string> Variants = Option.Input(
        "variants", "Settings to compare on the same samples: a row for each, with its name under 'variant' and a column for each option.");

    public static readonly Option<bool> ByClass = Option.Flag("by-class", "Give the averages over classes of areas, not each area.");

    public static readonly Option<int[]> SizeClasses = new Option<int[]>(
        "size-classes", "N,N", "The shares of the areas in each class, from the smallest areas up.", ParseShares).Or("1,1,1");

    public static readonly Option<double> Priority = Option.Number(
        "priority", "The power of the areas' sizes in weighted_mse.", "a number from 0 to 2", q => q is >= 0 and <= 2).Or("0.5");

    public static readonly Option<string> Save = Option.Output("save", "Write the study's sums to this file, for --merge.");

    public static readonly Option<string[]> Merge =
        Option.Inputs("merge", "Saved parts of this study, with commas between them, to add up.");

    public static readonly Option<string> ResponseRate = Option.Text(
        "response-rate", "X|COL", "The chance that a drawn unit responds, or the population's column of each unit's chance.");

    public static readonly Option<bool> Oracle = Option.Flag(
        "oracle", "Also run each composite with the constants that are best when the true values are known.");

    public static readonly Option<int> OracleRuns = Option.Count(
        "oracle-runs", "How many of the study's first samples those constants are the best for.", 1).Or("1000");

    /// <summary>Those that act on each sample, and not on the population.</summary>
    public static readonly Option[] OfWeighting = [ResponseRate, SurveyOption.Calibrate, SurveyOption.Distance, SurveyOption.Bounds];

    /// <summary>Those that are passed on to estimate.</summary>
    public static readonly Option[] OfEstimate =
    [
        EstimateOption.Formula, EstimateOption.Method, EstimateOption.Target, .. SurveyOption.OfTarget,
            .. OfMethods.Except([AreaModelOption.DrawsFile, AreaModelOption.Exposure]),
        Mse, Replicates, Level, .. AreaModelOption.OfBenchmark, .. PovertyOption.All,
    ];

    /// <summary>Those that a variant can change.</summary>
    public static readonly Option[] OfVariant = [.. OfEstimate, .. OfWeighting, Oracle, OracleRuns];

    /// <summary>Those that only say how results are shown, or which runs this part holds.</summary>
    public static readonly Option[] OfPart = [Runs, ByClass, SizeClasses, Priority, Save, Merge];

    public static readonly Option[] All =
        [PopulationFile, Area, SpaceTimeOption.Period, EstimateOption.Areas, .. SampleOption.All, SinglePsu, .. OfPart, Variants,
            PublishingOption.Aggregate, .. OfVariant];

    private static int[] Positives(string[] parts) =>
        Array.ConvertAll(parts, part => int.TryParse(part, CultureInfo.InvariantCulture, out int value) && value <= 1e9 ? value : 0);

    private static (int, int) ParseRuns(string text) => Positives(text.Split("..")) switch
    {
        [> 0 and int count] => (1, count),
        [> 0 and int first, int last] when last >= first => (first, last),
        _ => throw Option.Refusal("runs", "a whole number from 1 to 1,000,000,000, or a range such as 1..5000", text),
    };

    private static int[] ParseShares(string text) => Positives(text.Split(',')) is { Length: <= 100 } shares && shares.Min() > 0
        ? shares
        : throw Option.Refusal("size-classes", "up to 100 positive whole numbers, such as 25,50,25", text);
}
