namespace SaeFast.Estimators;

/// <summary>The EBLUP under any mixed model, for the areas of one outcome after another.</summary>
/// <remarks>All replicates are drawn and fitted in advance, so that the register is read once for them all.</remarks>
internal sealed class MixedEblup : FittedModel
{
    private readonly UnitFit fit;
    private readonly double[]? sizes;
    private readonly bool fixedOnly;

    // Each replicate's true means and estimates. One that failed has none.
    private readonly (double[] Truth, double[] Estimates)?[] replicates;
    private int? latest;

    public MixedEblup(UnitFit fit, double[]? sizes, bool fixedOnly, EstimateOptions options, Work work)
    {
        (this.fit, this.sizes, this.fixedOnly) = (fit, sizes, fixedOnly);
        int groups = Sample.AreaCount + (Sample.Clusters?.Count ?? 0);
        DesignReplicates.RequireRoom(2L * options.Replicates * Sample.Outcomes.Length, groups);
        Drawn?[] drawn = new Drawn?[options.Replicates];
        work.Stage(0, 0.9).Run(drawn.Length, () => new UnitDraws(fit, work), (r, draws) =>
        {
            draws.Draw(options.Seed, r);
            drawn[r] = draws.Refit() ? Keep(draws) : null;
        });

        double[][]?[] means = fit.PopulationMeans([.. drawn.Select(own => own?.Truth), .. drawn.Select(own => own?.Refit)], work);
        replicates = new (double[], double[])?[drawn.Length];
        for (int r = 0; r < drawn.Length; r++)
        {
            replicates[r] = drawn[r] is Drawn own ? (Joined(means[r]!), Estimates(means[drawn.Length + r]!, own.SampleGaps)) : null;
            means[r] = means[drawn.Length + r] = null;
        }
    }

    public override int Count => Sample.Outcomes.Length * Sample.AreaCount;

    public override int[]? Earlier => Sample.Links?.Lattice.Earlier;

    private UnitSample Sample => fit.Sample;

    public override FittedModel NewWorkspace(Work work) => (FittedModel)MemberwiseClone();

    public override void Predict(double[] estimates, double[]? moments = null)
    {
        double[] own = latest is int r
            ? replicates[r]!.Value.Estimates
            : [.. Enumerable.Range(0, Sample.Outcomes.Length).SelectMany(k => Eblup.Means(fit, k, sizes, fixedOnly, new Work(1)))];
        own.CopyTo(estimates, 0);
    }

    public override void Draw(long seed, int replicate, double[] truth)
    {
        latest = replicate;
        replicates[replicate]?.Truth.CopyTo(truth, 0);
    }

    public override bool Refit() => replicates[latest!.Value] is not null;

    /// <summary>The unsampled units' own noise, and the effects of the unsampled clusters.</summary>
    public override void AddUndrawn(double[] moments)
    {
        double[][] truths = [.. replicates.Where(own => own is not null).Select(own => own!.Value.Truth)];
        for (int at = 0; at < Count && truths.Length > 0; at++)
        {
            (int outcome, int area) = Math.DivRem(at, Sample.AreaCount);
            double noise = Sample.IsLinear ? fit.UnitVariance(outcome, area) : truths.Average(truth => truth[at] * (1 - truth[at]));
            double rest = 1 - (Sample.Outcomes[outcome].Counts[area] * Share(area));
            moments[at] += (rest * Share(area) * noise) + fit.UnsampledClusterVariance(outcome, area);
        }
    }

    private static double[] Joined(double[][] columns) => columns is [double[] only] ? only : [.. columns.SelectMany(column => column)];

    /// <summary>1/N, or 0 without sizes.</summary>
    private double Share(int area) => sizes?[area] > 0 ? 1 / sizes[area] : 0;

    /// <summary>The true means leave out the sampled units' own errors, so these estimates do too.</summary>
    private double[] Estimates(double[][] synthetic, double[][] gaps)
    {
        foreach ((double[] means, double[] sums) in synthetic.Zip(gaps))
        {
            for (int i = 0; i < means.Length; i++)
            {
                means[i] += Share(i) * sums[i];
            }
        }

        return Joined(synthetic);
    }

    private Drawn Keep(UnitDraws draws)
    {
        (Solution refit, double[][] gaps) = (draws.Refitted!, draws.Means);
        if (fixedOnly || Sample.Model.Weighted)
        {
            for (int k = 0; k < gaps.Length; k++)
            {
                Spans.MultiplyAdd(draws.Answers[k], -1, gaps[k], gaps[k]);
            }
        }
        else
        {
            Sample.Residuals(refit.Effects, gaps, gaps);
        }

        if (Sample.Clusters is { Register: null })
        {
            // The register's means lack the clusters' effects, which the sampled units do have.
            double[][] lacking = Sample.NewColumns();
            Sample.Means(draws.Truth, lacking);
            Sample.Residuals(draws.Truth, lacking, lacking);
            for (int k = 0; k < gaps.Length; k++)
            {
                Spans.MultiplyAdd(lacking[k], -1, gaps[k], gaps[k]);
            }
        }

        return new Drawn(
            fit.Solution with { Effects = draws.Truth },
            (fixedOnly ? refit.WithoutLocalEffects() : refit) with { Copies = null },
            [.. Sample.Outcomes.Select((units, k) => units.Sums(units.Presence, gaps[k]))]);
    }

    /// <summary>
    /// The gaps are each area's sum, over its sampled units, of the true mean less the refit's prediction, or less the answer if the
    /// estimate does not use the answers.
    /// </summary>
    private sealed record Drawn(Solution Truth, Solution Refit, double[][] SampleGaps);
}
