namespace SaeFast.Estimators;

/// <summary>
/// The sample-size-dependent composite of Drew, Singh and Choudhry: λ = min(1, N̂/(δN)), where N̂ is the sum of the area's
/// weights and N its size (Čiginas 2020, eq. 11).
/// </summary>
public sealed class SampleSizeComposite : CompositeEstimator
{
    private const string Name = "The sample-size-dependent composite";

    /// <summary>δ, which is positive. Null, the default, takes the global minimiser of the empirical risk (eq. 12).</summary>
    public double? Delta { get; init => field = Guard.That(value is null or > 0, value, "positive"); }

    private protected override bool TunesOnVariances => Delta is null;

    /// <summary>An area errs by e + ud with u = 1 − λ, so the true risk is piecewise quadratic in 1/δ too.</summary>
    internal override CompositeEstimator Oracle(KnownSamples samples, Work work)
    {
        double[] sizes = samples.Areas.RequireBases(Name);
        Hinge[] terms =
        [
            .. samples.Terms.Select(own =>
                new Hinge(own.Fit.WeightSums![own.Area] / sizes[own.Area], own.Gap * own.Gap, 2 * own.Gap * own.Error)),
        ];
        return new SampleSizeComposite { Delta = 1 / HingeRisk.Minimise(terms).Argument };
    }

    private protected override Composition Tune(Estimation run, SyntheticFit fit)
    {
        double[] sizes = run.Data.Areas.RequireBases(Name), weightSums = fit.WeightSums ?? EqualWeightSums(run.Data.Direct, sizes);
        if (run.Data.Samples is not null)
        {
            PopulationWeights.Require(run, Name);
        }

        double inverse = 1 / Delta ?? MinimiseRisk(run, fit, sizes, weightSums);
        (run.Parameters["delta"], run.Parameters["inverse_delta"]) = (Delta ?? 1 / inverse, inverse);
        return new LinearComposition((sample, weights) =>
        {
            double[] sums = sample.WeightSums ?? weightSums;
            for (int i = 0; i < weights.Length; i++)
            {
                // The minimum is often where some area's weight just reaches 1, which rounding must not undo.
                double weight = inverse * (sums[i] / sizes[i]);
                weights[i] = weight > 1 - 1e-15 ? 1 : weight;
            }
        });
    }

    /// <summary>Without a survey every unit weighs ΣN/Σn.</summary>
    private static double[] EqualWeightSums(DirectEstimates direct, double[] sizes)
    {
        double[] counts = direct.SampleSizes?.Select(n => (double)n).ToArray() ?? direct.EffectiveSizes
            ?? throw new EstimationException(Problem.NeedsSampleSizes, $"{Name} needs the areas' sample sizes.");
        double weight = sizes.Sum() / counts.Where((_, i) => !double.IsNaN(direct.Values[i])).Sum();
        return Array.ConvertAll(counts, n => n * weight);
    }

    /// <summary>
    /// With u = 1 − λ and d = S − H, an area's term of eq. 12 is u²d² + 2·cov(ud, H) plus a constant. By formula that covariance is
    /// −u(ψ − cov(S, H)), and from replicates it is linear in their own u. Either way the risk is piecewise quadratic in 1/δ.
    /// </summary>
    private double MinimiseRisk(Estimation run, SyntheticFit fit, double[] sizes, double[] weightSums)
    {
        List<Hinge> terms = [];
        double[] linear = TuningReplicates(run, fit, "δ") is DesignReplicates replicates
            ? AddReplicateTerms(run, fit, replicates, sizes, terms)
            : [.. fit.Smoothed.Zip(fit.Covariances, (psi, c) => -2 * (psi - c))];
        for (int i = 0; i < sizes.Length; i++)
        {
            if (fit.IsSampled(i))
            {
                terms.Add(new Hinge(weightSums[i] / sizes[i], Math.Pow(fit.Values[i] - fit.Direct[i], 2), linear[i]));
            }
        }

        (double inverse, _, int pieces) = HingeRisk.Minimise(System.Runtime.InteropServices.CollectionsMarshal.AsSpan(terms));
        run.Convergence = new Convergence(true, pieces, inverse == 0 || inverse == 1 / terms[0].Rate);
        double end = Math.Max(2 * inverse, 1 / terms[terms.Count / 2].Rate);
        IEnumerable<double> points = Enumerable.Range(0, 61).Select(k => end * k / 60).Append(inverse).Order();
        run.RiskCurve = new("1/δ", points.Select(t => (t, terms.Sum(term => term.At(t)))), inverse);
        return inverse;
    }

    /// <summary>Adds the replicates' side of 2·scale·Σ(u*d* − ud)(H* − H), and returns each area's coefficient of u.</summary>
    private static double[] AddReplicateTerms(
        Estimation run, SyntheticFit fit, DesignReplicates replicates, double[] sizes, List<Hinge> terms)
    {
        SyntheticFit workspace = fit.NewWorkspace();
        (int[] used, double[] shifts, List<int> areas) = (new int[sizes.Length], new double[sizes.Length], []);
        (SurveyDesign design, int failed) = (run.Data.Samples!.Design, 0);
        (run.Work.Stage(0.2, 0.8) with { Threads = 1 }).Run(replicates.Count, r =>
        {
            bool fitted = workspace.TryFit(replicates[r], replicates, fit);
            failed += fitted ? 0 : 1;
            for (int i = 0; fitted && i < sizes.Length; i++)
            {
                if (workspace.IsSampled(i))
                {
                    double shift = design.ScaleOfReplicate(r) * (workspace.Direct[i] - fit.Direct[i]);
                    terms.Add(new Hinge(workspace.WeightSums![i] / sizes[i], 0, (workspace.Values[i] - workspace.Direct[i]) * shift));
                    areas.Add(i);
                    shifts[i] += shift;
                    used[i]++;
                }
            }
        });

        double share = (double)(replicates.Count - failed) / replicates.Count;
        double[] scales = Array.ConvertAll(used, count => count > 0 ? 2 * design.FactorOfReplicates(count, share) : 0);
        for (int k = 0; k < terms.Count; k++)
        {
            terms[k] = terms[k] with { Linear = terms[k].Linear * scales[areas[k]] };
        }

        return [.. shifts.Select((shift, i) => -scales[i] * shift * (fit.Values[i] - fit.Direct[i]))];
    }
}
