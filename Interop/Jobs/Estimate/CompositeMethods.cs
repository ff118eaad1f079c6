using static SaeFast.Jobs.CompositeOption;
using static SaeFast.Jobs.EstimateOption;

namespace SaeFast.Jobs;

/// <summary>The catalogue's synthetic and composite estimators.</summary>
internal static class CompositeMethods
{
    private static readonly Option[] OfRegression = [AreaModelOption.Select, AreaModelOption.Transform, UnitOption.Family];

    private static readonly Option[] OfSource = [CompositeOption.Synthetic, SyntheticVariance, SyntheticMethod];

    private static readonly OptionRule OneScale = new(
        [AreaModelOption.Transform], "must be logit under --family binomial, which is a model of the log odds.",
        given => IsBinomial(given) && given.Get(AreaModelOption.Transform) is not (Transform.None or Transform.Logit));

    private static readonly OptionRule[] Rules =
    [
        OneScale,
        OptionRule.Needs(CompositeOption.Synthetic, SyntheticVariance),
        new([CompositeOption.Synthetic], "names a column of the area file, so it needs --areas.",
            given => !given.Has(EstimateOption.Areas)),
        new([SyntheticMethod], $"and {CompositeOption.Synthetic} both give the synthetic part. Leave one out.",
            given => given.Has(CompositeOption.Synthetic)),
        new([SyntheticMethod], "needs --survey, since only its replicates show how that method's errors go with the direct ones.",
            given => !OptionRules.HasSurvey(given)),
        new([SyntheticMethod], "fh is fitted again to each response's own replicates, which a joint model of cbind() cannot be.",
            given => OptionRules.IsJoint(given) && SourceOf(given) == FayHerriotMethod.Entry),
    ];

    public static IReadOnlyList<Method> All { get; } =
    [
        Entry("synthetic", "The regression on area covariates", [], _ => new Estimators.Synthetic()),
        Entry("composite-area", "Direct and synthetic, each area estimating its own weight", [], _ => new AreaWeightComposite()),
        Entry("composite-common", "Direct and synthetic, with one weight for all areas", [FixedWeight],
            given => new CommonWeightComposite { Weight = given.Find(FixedWeight) }),
        Entry("composite-ssd", "Direct and synthetic, weighted by the area's share of the sample", [Delta, Tune],
            given => new SampleSizeComposite { Delta = given.Find(Delta), Tuning = given.Find(Tune) }) with
        {
            Data = $"{Jobs.Method.Either}; sizes",
        },
        Entry("composite-two-step", "Direct and synthetic, weighted in two steps", [Tune],
            given => new TwoStepComposite { Tuning = given.Find(Tune) }),
        Entry("composite-rank", "Borrows from areas with similar synthetic estimates", [Theta, Ranks, Draws, Tune],
            given => new RankComposite
            {
                Theta = given.Find(Theta),
                Draws = given.Find(Ranks) == RankRule.Simulate ? given.Get(Draws) : null,
                Series = given.Find(Ranks) is RankRule.Exact or RankRule.Series ? given.Get(Ranks) == RankRule.Series : null,
                Tuning = given.Find(Tune),
            }) with
        {
            Rules = [.. Rules, new([Draws], "needs --ranks simulate.", given => given.Find(Ranks) != RankRule.Simulate)],
        },
    ];

    /// <summary>The method that --synthetic-method names, if it is given.</summary>
    public static Method? SourceOf(Arguments given)
    {
        Method? source = given.Has(SyntheticMethod) ? Jobs.Method.Find(given.Get(SyntheticMethod)) : null;
        string? fault = source?.Name switch
        {
            "direct" or "ht" or "nonresponse-ratio" => "is a direct estimate, and borrows nothing from other areas",
            "hb" or "ebp" or "simultaneous" => "takes its errors from its own model, and has no design replicates to give a composite's",
            string name when name.StartsWith("composite-", StringComparison.Ordinal) => "is a composite of the direct estimates already",
            _ => null,
        };
        return fault is null ? source : throw new InputException(
            $"{SyntheticMethod} {source!.Name} {fault}. Name a method such as unit-synthetic, ratio-synthetic, or fh with --fixed-only.");
    }

    /// <summary>A catalogue entry as it is in a run. A composite on another method reads what that one does, and has its options.</summary>
    public static Method InRun(Method entry, Arguments given)
    {
        if (!entry.Options.Contains(SyntheticMethod) || SourceOf(given) is not Method source)
        {
            return entry;
        }

        Option[] inherited = [.. source.Options.Except(entry.Options.Except(OfRegression))];
        return entry with
        {
            Options = [.. entry.Options.Except(OfRegression), .. inherited],
            Choices =
            [
                .. entry.Choices.Where(own => !OfRegression.Contains(own.Option)),
                .. source.Choices.Where(own => inherited.Contains(own.Option)),
            ],
            Limits = [.. entry.Limits, .. source.Limits],
            Rules = [.. entry.Rules.Except([OneScale]), .. source.Rules],
            Requires = source.Requires,
            NeedsOf = source.NeedsOf,
            AddsUnits = source.AddsUnits,
            TakesEffects = source.TakesEffects,
            Ignores = source.Ignores,
            LacksFormula = _ => true,
        };
    }

    private static Method Entry(string name, string description, Option[] own, Func<Arguments, CompositeEstimator> create) => new(
        name, description, Jobs.Method.Either, [Smooth, Bias, Bootstrap, .. OfRegression, .. OfSource, .. own],
        input => Make(create(input.Given), input))
    {
        NeedsOf = given => given.Has(CompositeOption.Synthetic) ? Needs.Nothing : Needs.AreaCovariates,
        Choices = [FayHerriotMethod.Scales, Choices.Of(UnitOption.Family, Family.Gaussian, Family.Binomial)],
        Limits =
        [
            new(OfRegression, $"belongs to the regression, whose place {CompositeOption.Synthetic} takes.",
                given => given.Has(CompositeOption.Synthetic)),
            new([Tune], "does not apply to a constant that is given.", given => own.Intersect([Delta, Theta]).Any(given.Has)),
        ],
        Rules = Rules,
    };

    /// <summary>Gives a composite its synthetic part and its squared bias.</summary>
    private static CompositeEstimator Make(CompositeEstimator composite, MethodInput input)
    {
        (Arguments given, SyntheticPart? source) = (input.Given, PartOf(input));
        bool isLogistic = source is null && IsBinomial(given);
        Transform scale = source is not null ? Transform.None : isLogistic ? Transform.Logit : given.Get(AreaModelOption.Transform);
        return isLogistic && composite is Estimators.Synthetic && given.Get(AreaModelOption.Transform) == Transform.None
            ? new LogisticSynthetic { Bias = given.Get(Bias) }
            : composite.WithPartsOf(new Estimators.Synthetic { Bias = given.Get(Bias), Transform = scale, Source = source });
    }

    private static SyntheticPart? PartOf(MethodInput input) =>
        SourceOf(input.Given) is Method source
            ? SyntheticPart.Of(source.Create(input.Under(input.Given.Without([Bias, .. OfSource]))))
        : input.AreaFile?.Synthetic(input.Areas) is not double[] estimates ? null
        : input.Variables.Count == 1 ? SyntheticPart.Given(estimates, input.AreaFile.SyntheticVariances(input.Areas))
        : throw new InputException($"{CompositeOption.Synthetic} holds one variable's estimates, but the run has several. Run each apart.");

    private static bool IsBinomial(Arguments given) => given.Get(UnitOption.Family) == Family.Binomial;
}
