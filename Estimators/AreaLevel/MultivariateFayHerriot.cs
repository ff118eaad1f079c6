namespace SaeFast.Estimators;

/// <summary>
/// The Fay-Herriot model for several outcomes (Elazar's model A). Each has its own coefficients, the area effects have an
/// unstructured covariance, and the fit is by REML. An area that lacks some outcomes borrows from the others.
/// </summary>
public sealed class MultivariateFayHerriot : Estimator
{
    private readonly AreaData[] outcomes;
    private readonly double[][]? covariances;
    private readonly Lock gate = new();
    private MultivariateFit? fit;

    /// <summary>Takes the outcomes, of which the one to be estimated must be one.</summary>
    /// <param name="outcomes">Two to ten variables in the same <see cref="Areas"/>.</param>
    /// <param name="covariances">
    /// The direct estimates' covariances in each area, for the pairs (0, 1), (0, 2), …, (1, 2) and so on. A survey supplies its own.
    /// </param>
    public MultivariateFayHerriot(IReadOnlyList<AreaData> outcomes, IReadOnlyList<IReadOnlyList<double>>? covariances = null)
    {
        this.outcomes = JointOutcomes.Checked(outcomes, 2);
        int pairs = this.outcomes.Length * (this.outcomes.Length - 1) / 2, areas = this.outcomes[0].Areas.Count;
        this.covariances = covariances is null ? null : [.. Guard.Copy(covariances, pairs).Select(column => Guard.Copy(column, areas))];
    }

    /// <summary>Whether the estimate is x′β̂ alone, without the area's predicted effect.</summary>
    public bool FixedOnly { get; init; }

    private protected override SyntheticFit? CheckedModel(Estimation run) => run.Data.Synthetic;

    private protected override AreaEstimates Compute(Estimation run)
    {
        int outcome = JointOutcomes.IndexOf(outcomes, run.Data);
        lock (gate)
        {
            fit ??= new MultivariateFit(outcomes, SamplingCovariances.Of(outcomes, covariances), run.Work);
        }

        run.UseMse(MseMethod.Analytic, "A joint model's errors come from its formula.");
        fit.Describe(run);
        fit.Predict(run, outcome, FixedOnly);
        run.Data.Synthetic.Smoother.Describe(run);
        return new AreaEstimates(run);
    }
}

/// <summary>Variables that are modelled together.</summary>
internal static class JointOutcomes
{
    private const int Most = 10;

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

    public static int IndexOf(AreaData[] outcomes, AreaData data) =>
        Guard.That(outcomes.Contains(data), Array.IndexOf(outcomes, data), "one of the model's outcomes", nameof(data));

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
