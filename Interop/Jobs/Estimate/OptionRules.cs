using static SaeFast.Jobs.AreaModelOption;
using static SaeFast.Jobs.EstimateOption;
using static SaeFast.Jobs.SurveyOption;

namespace SaeFast.Jobs;

/// <summary>What estimate's options need of each other, whatever the method. A method's own limits are in its entry.</summary>
internal static class OptionRules
{
    private static readonly OptionRule[] All =
    [
        new([.. OfDirectEstimates], "describes direct estimates in the area file, but with --survey they come from the survey.", HasSurvey),
        new([.. OfSurvey], "describes a survey, so it needs --survey.", given => !HasSurvey(given)),
        new([EffectiveSize, Proportion], "does not apply to counts.", IsPoisson),
        new([Covariance, Smooth], "does not apply to counts, unless --se or --variance gives their errors.", AreCounts),
        new([Size, Exposure, BenchmarkBy, BenchmarkTo, SubpopulationSize, CheckOption.Reference],
            "names a column of the area file, so it needs --areas.", given => !given.Has(EstimateOption.Areas)),

        new([SpaceTimeOption.PeriodCorrelation], "is a number, or else a column of the area file, which needs --areas.",
            given => SpaceTimeOption.CorrelationOf(given) is null && !given.Has(EstimateOption.Areas)),

        new([RescaleWeights], "needs --weight or --fpc.", given => !given.Has(Weight) && !given.Has(Fpc)),
        OptionRule.Needs(Calibrate, Totals, Distance, Bounds),
        OptionRule.Needs(Weight, CalibratedOn),
        new([CalibratedOn], "would undo the earlier calibration. Add its terms to --calibrate.", given => given.Has(Calibrate)),
        new([Calibrate], "needs --totals or --population.", given => !given.Has(Totals) && !given.Has(Population)),
        new([WeightsOut], "needs --calibrate, --rescale-weights, or weights that follow from --fpc.", given => !MakesWeights(given)),

        new([SubpopulationSize], "needs --where or --denominator.", given => !OfTarget.Any(given.Has)),
        new([Denominator], "does not go with --indicator, which sets the target.", given => given.Has(PovertyOption.Indicators)),
        new([.. PovertyOption.All], "needs --survey, and one response.", given => !HasSurvey(given) || IsJoint(given)),
        new([PovertyOption.Line], "needs --indicator headcount, gap or severity.", given => !PovertyOption.NeedsLine(given)),
        OptionRule.Needs(PovertyOption.Indicators, PovertyOption.HouseholdSize),
        new([PovertyOption.Indicators], "headcount, gap and severity need --poverty-line.",
            given => PovertyOption.NeedsLine(given) && !given.Has(PovertyOption.Line)),

        OptionRule.Needs(AreaModelOption.Benchmark, BenchmarkBy, BenchmarkTo),
        new([BenchmarkTo], "holds one variable's targets, so it cannot serve cbind().", IsJoint),
        new([Covariance], "needs several responses in cbind().", given => !IsJoint(given)),

        OptionRule.Needs(SpaceTimeOption.Period, SpaceTimeOption.PeriodEffects, SpaceTimeOption.PeriodCorrelation),
        new([PublishingOption.RanksOfAreas, PublishingOption.Exceeds], "needs the estimates' errors, so it does not go with --mse none.",
            given => given.Find(Mse) == MseMethod.None),
        new([SpaceTimeOption.Period], "is one of the area columns too. Take it out of --area.",
            given => given.Get(Area).Contains(given.Get(SpaceTimeOption.Period))),
        new([CheckOption.MapKey], "needs --map.", given => !given.Has(CheckOption.Map) && !given.Has(SpaceTimeOption.Neighbours)),
        new([CheckOption.LeastSample], "needs --sample-size.", given => !HasSurvey(given) && !given.Has(SampleSize)),
    ];

    public static bool IsJoint(Arguments given) => given.Get(EstimateOption.Formula).Responses.Count > 1;

    public static bool IsPoisson(Arguments given) => given.Get(UnitOption.Family) == Family.Poisson;

    /// <summary>Whether the area file has counts that are their own variances, and so are not weighted.</summary>
    public static bool AreCounts(Arguments given) => IsPoisson(given) && !HasSurvey(given) && !given.Has(Se) && !given.Has(Variance);

    public static bool HasSurvey(Arguments given) => given.Has(EstimateOption.Survey);

    public static void Check(Arguments given)
    {
        if (!HasSurvey(given) && !given.Has(EstimateOption.Areas))
        {
            throw new InputException("estimate needs --survey, or --areas with direct estimates in it.");
        }

        Array.ForEach(All, rule => rule.Check(given));
        bool areBinomialCounts = given.Get(UnitOption.Family) == Family.Binomial && given.Has(SampleSize)
            && !given.Has(Se) && !given.Has(Variance);
        if (!HasSurvey(given) && !AreCounts(given) && !areBinomialCounts)
        {
            given.RequireOne("Without --survey, estimate", Se, Variance, EffectiveSize);
        }

        CheckReplicates(given);
        if (SpaceTimeOption.Keys(given).FirstOrDefault(name => EstimateTable.HasColumn(name, given)) is string taken)
        {
            throw new InputException($"The area column cannot be called {Phrases.Quote(taken)}, as a column of the result is. Rename it.");
        }
    }

    private static bool MakesWeights(Arguments given) =>
        given.Has(Calibrate) || given.Get(RescaleWeights) || (given.Has(Fpc) && !given.Has(Weight));
}
