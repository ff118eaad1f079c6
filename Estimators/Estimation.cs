namespace SaeFast.Estimators;

/// <summary>One run of one estimator: its inputs, and the results that it fills in, on the scale of area means.</summary>
internal sealed class Estimation
{
    private DesignReplicates? replicates;

    public Estimation(AreaData data, EstimateOptions options, Work work)
    {
        (Data, Options, Work) = (data, options, work);
        MseMethod = options.Mse ?? MseMethod.Analytic;
        Estimates = Missing();
        Mse = Missing();
        Weights = Missing();
        Notes = new AreaNotes[data.Areas.Count];
        double[] direct = data.Direct.Values;
        for (int i = 0; i < direct.Length; i++)
        {
            Notes[i] = double.IsNaN(direct[i]) ? AreaNotes.NoSample : AreaNotes.None;
        }
    }

    public AreaData Data { get; }

    public EstimateOptions Options { get; }

    public Work Work { get; }

    public MseMethod MseMethod { get; set; }

    public double[] Estimates { get; }

    public double[] Mse { get; }

    public double[] Weights { get; }

    public AreaNotes[] Notes { get; }

    /// <summary>For Student's t intervals. Without them the intervals are normal.</summary>
    public double[]? DegreesOfFreedom { get; set; }

    /// <summary>Intervals that are not the estimate plus and minus a multiple of its error.</summary>
    public (double[] Lower, double[] Upper)? Intervals { get; set; }

    /// <summary>Whether the estimates are of proportions.</summary>
    public bool AreProportions { get => field || Data.Direct.AreProportions; set; }

    /// <summary>The indicator of incomes that is estimated, if it is one.</summary>
    public Indicator? Indicator => Data.Samples?.Survey.Source is var (set, index) ? set.Indicators[index] : null;

    /// <summary>The areas' periods, if they have any.</summary>
    public Panel? Panel { get => field ?? Data.Areas.Panel; set; }

    public PosteriorDraws? Draws { get; set; }

    /// <summary>
    /// In a panel: each area's entry of the period before, or −1, and the MSE of its change since, on the results' scale.
    /// </summary>
    public (int[] Earlier, double[] Mse)? Changes { get; set; }

    /// <summary>Whether its model holds the correlation between the sampling errors of an area's periods.</summary>
    public bool CountsOverlap { get; set; }

    /// <summary>Whether groups or ranks are wanted, so that <see cref="Covariance"/> is worth its cost.</summary>
    public bool NeedsCovariance
    {
        get => field || (MseMethod != MseMethod.None && (Options.RanksAreas || Options.Groups.Count > 0));
        set;
    }

    /// <summary>What is published in place of the estimates, which are then a posterior's means: its regression alone.</summary>
    public double[]? Regression { get; set; }

    /// <summary>What <see cref="EstimateOptions.Ensemble"/> takes the spread from, if the estimator has an area-level model.</summary>
    public Func<FittedTruth>? Truth { get; set; }

    /// <summary>How the areas' errors are correlated, if the estimator knows that. Else <see cref="Posterior"/> tells.</summary>
    public ErrorCovariance? Covariance { get; set; }

    /// <summary>The model of the true values that goes with the estimator.</summary>
    public PosteriorSource? Posterior { get; set; }

    /// <summary>The true values' medians, where the intervals are a posterior's own quantiles.</summary>
    public double[]? Medians { get; set; }

    /// <summary>The estimator, if it gives a group of areas the same kind of estimate from all the group's sampled units.</summary>
    public Estimator? OfUnits { get; set; }

    /// <summary>
    /// For each of <see cref="EstimateOptions.Groups"/>, the estimator's own results, where a group's value is no mean of its areas'.
    /// </summary>
    public GroupEstimates[]? OfGroups { get; set; }

    /// <summary>The people in each area, if the estimator has counted them for an indicator that is weighted by household sizes.</summary>
    public double[]? People { get; set; }

    /// <summary>Those degrees of freedom, unless the intervals are Wilson's normal ones of unclustered shares.</summary>
    public double[]? StudentFreedom =>
        Data is { Direct.AreProportions: true, Samples.Design.Psus.IsClustered: false } ? null : DegreesOfFreedom;

    /// <summary>Whether the results are totals or counts, which a group adds up as they are.</summary>
    public bool GivesTotals { get => field || Data.Target == Target.Total || Data.Direct.AreCounts; set; }

    /// <summary>Whether the estimates are means that still have to be multiplied by the areas' sizes.</summary>
    public bool ScalesToTotals => Data is { Target: Target.Total, Samples: not null } && !AreTotals;

    /// <summary>The least and the most that a mean can be.</summary>
    public (double Least, double Most) Range => (
        AreProportions ? 0 : Indicator?.Least ?? double.NegativeInfinity,
        AreProportions && !AreTotals ? 1 : double.PositiveInfinity);

    public RiskCurve? RiskCurve { get; set; }

    /// <summary>Whether each estimate rests on its area's own sample, and its error on the design.</summary>
    public bool AreDesignBased { get; set; }

    /// <summary>
    /// Whether a variance is that of a total, whose terms are not centred in their area. A large error then brings a large variance
    /// with it, and their ratio has no longer tails than a normal value (Efron 1969).
    /// </summary>
    public bool HasUncentredVariances { get; set; }

    /// <summary>Whether an indicator comes from a model of the incomes, and not from its own direct estimates.</summary>
    public bool ModelsIncomes { get; set; }

    /// <summary>Whether the results are totals already, for want of sizes to turn them into means.</summary>
    public bool AreTotals { get; set; }

    public Dictionary<string, double> Parameters { get; } = [];

    public ImmutableArray<Coefficient> Coefficients { get; set; } = [];

    public Convergence? Convergence { get; set; }

    public List<Finding> Findings { get; } = [];

    /// <summary>The design replicates, drawn when first needed.</summary>
    public DesignReplicates Replicates => replicates ??= Data.Replicates(Options, Work.Stage(0, 0.2));

    /// <summary>A unit-level estimator's design replicates, with its results in each, once it has run them.</summary>
    public (UnitReplicates Replicates, Func<int, Redraw?> Of)? Redraws { get; set; }

    /// <summary>What each area's mean weighs in that of several: its size, or its people for an indicator of household sizes.</summary>
    public double[] Shares(string purpose) => Data.Samples?.Survey.Source?.Set is { HouseholdSizes: not null } set
        ? People ?? Data.Areas.GivenPeople ?? set.People(Data.Areas.RequireBases(purpose))
        : Data.Areas.RequireBases(purpose);

    public void Warn(Problem problem, string message) => Findings.Add(new Finding(problem, message));

    /// <summary>Takes over what another run on the same areas has noted and warned of.</summary>
    public void Adopt(Estimation other)
    {
        Findings.AddRange(other.Findings);
        AreProportions |= other.AreProportions;
        for (int i = 0; i < Notes.Length; i++)
        {
            Notes[i] |= other.Notes[i];
        }
    }

    /// <summary>Takes another kind of errors than was asked for, with a warning. A run that wants none gets none.</summary>
    public void UseMse(MseMethod method, string reason)
    {
        if (Options.Mse is MseMethod asked && asked != method && asked != MseMethod.None)
        {
            Warn(Problem.Substitution, reason);
        }

        bool skips = Options is { InStudy: true, Mse: null } && method != MseMethod.Analytic;
        MseMethod = MseMethod == MseMethod.None || skips ? MseMethod.None : method;
    }

    /// <summary>Adds a note to the areas that pass a test, and warns of them by name if there are any.</summary>
    public void Flag(Func<int, bool> test, AreaNotes note, Problem problem, string message)
    {
        List<int> flagged = [];
        for (int i = 0; i < Notes.Length; i++)
        {
            if (Data.Areas.IsPublished(i) && test(i))
            {
                Notes[i] |= note;
                flagged.Add(i);
            }
        }

        if (flagged.Count > 0)
        {
            Warn(problem, $"In {Data.Areas.Describe(flagged)} {message}");
        }
    }

    /// <summary>Adds a note to the areas that pass a test and have an estimate.</summary>
    public void Note(Func<int, bool> test, AreaNotes note)
    {
        for (int i = 0; i < Notes.Length; i++)
        {
            Notes[i] |= test(i) && !double.IsNaN(Estimates[i]) ? note : AreaNotes.None;
        }
    }

    public void DropNegativeMse()
    {
        double[] mse = Mse;
        Flag(i => mse[i] < 0, AreaNotes.NegativeMse, Problem.NegativeMse, "the estimated MSE is negative, and is left empty.");
        for (int i = 0; i < mse.Length; i++)
        {
            mse[i] = mse[i] < 0 ? double.NaN : mse[i];
        }
    }

    public void WarnOfFailedReplicates(int failed, int count)
    {
        if (failed > 0)
        {
            Warn(Problem.FailedReplicates,
                Invariant($"The model could not be fitted in {failed} of the {count} replicates, which are left out."));
        }

        for (int i = 0; failed == count && i < Notes.Length; i++)
        {
            Notes[i] |= AreaNotes.NoVariance;
        }
    }

    private double[] Missing()
    {
        double[] values = GC.AllocateUninitializedArray<double>(Data.Areas.Count);
        Array.Fill(values, double.NaN);
        return values;
    }
}
