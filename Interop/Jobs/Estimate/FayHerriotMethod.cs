using static SaeFast.Jobs.AreaModelOption;
using static SaeFast.Jobs.EstimateOption;

namespace SaeFast.Jobs;

/// <summary>The catalogue's entry for fh.</summary>
internal static class FayHerriotMethod
{
    public static readonly Choices Scales = Choices.Of(
        AreaModelOption.Transform,
        Estimators.Transform.None, Estimators.Transform.Log, Estimators.Transform.Arcsin, Estimators.Transform.Logit);

    public static Method Entry { get; } = new Method(
        "fh", "The Fay-Herriot area-level model", Jobs.Method.Either,
        [Smooth, Fit, AreaModelOption.Transform, FixedOnly, Select, .. SpaceTimeOption.OfModels],
        Create)
    {
        Choices = [Scales],
        HasJackknife = true,
        TakesEffects = SubAreas.AreInFormula,
        Requires = given => IsJoint(given) && !OptionRules.HasSurvey(given) ? [Covariance] : [],
        Ignores = given => IsLinked(given) ? [Covariance] : [],
        Rules =
        [
            new([EstimateOption.Formula], "has an effect of groups, which fh takes from the area file. Give --areas.",
                given => SubAreas.GroupOf(given) is not null && !given.Has(EstimateOption.Areas)),
            new([Fit], "must be reml, ml or adjusted here: one moment equation cannot give several variances or a correlation.",
                given => given.Get(Fit) is VarianceFit.Moment or VarianceFit.PrasadRao && (IsLinked(given) || IsJoint(given))),
            new([Mse], "jackknife leaves out areas that are independent of the rest, and under --neighbours none is. Give bootstrap.",
                given => given.Find(Mse) == MseMethod.Jackknife && given.Has(SpaceTimeOption.Neighbours)),
        ],
    }.WithEnsembles();

    private static bool IsLinked(Arguments given) =>
        given.Has(SpaceTimeOption.Neighbours) || given.Has(SpaceTimeOption.Period) || SubAreas.GroupOf(given) is not null;

    private static bool IsJoint(Arguments given) => OptionRules.IsJoint(given) && !IsLinked(given);

    private static Estimator Create(MethodInput input)
    {
        Arguments given = input.Given;
        (VarianceFit fit, Transform scale, bool fixedOnly) = (given.Get(Fit), given.Get(AreaModelOption.Transform), given.Get(FixedOnly));
        if (IsJoint(given))
        {
            return new MultivariateFayHerriot(input.Outcomes(), given.Has(Covariance) ? input.AreaFile!.Covariances(input.Areas) : null)
            {
                VarianceFit = fit,
                Transform = scale,
                FixedOnly = fixedOnly,
            };
        }

        if (!IsLinked(given))
        {
            return new FayHerriot { VarianceFit = fit, Transform = scale, FixedOnly = fixedOnly };
        }

        if (OptionRules.IsJoint(given))
        {
            input.Run.Warn("With neighbours, periods or groups, fh models each response of cbind() apart.");
        }

        PeriodEffects periods = given.Get(SpaceTimeOption.PeriodEffects);
        return new SpaceTimeFayHerriot
        {
            Neighbours = input.Geography.Neighbours,
            Panel = input.Geography.Panel,
            FixedPeriods = periods == PeriodEffects.Fixed,
            PeriodMeans = periods == PeriodEffects.Both,
            RandomWalk = periods == PeriodEffects.RandomWalk,
            Groups = SubAreas.GroupOf(given) is null ? null : input.AreaFile!.Parents(input.Areas, input.Run.Warn),
            VarianceFit = fit,
            Transform = scale,
            FixedOnly = fixedOnly,
        };
    }
}
