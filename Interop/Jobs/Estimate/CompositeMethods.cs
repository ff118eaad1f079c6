using static SaeFast.Jobs.CompositeOption;
using static SaeFast.Jobs.EstimateOption;

namespace SaeFast.Jobs;

/// <summary>The catalogue's synthetic and composite estimators.</summary>
internal static class CompositeMethods
{
    private static readonly OptionRule OneScale = new(
        [AreaModelOption.Transform], "must be logit under --family binomial, which is a model of the log odds.",
        given => IsBinomial(given) && given.Get(AreaModelOption.Transform) is not (Transform.None or Transform.Logit));

    public static IReadOnlyList<Method> All { get; } =
    [
        Entry("synthetic", "The regression on area covariates", [],
            given => IsBinomial(given) && given.Get(AreaModelOption.Transform) == Transform.None
                ? new LogisticSynthetic { Bias = given.Get(Bias) }
                : new Synthetic { Bias = given.Get(Bias), Transform = ScaleOf(given) }),
        Entry("composite-area", "Direct and synthetic, each area estimating its own weight", [],
            given => new AreaWeightComposite { Bias = given.Get(Bias), Transform = ScaleOf(given) }),
        Entry("composite-common", "Direct and synthetic, with one weight for all areas", [],
            given => new CommonWeightComposite { Bias = given.Get(Bias), Transform = ScaleOf(given) }),
        Entry("composite-ssd", "Direct and synthetic, weighted by the area's share of the sample", [Delta],
            given => new SampleSizeComposite { Bias = given.Get(Bias), Transform = ScaleOf(given), Delta = given.Find(Delta) }) with
        {
            Data = $"{Jobs.Method.Either}; sizes",
        },
        Entry("composite-two-step", "Direct and synthetic, weighted in two steps", [],
            given => new TwoStepComposite { Bias = given.Get(Bias), Transform = ScaleOf(given) }),
        Entry("composite-rank", "Borrows from areas with similar synthetic estimates", [Theta, Ranks, Draws, Tune],
            given => new RankComposite
            {
                Bias = given.Get(Bias),
                Transform = ScaleOf(given),
                Theta = given.Find(Theta),
                Draws = given.Find(Ranks) == RankRule.Simulate ? given.Get(Draws) : null,
                Series = given.Find(Ranks) is RankRule.Exact or RankRule.Series ? given.Get(Ranks) == RankRule.Series : null,
                Tuning = given.Find(Tune),
            }) with
        {
            Rules = [OneScale, new([Draws], "needs --ranks simulate.", given => given.Find(Ranks) != RankRule.Simulate)],
        },
    ];

    private static Method Entry(string name, string description, Option[] own, Func<Arguments, Estimator> create) => new(
        name, description, Jobs.Method.Either,
        [Smooth, Bias, Bootstrap, AreaModelOption.Select, AreaModelOption.Transform, UnitOption.Family, .. own],
        input => create(input.Given))
    {
        Choices = [FayHerriotMethod.Scales, Choices.Of(UnitOption.Family, Family.Gaussian, Family.Binomial)],
        Rules = [OneScale],
    };

    private static bool IsBinomial(Arguments given) => given.Get(UnitOption.Family) == Family.Binomial;

    private static Transform ScaleOf(Arguments given) => IsBinomial(given) ? Transform.Logit : given.Get(AreaModelOption.Transform);
}
