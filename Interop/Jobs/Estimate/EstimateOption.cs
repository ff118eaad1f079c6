namespace SaeFast.Jobs;

/// <summary>The options of the estimate command.</summary>
internal static class EstimateOption
{
    public static readonly Option<string> Survey = Option.Input("survey", "The sampled units, one in each row.");

    public static readonly Option<string> Areas = Option.Input(
        "areas", "One row for each area to estimate, with its covariate means. Without --survey it also holds the direct estimates.");

    public static readonly Option<string> Population = Option.Input(
        "population", "A register of all units, which supplies the areas' sizes and covariate means.");

    public static readonly Option<string[]> Area = Option.Names(
        "area", "COL[,COL]", "The area code, in every file. Several columns cross-classify.").Required();

    public static readonly Option<Formula> Formula = new Option<Formula>(
        "formula", "FORMULA", "The variable and its covariates in R's notation, such as \"income ~ age + factor(region)\".",
        FormulaParser.Parse)
        .Required();

    public static readonly Option<string[]> Method =
        Option.Names("method", "A,B", "The methods, which 'saefast methods' lists.").Or("direct,fh");

    public static readonly Option<Target> Target = Option.Choice<Target>(
        "target",
        "What to estimate. Without --survey, what the direct estimates already are.",
        ("mean", Estimators.Target.Mean),
        ("total", Estimators.Target.Total)).Or("mean");

    public static readonly Option<string> Size = Option.Column("size", "The area file's number of population units in each area.");

    public static readonly Option<string> Weight = Option.Column(
        "weight", "The survey's sampling weights. Without them they follow from --fpc, or are all equal.");

    public static readonly Option<bool> RescaleWeights = Option.Flag(
        "rescale-weights", "Multiply the weights, replicates too, by one factor, so that they add up to the sum of the areas' sizes.");

    public static readonly Option<string> Strata = Option.Column("strata", "The survey's strata.");

    public static readonly Option<string> Cluster = Option.Text(
        "cluster", "COL[,COL]", "The survey's primary sampling units (PSUs) within strata, and then those of each later stage.");

    public static readonly Option<string> Fpc = Option.Text(
        "fpc", "COL[,COL]", "For each stage, the number of units that it drew from, or the fraction that it drew.");

    public static readonly Option<SinglePsuRule> SinglePsu = Option.Choice<SinglePsuRule>(
        "single-psu",
        "What to do with a stratum or a cluster in which only one was drawn.",
        ("fail", SinglePsuRule.Fail),
        ("certainty", SinglePsuRule.Certainty),
        ("center", SinglePsuRule.Center)).Or("fail");

    public static readonly Option<string[]> ReplicateWeights = Option.Names(
        "replicate-weights", "COLS", "The survey's replicate weights: names with commas between them, in which * stands for any text.");

    public static readonly Option<double> ReplicateScale = Option.Positive(
        "replicate-scale", "What the replicates' sum of squares is multiplied by: 1/R for a bootstrap, (R - 1)/R for a jackknife.");

    public static readonly Option<string> Se = Option.Column("se", "The area file's standard errors, one column for each response.");

    public static readonly Option<string> Variance = Option.Column("variance", "The area file's variances, one column for each response.");

    public static readonly Option<string> Covariance = Option.Column(
        "covariance", "For cbind(), the area file's covariances of the pairs (1,2), (1,3), (2,3) and so on, or 0 if there are none.");

    public static readonly Option<string> EffectiveSize = Option.Column(
        "effective-size", "The area file's effective sample sizes of proportions, one column for each response.");

    public static readonly Option<string> SampleSize = Option.Column("sample-size", "The area file's number of sampled units.");

    public static readonly Option<bool> Proportion = Option.Flag(
        "proportion", "The area file's direct estimates are proportions, so intervals stay inside [0, 1].");

    public static readonly Option<Smoothing> Smooth = Option.Choice<Smoothing>(
        "smooth",
        "How the direct variances are smoothed for a model. Default: pooled with --survey, else none.",
        ("pooled", Smoothing.Pooled),
        ("gvf", Smoothing.VarianceFunction),
        ("none", Smoothing.None));

    public static readonly Option<VarianceFit> Fit = Option.Choice<VarianceFit>(
        "fit",
        "How the variance of the area effects is estimated.",
        ("reml", VarianceFit.Reml),
        ("ml", VarianceFit.MaximumLikelihood),
        ("moment", VarianceFit.Moment),
        ("prasad-rao", VarianceFit.PrasadRao),
        ("adjusted", VarianceFit.Adjusted)).Or("reml");

    public static readonly Option<SquaredBias> Bias = Option.Choice<SquaredBias>(
        "bias",
        "The squared bias in a synthetic or composite estimator's MSE.",
        ("model", SquaredBias.Model),
        ("balanced", SquaredBias.Balanced),
        ("common", SquaredBias.Common),
        ("common-simple", SquaredBias.CommonSimple),
        ("per-area", SquaredBias.PerArea)).Or("model");

    public static readonly Option<MseMethod> Mse = Option.Choice<MseMethod>(
        "mse",
        "How the errors are found. Default: analytic where the method has a formula, else bootstrap.",
        ("analytic", MseMethod.Analytic),
        ("bootstrap", MseMethod.Bootstrap),
        ("jackknife", MseMethod.Jackknife),
        ("none", MseMethod.None));

    public static readonly Option<int> Replicates = Option.Count("replicates", "The number of bootstrap replicates.", 2).Or("500");

    public static readonly Option<BootstrapScheme> Bootstrap = Option.Choice<BootstrapScheme>(
        "bootstrap",
        "How the design is resampled.",
        ("rao-wu-yue", BootstrapScheme.RaoWuYue),
        ("booth-butler-hall", BootstrapScheme.BoothButlerHall)).Or("rao-wu-yue");

    public static readonly Option<double> Level = Option.Number(
        "level", "The intervals' level.", "a number between 0 and 1, such as 0.9", value => value is > 0 and < 1).Or("0.95");

    /// <summary>Those that describe a survey's design.</summary>
    public static readonly Option[] OfSurvey =
    [
        Weight, RescaleWeights, Strata, Cluster, Fpc, SinglePsu, ReplicateWeights, ReplicateScale, .. SurveyOption.OfReplicates,
        .. SurveyOption.OfCalibration, .. SurveyOption.OfTarget, SurveyOption.SubpopulationSize,
    ];

    /// <summary>Those that describe direct estimates in the area file.</summary>
    public static readonly Option[] OfDirectEstimates = [Se, Variance, EffectiveSize, Covariance, SampleSize, Proportion];

    /// <summary>Those that only some methods take.</summary>
    public static readonly Option[] OfMethods =
    [
        Smooth, Fit, Bias, .. CompositeOption.All, Bootstrap,
        .. UnitOption.All, .. AreaModelOption.OfMethods, .. SpaceTimeOption.OfModels,
    ];

    public static readonly Option[] All =
    [
        Survey, Areas, Population, Area, SpaceTimeOption.Period, Formula, Method, Target, Size, .. OfSurvey, .. OfDirectEstimates,
        .. OfMethods, Mse, Replicates, Level, .. PublishingOption.All, SpaceTimeOption.PeriodCorrelation, .. AreaModelOption.OfBenchmark,
        .. PovertyOption.All, .. CheckOption.All, .. MethodComparison.Options,
    ];
}
