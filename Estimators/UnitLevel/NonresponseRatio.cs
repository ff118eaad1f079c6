namespace SaeFast.Estimators;

/// <summary>Which of Udofia's ratio estimators is used.</summary>
public enum NonresponseForm
{
    /// <summary>t₁: the covariate is known only where the answer is, and in the population.</summary>
    AnswersOnly,

    /// <summary>t₂: the covariate is known in the whole sample, and in the population.</summary>
    WholeSample,

    /// <summary>t₃: the covariate is known in a large first phase, of which a second phase was asked for answers.</summary>
    DoubleSampling,
}

/// <summary>What became of a sampled unit.</summary>
public enum ResponseStatus
{
    /// <summary>It was asked, did not respond, and was not followed up.</summary>
    Missing,

    /// <summary>It responded when first asked.</summary>
    Responded,

    /// <summary>It did not respond, and was in the random subsample that was followed up until it did.</summary>
    FollowedUp,

    /// <summary>It was in the first phase of a double sample only.</summary>
    NotAsked,
}

/// <summary>
/// Udofia's (2004) ratio estimators for a stratified sample of units whose non-respondents were subsampled (Hansen and Hurwitz 1946).
/// Each stratum has its own ratio in each area, and the variances are those of two or three phases.
/// </summary>
public sealed class NonresponseRatio : UnitEstimator
{
    private readonly ResponseStatus[] responses;

    /// <summary>Takes what became of each of the survey's units.</summary>
    public NonresponseRatio(IReadOnlyList<ResponseStatus> responses) => this.responses = [.. responses.Select(one => Guard.Defined(one))];

    /// <summary>The estimator. The default is t₁.</summary>
    public NonresponseForm Form { get; init => field = Guard.Defined(value); }

    /// <summary>The design's strata as groups, with the covariate's totals, which t₁ and t₂ need.</summary>
    public GroupedPopulation? Strata { get; init; }

    private protected override bool EstimatesBlanks => true;

    private protected override AreaEstimates Compute(Estimation run)
    {
        const string Name = "The non-response ratio estimator";
        (UnitCovariates covariates, double[] sizes) = (RequireOneCovariate(run.Data), run.Data.Areas.RequireSizes(Name));
        Survey survey = run.Data.Samples!.Survey;
        if (survey.Design is { ReplicateWeights: not null } or { ResamplesWholePsus: false }
            || survey.Design.Psus.PsuCount < survey.Design.UnitCount)
        {
            throw new EstimationException(
                Problem.BadModel, $"{Name} needs a stratified sample of units: no clusters, calibration or replicate weights.");
        }

        if (Form != NonresponseForm.DoubleSampling && Strata is null)
        {
            throw new EstimationException(Problem.NeedsRegister, $"{Name} needs the covariate's total in each stratum of each area.");
        }

        if (Form == NonresponseForm.DoubleSampling)
        {
            PopulationWeights.Require(run, Name);
        }

        NonresponseStrata strata = new(run.Data, Guard.Copy(responses, survey.Design.UnitCount), Form, covariates);
        strata.Estimate(Form == NonresponseForm.DoubleSampling ? null : Strata);
        for (int i = 0; i < sizes.Length; i++)
        {
            run.Estimates[i] = double.IsNaN(run.Data.Direct.Values[i]) ? double.NaN : strata.Totals[i] / sizes[i];
        }

        FlagGaps(run, "a stratum has no answers with a covariate, so there is no ratio.");
        run.Flag(i => strata.Borrows[i] && !double.IsNaN(run.Estimates[i]), AreaNotes.None, Problem.Substitution,
            "a stratum has no sample to give a ratio, and takes its ratio over all areas. The variance leaves out the bias of that.");
        run.UseMse(MseMethod.Analytic, "A design bootstrap cannot repeat the follow-up, so the variances come from the formula.");
        if (run.MseMethod != MseMethod.None)
        {
            SetDesignVariances(run, i => strata.Variances[i] / (sizes[i] * sizes[i]));
        }

        return new AreaEstimates(run);
    }
}
