namespace SaeFast.Jobs;

/// <summary>How the rank composite finds its probabilities.</summary>
internal enum RankRule
{
    Exact,
    Series,
    Simulate,
}

/// <summary>The options of the composite estimators.</summary>
internal static class CompositeOption
{
    public static readonly Option<string> Synthetic = Option.Column(
        "synthetic", "The area file's synthetic estimates from outside the survey, which take the place of the composites' regression.");

    public static readonly Option<string> SyntheticVariance = Option.Column(
        "synthetic-variance", "The area file's sampling variances of those. Without them they have none.");

    public static readonly Option<string> SyntheticMethod = Option.Text(
        "synthetic-method", "METHOD", "The method whose estimates take the place of the composites' regression, such as unit-synthetic.");

    public static readonly Option<double> FixedWeight = Option.Number(
        "fixed-weight", "The weight of the direct estimates in composite-common. Without it the data choose.", "a number from 0 to 1",
        x => x is >= 0 and <= 1);

    public static readonly Option<double> Delta = Option.Positive("delta", "The constant of composite-ssd. Without it the data choose.");

    public static readonly Option<double> Theta = Option.Number(
        "theta", "The constant of composite-rank. Without it the data choose.", "a number from 0 to 1e6", x => x is >= 0 and <= 1e6);

    public static readonly Option<RankRule> Ranks = Option.Choice<RankRule>(
        "ranks",
        "How composite-rank finds its rank probabilities. Default: exact, or from 1,000 sampled areas series, which agrees to 6 digits.",
        ("exact", RankRule.Exact),
        ("series", RankRule.Series),
        ("simulate", RankRule.Simulate));

    public static readonly Option<int> Draws = Option.Count("draws", "The number of draws for --ranks simulate.", 1).Or("10000");

    public static readonly Option<MseMethod> Tune = Option.Choice<MseMethod>(
        "tune",
        "The variances by which a composite chooses its constant or its two steps' weights. Default: as --mse.",
        ("analytic", MseMethod.Analytic),
        ("bootstrap", MseMethod.Bootstrap));

    public static readonly Option[] All = [Synthetic, SyntheticVariance, SyntheticMethod, FixedWeight, Delta, Theta, Ranks, Draws, Tune];
}
