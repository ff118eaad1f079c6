using System.Globalization;
using static SaeFast.Jobs.EstimateOption;

namespace SaeFast.Jobs;

/// <summary>The options of the area-level models, and of benchmarking.</summary>
internal static class AreaModelOption
{
    public static readonly Option<Transform> Transform = Option.Choice<Transform>(
        "transform",
        "The scale on which the model of fh, a composite or ebp holds. Default: log for ebp, and else none.",
        ("none", Estimators.Transform.None),
        ("log", Estimators.Transform.Log),
        ("arcsin", Estimators.Transform.Arcsin),
        ("logit", Estimators.Transform.Logit),
        ("shifted-log", Estimators.Transform.ShiftedLog),
        ("box-cox", Estimators.Transform.BoxCox));

    public static readonly Option<bool> FixedOnly =
        Option.Flag("fixed-only", "Give the mixed model's regression alone, with no area effects.");

    public static readonly Option<InformationCriterion> Select = Option.Choice<InformationCriterion>(
        "select", "Choose among the formula's terms, stepwise.", ("aic", InformationCriterion.Aic), ("bic", InformationCriterion.Bic));

    public static readonly Option<Link> Link = Option.Choice<Link>(
        "link",
        "The function of an area's value that hb's regression describes.",
        ("identity", Estimators.Link.Identity),
        ("log", Estimators.Link.Log),
        ("logit", Estimators.Link.Logit),
        ("log-share", Estimators.Link.LogShare)).Or("identity");

    public static readonly Option<string> Exposure =
        Option.Column("exposure", "The area file's c, for --link log-share or --family poisson.");

    public static readonly Option<bool> SamplingEffects = Option.Flag(
        "sampling-effects", "Give weighted counts a second effect, for what the design adds to their variances and covariances.");

    public static readonly Option<VariancePrior> Prior = new Option<VariancePrior>(
        "prior",
        "PRIOR",
        "hb's prior of the area variance: uniform-sd, uniform-variance, inverse-gamma:a,b, half-t:s,df, "
        + "or pc:u,alpha for P(sd > u) = alpha. With neighbours, linked periods or --family binomial, the default is a pc prior, "
        + "and with over 10 responses half-t:1,10.",
        ParsePrior).Or("uniform-sd");

    public static readonly Option<string> CoefficientPriors = Option.Input(
        "coefficient-priors", "Normal priors for hb, in the columns coefficient, mean and sd. Other coefficients have flat ones.");

    public static readonly Option<string> DrawsFile = Option.Output("posterior-draws", "Write hb's draws to this file.");

    public static readonly Option<BenchmarkRule> Benchmark = Option.Choice<BenchmarkRule>(
        "benchmark", "Move the estimates so that they add up.", ("ratio", BenchmarkRule.Ratio), ("difference", BenchmarkRule.Difference));

    public static readonly Option<string> BenchmarkBy =
        Option.Text("benchmark-by", "COL[,COL]", "The area file's groups, in each of which they add up. Several levels must be nested, "
            + "and all stands for the whole.");

    public static readonly Option<string> BenchmarkTo = Option.Column(
        "benchmark-to", "The area file's target for the area's highest group. Without it, that of the survey or the direct estimates.");

    public static readonly Option[] OfMethods =
        [Transform, FixedOnly, Select, Link, Exposure, SamplingEffects, Prior, CoefficientPriors, DrawsFile];

    public static readonly Option[] OfBenchmark = [Benchmark, BenchmarkBy, BenchmarkTo];

    /// <summary>Whether the options say that an area file's direct estimates are proportions.</summary>
    public static bool AreProportions(Arguments given) => given.Get(Proportion) || given.Get(Link) == Estimators.Link.Logit
        || given.Get(Transform) is Estimators.Transform.Arcsin or Estimators.Transform.Logit;

    private static VariancePrior ParsePrior(string text)
    {
        static double Number(string part) =>
            double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : 0;
        return text.ToLowerInvariant().Split([':', ','], StringSplitOptions.TrimEntries) switch
        {
            ["uniform-sd"] => VariancePrior.UniformStandardDeviation,
            ["uniform-variance"] => VariancePrior.UniformVariance,
            ["inverse-gamma", string a, string b] when Number(a) is > 0 and <= 1e6 && Number(b) is > 0 and <= 1e60 =>
                VariancePrior.InverseGamma(Number(a), Number(b)),
            ["half-t", string s, string df] when Number(s) is >= 1e-30 and <= 1e30 && Number(df) is >= 1 and <= 1000 =>
                VariancePrior.HalfT(Number(s), Number(df)),
            ["pc", string u, string alpha] when Number(u) is >= 1e-60 and <= 1e60 && Number(alpha) is > 0 and < 1 =>
                VariancePrior.PenalisedComplexity(Number(u), Number(alpha)),
            _ => throw Option.Refusal(
                "prior",
                "uniform-sd, uniform-variance, inverse-gamma:a,b with two positive numbers, half-t:s,df with a positive scale and "
                + "1 to 1,000 degrees of freedom, or pc:u,alpha with a positive limit and a chance between 0 and 1",
                text),
        };
    }
}
