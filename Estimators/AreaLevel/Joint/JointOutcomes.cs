namespace SaeFast.Estimators;

/// <summary>Variables that are modelled together.</summary>
internal static class JointOutcomes
{
    private const int Most = 30;

    public static AreaData[] Checked(IReadOnlyList<AreaData> outcomes, int least)
    {
        AreaData[] all = [.. outcomes];

        // A subpopulation's areas are copies with other sizes.
        bool areAlike = all.All(data => data.Areas.Covariates == all[0].Areas.Covariates);
        Guard.That(all.Length >= least && areAlike, outcomes, "in the same areas", nameof(outcomes));
        return all.Length <= Most
            ? all
            : throw new EstimationException(Problem.BadModel, Invariant($"A joint model has at most {Most} outcomes."));
    }

    /// <summary>An outcome is known by its direct estimates, so that it may come with fewer covariates.</summary>
    public static int IndexOf(AreaData[] outcomes, AreaData data)
    {
        int index = Array.FindIndex(outcomes, outcome => outcome.Direct == data.Direct);
        return Guard.That(index >= 0, index, "one of the model's outcomes", nameof(data));
    }

    public static string NameOf(AreaData[] outcomes, int k) => outcomes[k].Name ?? Invariant($"y{k + 1}");

    /// <summary>Something of each outcome. A refusal names the outcome that it is about.</summary>
    public static T[] Each<T>(AreaData[] outcomes, Func<AreaData, T> make) => [.. outcomes.Select((data, k) =>
    {
        try
        {
            return make(data);
        }
        catch (EstimationException error) when (outcomes.Length > 1)
        {
            throw new EstimationException(error.Problem, $"{NameOf(outcomes, k)}: {error.Message}") { Area = error.Area, Column = k };
        }
    })];
}
