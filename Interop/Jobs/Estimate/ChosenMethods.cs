using static SaeFast.Jobs.EstimateOption;

namespace SaeFast.Jobs;

/// <summary>Holds a run's options against the catalogue entries of its methods.</summary>
/// <remarks>What no chosen method takes is refused. What only some take, the others ignore, and a warning says so.</remarks>
internal static class ChosenMethods
{
    /// <summary>The methods that the options choose, once those are found to go together.</summary>
    public static Method[] Of(Arguments given)
    {
        Method[] methods = [.. given.Get(EstimateOption.Method).Select(name => Method.Find(name, given)).DistinctBy(own => own.Name)];
        OptionRules.Check(given);
        foreach (Option option in OfMethods.Where(given.Has))
        {
            RequireTaker(given, option, methods);
        }

        foreach (Method method in methods)
        {
            Arguments own = method.ArgumentsFor(given);
            CheckData(given, method);
            Array.ForEach(method.Requires(own), option => own.RequireOne(method.Name, option));
            Array.ForEach(method.Rules, rule => rule.Check(own));
        }

        CheckFormula(given, methods);
        CheckErrors(given, methods);
        CheckIndicators(given, methods);
        return methods;
    }

    private static void RequireTaker(Arguments given, Option option, Method[] methods)
    {
        if (methods.Any(method => method.Takes(option, given)))
        {
            return;
        }

        Method? nearest = methods.FirstOrDefault(method => method.Options.Contains(option));
        string reason = nearest?.Objection(option, given) ?? "applies to none of the methods that --method chose.";

        // A limit comes from other options, under which a list of methods would mislead.
        bool isLimit = nearest?.Limits.Any(limit => limit.Reason == reason) == true;
        string[] takers = [.. Method.All.Where(method => method.Takes(option, given)).Select(method => method.Name)];
        given.Forbid(isLimit ? reason : $"{reason} It is for {Phrases.List(takers)}.", option);
    }

    private static void CheckData(Arguments given, Method method)
    {
        Needs needs = method.NeedsOf(given);
        if (needs.HasFlag(Needs.Units) && !given.Has(EstimateOption.Survey))
        {
            throw new InputException($"{method.Name} works on the sampled units. Give --survey.");
        }

        if (needs.HasFlag(Needs.Units))
        {
            given.Forbid(
                $"does not suit {method.Name}, which predicts the answers of all units in an area. Use an area-level method, "
                + "or describe only the subpopulation in the population's files and leave the other answers blank.",
                SurveyOption.OfTarget);
        }

        if (needs.HasFlag(Needs.Register) && !given.Has(Population))
        {
            string subject = method.Options.Contains(UnitOption.Family) ? "A logistic or multinomial model" : method.Name;
            throw new InputException($"{subject} predicts every unit, so it needs --population.");
        }

        if (OptionRules.AreCounts(given) && needs.HasFlag(Needs.AreaCovariates) && !method.Takes(UnitOption.Family, given))
        {
            throw new InputException($"{method.Name} needs direct estimates with their errors, so it cannot run beside --family poisson.");
        }
    }

    private static void CheckFormula(Arguments given, Method[] methods)
    {
        if (given.Get(EstimateOption.Formula).Random.Count > 0
            && !methods.Any(method => method.TakesEffects(given))
            && methods.FirstOrDefault(method => method.ReadsTerms(given)) is Method other)
        {
            throw new InputException($"{other.Name} takes no term such as (1 + x | area) in --formula. That is for a unit-level model.");
        }
    }

    private static void CheckErrors(Arguments given, Method[] methods)
    {
        MseMethod? errors = given.Find(Mse);
        if (errors == MseMethod.Jackknife && !methods.Any(method => method.HasJackknife))
        {
            string takers = Phrases.List([.. Method.All.Where(method => method.HasJackknife).Select(method => method.Name)]);
            given.Forbid($"jackknife is for {takers}.", Mse);
        }

        bool resamples = errors == MseMethod.Bootstrap || (errors is null && methods.Any(method => method.LacksFormula(given)))
            || methods.Any(method => method.TunesOnReplicates(given));
        if (!resamples)
        {
            given.Forbid("needs --mse bootstrap.", Replicates, Bootstrap);
        }
        else if (given.Has(ReplicateWeights))
        {
            Option[] unused = methods.All(method => method.Options.Contains(Bootstrap)) ? [Bootstrap, Replicates] : [Bootstrap];
            given.Forbid("does not apply, since the survey's own replicate weights are used.", unused);
        }
    }

    private static void CheckIndicators(Arguments given, Method[] methods)
    {
        if (!PovertyOption.AreLinear(given))
        {
            given.Forbid(
                "makes the areas add up to a group's value, which their quantiles, gini or qsr do not.", AreaModelOption.Benchmark);
        }

        string? clash = PovertyOption.AreMeans(given) ? null
            : given.Get(EstimateOption.Target) == Estimators.Target.Total ? "--target total"
            : methods.FirstOrDefault(method => method.AddsUnits(given))?.Name;
        if (clash is not null)
        {
            throw new InputException(
                $"Quantiles, gini, qsr and indicators with --household-size are not means of the units, so they do not go with {clash}.");
        }
    }
}
