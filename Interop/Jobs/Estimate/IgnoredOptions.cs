using static SaeFast.Jobs.EstimateOption;

namespace SaeFast.Jobs;

/// <summary>Names the methods whose results do not depend on an option that was given.</summary>
internal static class IgnoredOptions
{
    /// <summary>Warns once for each set of methods, of all the options that just those ignore.</summary>
    /// <param name="run">The run.</param>
    /// <param name="methods">Its methods, each with the kind of errors that it gave, where that is known.</param>
    public static void Warn(JobRun run, IEnumerable<(Method Method, MseMethod? Errors)> methods)
    {
        IEnumerable<(string Option, string[] Methods)> ignored = methods
            .SelectMany(own => Of(run.Arguments, own.Method, own.Errors), (own, option) => (own.Method.Name, option))
            .GroupBy(pair => pair.option, pair => pair.Name, (option, names) => (option, names.Distinct().ToArray()));
        foreach (IGrouping<string, (string Option, string[] Methods)> group in ignored.GroupBy(own => string.Join(", ", own.Methods)))
        {
            string verb = group.First().Methods.Length > 1 ? "ignore" : "ignores";
            run.Warn($"{group.Key} {verb} {string.Join(", ", group.Select(own => own.Option))}.");
        }
    }

    private static IEnumerable<string> Of(Arguments given, Method method, MseMethod? errors)
    {
        bool hasNoErrors = given.Find(Mse) == MseMethod.None;
        bool drawsNothing = (errors is not (null or MseMethod.Bootstrap) && !method.TunesOnReplicates(given))
            || (given.Has(ReplicateWeights) && method.Options.Contains(Bootstrap));
        Option[] options =
        [
            .. OfMethods.Where(option => !method.Takes(option, given)),
            .. method.Ignores(given),
            .. method.Name is "direct" or "ht" && OptionRules.HasSurvey(given) ? [SpaceTimeOption.PeriodCorrelation] : (Option[])[],
            .. hasNoErrors ? [Bias, Level] : (Option[])[],
            .. drawsNothing ? [Bootstrap, Replicates] : (Option[])[],
        ];
        IEnumerable<string> names = options.Distinct().Where(given.Has).Select(option => option.ToString());
        bool lacksEffects = method.ReadsTerms(given) && !method.TakesEffects(given);
        return lacksEffects && given.Get(EstimateOption.Formula).Random.Count > 0
            ? names.Append("the random effects in --formula")
            : names;
    }
}
