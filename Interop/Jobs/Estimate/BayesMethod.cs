using static SaeFast.Jobs.AreaModelOption;
using static SaeFast.Jobs.EstimateOption;

namespace SaeFast.Jobs;

/// <summary>The catalogue's entry for hb.</summary>
internal static class BayesMethod
{
    public static Method Entry { get; } = new Method(
        "hb", "The hierarchical Bayes area-level model", $"{Jobs.Method.Either}, or counts",
        [
            Smooth, Select, UnitOption.Family, AreaModelOption.Link, Exposure, Prior, CoefficientPriors, DrawsFile, FixedOnly,
            SamplingEffects, .. SpaceTimeOption.OfModels,
        ],
        Create)
    {
        Choices = [Choices.Of(UnitOption.Family, Family.Gaussian, Family.Poisson, Family.Binomial)],
        Requires = Requirements,
        Ignores = given => given.Get(SamplingEffects) ? [Smooth]
            : IsBinomial(given) && OptionRules.HasSurvey(given) ? [Smooth]
            : [Covariance],
        Rules =
        [
            new([Exposure], "needs --link log-share or --family poisson.", given => !OptionRules.IsPoisson(given) && !AreShares(given)),
            new([Exposure], "is for the area file's counts. A survey's means are rates already, and --target total makes them counts.",
                given => OptionRules.IsPoisson(given) && OptionRules.HasSurvey(given)),
            new([SamplingEffects], "is what a design adds to the variance of counts. Give --family poisson, and --survey or --variance.",
                given => !OptionRules.IsPoisson(given) || OptionRules.AreCounts(given)),
            new([AreaModelOption.Link], "can only be log for counts.",
                given => OptionRules.IsPoisson(given) && given.Get(AreaModelOption.Link) != Estimators.Link.Log),
            new([AreaModelOption.Link], "can only be logit for --family binomial, since the others let a chance leave [0, 1].",
                given => IsBinomial(given) && given.Get(AreaModelOption.Link) != Estimators.Link.Logit),
            new([Select], "does not go with cbind(): each outcome would choose its own terms, but the joint model has one set for all.",
                OptionRules.IsJoint),
        ],
    }.WithEnsembles();

    /// <summary>A table's sampling effects are what its variances have beyond those of the cases among n of c people.</summary>
    private static Option[] Requirements(Arguments given) =>
        given.Get(SamplingEffects) && OptionRules.IsPoisson(given) && (given.Has(Se) || given.Has(Variance))
            ? [Exposure, SampleSize, .. OptionRules.IsJoint(given) ? [Covariance] : (Option[])[]]
            : AreShares(given) ? [Exposure] : [];

    private static bool AreShares(Arguments given) => given.Get(AreaModelOption.Link) == Estimators.Link.LogShare;

    private static bool IsBinomial(Arguments given) => given.Get(UnitOption.Family) == Family.Binomial;

    private static bool IsLinked(Arguments given) => SpaceTimeOption.AreAskedFor(given) || IsBinomial(given);

    /// <summary>Whether the model runs Markov chains, whose traces a report shows.</summary>
    private static bool RunsChains(Arguments given) => !IsLinked(given) && given.Get(Prior).Rate is null
        && (given.Get(AreaModelOption.Link) != Estimators.Link.Identity || OptionRules.IsPoisson(given));

    private static HierarchicalBayes Create(MethodInput input) => new()
    {
        Family = input.Given.Get(UnitOption.Family),
        Link = input.Given.Get(AreaModelOption.Link),
        Structure = StructureOf(input),
        Exposures = input.AreaFile?.Exposures(input.Areas),
        GivenPrior = input.Given.Has(Prior) ? input.Given.Get(Prior) : null,
        CoefficientPriors = input.Once(CoefficientPriors, () => PriorsOf(input.Run)),
        Outcomes = input.Outcomes(),
        CountsAreWeighted = !OptionRules.AreCounts(input.Given),
        SamplingEffects = input.Given.Get(SamplingEffects),
        SamplingCovariances = input.Given.Has(Covariance) ? input.AreaFile!.Covariances(input.Areas) : null,
        FixedOnly = input.Given.Get(FixedOnly),
        KeepDraws = input.Given.Has(DrawsFile) || (input.Run.Detail == Detail.Report && RunsChains(input.Given)),
    };

    private static EffectStructure? StructureOf(MethodInput input)
    {
        if (IsLinked(input.Given))
        {
            PeriodEffects effects = input.Given.Find(SpaceTimeOption.PeriodEffects) ?? PeriodEffects.RandomWalk;
            return input.Geography.Structure with { PeriodEffects = effects };
        }

        if (input.Given.Has(SpaceTimeOption.Period))
        {
            input.Run.Warn("hb treats an area's periods as unrelated areas. --period-effects walk links them.");
        }

        return null;
    }

    private static Dictionary<string, (double, double)> PriorsOf(JobRun run)
    {
        Dictionary<string, (double, double)> priors = [];
        if (run.Open(CoefficientPriors, "coefficient") is TableSource source)
        {
            Selection selection = new(source);
            Selection.Field Column(string name, bool asText) => selection.Add(source.Find(name, CoefficientPriors), asText);
            (Selection.Field names, Selection.Field means, Selection.Field deviations) =
                (Column("coefficient", true), Column("mean", false), Column("sd", false));
            selection.ReadAll(run);
            names.Complete("a coefficient's name");
            means.Complete("a mean").Check(mean => Math.Abs(mean) <= 1e60, "A mean may be at most 1e60.");
            deviations.Complete("a standard deviation").Check(sd => sd is >= 1e-60 and <= 1e60, "A standard deviation must be positive.");
            for (int row = 0; row < selection.RowCount; row++)
            {
                if (!priors.TryAdd(names.Text[row]!, (means.Numbers[row], deviations.Numbers[row])))
                {
                    throw names.Fault(row, "This coefficient is listed twice. Keep one row for it.");
                }
            }
        }

        return priors;
    }
}
