using static SaeFast.Jobs.AreaModelOption;
using static SaeFast.Jobs.EstimateOption;

namespace SaeFast.Jobs;

/// <summary>The catalogue's area-level models.</summary>
internal static class AreaModels
{
    private const string Either = "A survey, or direct estimates in --areas";

    public static IReadOnlyList<Method> All { get; } =
    [
        new("fh", "The Fay-Herriot area-level model", Either,
            [Smooth, Fit, AreaModelOption.Transform, FixedOnly, Select, SpaceTimeOption.Neighbours, SpaceTimeOption.PeriodEffects],
            FayHerriotOf)
        {
            Transforms = [Estimators.Transform.None, Estimators.Transform.Log, Estimators.Transform.Arcsin, Estimators.Transform.Logit],
        },
        new("hb", "The hierarchical Bayes area-level model", $"{Either}, or counts",
            [Smooth, Select, UnitOption.Family, AreaModelOption.Link, Exposure, Prior, CoefficientPriors, DrawsFile],
            input => new HierarchicalBayes
            {
                Family = input.Given.Get(UnitOption.Family),
                Link = input.Given.Get(AreaModelOption.Link),
                Exposures = input.AreaFile?.Exposures(input.Areas),
                Prior = input.Given.Get(Prior),
                CoefficientPriors = input.Once(CoefficientPriors, () => PriorsOf(input.Run)),
                Outcomes = input.Outcomes(),
                KeepDraws = input.Given.Has(DrawsFile) || (input.Run.Detail == Detail.Report
                    && (input.Given.Get(AreaModelOption.Link) != Estimators.Link.Identity
                        || input.Given.Get(UnitOption.Family) != Family.Gaussian)),
            })
        {
            Families = [Family.Gaussian, Family.Poisson],
        },
    ];

    public static Benchmark? BenchmarkOf(MethodInput input) => input.Given.Find(AreaModelOption.Benchmark) is not BenchmarkRule rule ? null
        : input.Variables.Count > 1 && input.Given.Has(BenchmarkTo)
            ? throw new InputException($"{BenchmarkTo} holds one variable's targets, but the response has several categories.")
        : new Benchmark(
            rule, input.Geography.WithinPeriods(input.AreaFile?.Groups(input.Areas, input.Run.Warn)), input.AreaFile?.Targets(input.Areas));

    private static Estimator FayHerriotOf(MethodInput input) => SpaceTimeOption.Apply(input.Given)
        ? new SpaceTimeFayHerriot
        {
            Neighbours = input.Geography.Neighbours,
            Panel = input.Geography.Panel,
            FixedPeriods = input.Given.Get(SpaceTimeOption.PeriodEffects) == "fixed",
            PeriodMeans = input.Given.Get(SpaceTimeOption.PeriodEffects) == "both",
        }
        : input.Outcomes() is [_, ..] outcomes
        ? new MultivariateFayHerriot(outcomes, input.Given.Has(Covariance) ? input.AreaFile!.Covariances(input.Areas) : null)
        {
            FixedOnly = input.Given.Get(FixedOnly),
        }
        : new FayHerriot
        {
            VarianceFit = input.Given.Get(Fit),
            Transform = input.Given.Get(AreaModelOption.Transform),
            FixedOnly = input.Given.Get(FixedOnly),
        };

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
