using static SaeFast.Jobs.EstimateOption;

namespace SaeFast.Jobs;

/// <summary>Says in words what was run on one variable, for a reader who has not seen the command.</summary>
internal sealed class RunAccount(Arguments given, AreaData data, AreaList areas, List<MethodResult> results)
{
    private string Row => given.Has(SpaceTimeOption.Period) ? "area-period" : "area";

    public (string Topic, string Text)[] Facts() =>
    [
        ("Estimated", Subject()),
        ("Formula", Typed(EstimateOption.Formula)),
        ("Data", Sentences(Files())),
        ("Sample", Sample()),
        ("Design", Sentences(Design())),
        .. results.Select(result => ($"Method {result.Method}", Describe(result))),
        .. given.Has(AreaModelOption.Benchmark) ? [("Benchmark", Benchmark())] : ((string, string)[])[],
    ];

    private static string Sentences(IEnumerable<string?> parts) =>
        string.Join(' ', parts.OfType<string>().Select(part => $"{part}."));

    private static string Counted(double count, string noun) => Invariant($"{count:N0} {noun}{(count == 1 ? "" : "s")}");

    private string Typed(Option option) => (string)given.Given[option.Name]!;

    /// <summary>Some words and then the option's value. Null if the option was not given.</summary>
    private string? With(string words, Option option) => given.Has(option) ? $"{words} {Typed(option)}" : null;

    private string Subject()
    {
        bool isProportion = data.Samples?.Survey.IsBinary ?? AreaModelOption.AreProportions(given);
        string mean = isProportion ? "The proportion" : "The mean";
        string what = With("The indicators", PovertyOption.Indicators)
            ?? (data.Target == Estimators.Target.Total ? "The total" : With("The ratio to", SurveyOption.Denominator) ?? mean);
        string keys = string.Join(" and ", SpaceTimeOption.Keys(given));
        return Sentences(
        [
            Invariant($"{what} in each {keys}, with {100 * given.Get(Level):0.###}% intervals"),
            With("Only units where", SurveyOption.Where),
            With("Poverty line:", PovertyOption.Line),
            With("People are counted by", PovertyOption.HouseholdSize),
            With("Further levels:", PublishingOption.Aggregate),
        ]);
    }

    private IEnumerable<string?> Files() =>
    [
        With("Survey:", EstimateOption.Survey),
        With("Areas:", EstimateOption.Areas),
        With("Register:", Population),
    ];

    private string Sample()
    {
        double[] all = results[0].Facts.SampleSizes;
        int[] published = areas.ResultOrder;
        int sampled = published.Count(area => all[area] > 0 || !double.IsNaN(data.Direct.Values[area]));
        string where = Invariant($"{sampled:N0} of {Counted(published.Length, Row)}");
        double[] sizes = [.. published.Select(area => all[area]).Where(n => n > 0).Order()];
        if (sizes.Length == 0)
        {
            return $"Direct estimates in {where}.";
        }

        double median = (sizes[(sizes.Length - 1) / 2] + sizes[sizes.Length / 2]) / 2;
        int fitOnly = areas.Count - published.Length;
        double others = all.Where(n => n > 0).Sum() - sizes.Sum();
        return Sentences(
        [
            Invariant($"{Counted(sizes.Sum(), "unit")} in {where}: from {sizes[0]:N0} to {sizes[^1]:N0} in each, ")
                + Invariant($"with a median of {median:#,0.#}"),
            fitOnly == 0 ? null : $"Only the fit uses the {Counted(others, "unit")} of {Counted(fitOnly, Row)} that the register lacks",
        ]);
    }

    private IEnumerable<string?> Design()
    {
        if (data.Samples?.Design is not SurveyDesign design)
        {
            return
            [
                "The area file holds the direct estimates, which were made elsewhere",
                With("Standard errors:", Se),
                With("Variances:", Variance),
                With("Effective sample sizes:", EffectiveSize),
            ];
        }

        string weights = With("Weights:", Weight) ?? (given.Has(Fpc) ? "Weights follow from the fpc" : "Equal weights");
        string? calibration = With("Calibrated to", SurveyOption.Calibrate) ?? With("Calibrated already on", SurveyOption.CalibratedOn);
        if (design.ReplicateWeights is double[][] replicates)
        {
            string kind = given.Has(SurveyOption.ReplicateType) ? $" ({Typed(SurveyOption.ReplicateType)})" : "";
            return [Counted(replicates.Length, "replicate weight") + kind, weights, calibration];
        }

        int strata = design.Psus.StratumCount;
        return
        [
            given.Has(Strata) ? Invariant($"{strata:N0} {(strata == 1 ? "stratum" : "strata")} ({Typed(Strata)})") : "No strata",
            given.Has(Cluster) ? $"{Counted(design.Psus.PsuCount, "primary cluster")} ({Typed(Cluster)})" : "No clusters",
            weights,
            With("Finite population correction:", Fpc) ?? "No finite population correction",
            calibration,
        ];
    }

    private string Describe(MethodResult result)
    {
        if (result.Method == "direct" && data.Samples is null)
        {
            return "The area file's own estimates and errors.";
        }

        Method method = Jobs.Method.Find(result.Method, given);
        string[] settings = [.. method.Options.Except(method.Ignores(given))
            .Where(option => given.Has(option) && method.Takes(option, given))
            .Select(option => option.Kind == OptionKind.Flag ? $"{option}" : $"{option} {Typed(option)}")];
        string errors = result.Estimates.MseMethod switch
        {
            MseMethod.None => "No errors",
            MseMethod.Bootstrap => "Errors by a bootstrap",
            MseMethod.Jackknife => "Errors by a jackknife",
            _ when method == BayesMethod.Entry => "Errors from the posterior",
            _ => result.Estimates.AreDesignBased ? "Errors from the design" : "Errors by a formula",
        };
        return Sentences([method.Description + (settings is [] ? "" : $", with {string.Join(' ', settings)}"), errors]);
    }

    private string Benchmark() => Sentences(
    [
        $"The estimates are moved by a {Typed(AreaModelOption.Benchmark)} so that they add up",
        With("Groups:", AreaModelOption.BenchmarkBy),
        With("Targets:", AreaModelOption.BenchmarkTo),
    ]);
}
