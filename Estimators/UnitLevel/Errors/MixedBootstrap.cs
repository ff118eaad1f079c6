namespace SaeFast.Estimators;

/// <summary>The parametric bootstrap of the EBLUP under any mixed model: new area effects, new answers, and a new fit.</summary>
internal sealed class MixedBootstrap
{
    private readonly UnitFit fit;
    private readonly UnitSample sample;
    private readonly EstimateOptions options;
    private readonly int[] order;
    private readonly bool fixedOnly;

    public MixedBootstrap(UnitFit fit, double[]? sizes, bool fixedOnly, EstimateOptions options, Work work)
    {
        (this.fit, sample, this.options, this.fixedOnly) = (fit, fit.Sample, options, fixedOnly);
        DesignReplicates.RequireRoom(2L * options.Replicates * sample.Outcomes.Length, sample.AreaCount);
        order = UnitReplicates.InOrderOfValues(sample.Outcomes, sample.Covariates);
        Drawn[] draws = new Drawn[options.Replicates];
        work.Stage(0, 0.9).Run(draws.Length, () => ModelSolver.Of(sample, work), (r, solver) => draws[r] = Draw(r, solver));
        draws = [.. draws.Where(draw => draw.Refit is { Convergence.Converged: true } or { IsSeparated: true })];
        Failed = options.Replicates - draws.Length;
        double[][]?[] means = fit.PopulationMeans([.. draws.Select(draw => draw.Truth), .. draws.Select(draw => draw.Refit)], work);
        Mse = [.. sample.Outcomes.Select((units, k) => units.Sums(units.Presence, units.Presence).Select((n, i) =>
        {
            // The unsampled units' own noise is independent of the rest, so its variance is added and not drawn.
            double share = sizes?[i] > 0 ? 1 / sizes[i] : 0, rest = 1 - (n * share), sum = 0;
            for (int r = 0; r < draws.Length; r++)
            {
                double truth = means[r]![k][i], noise = sample.IsLinear ? fit.Solution.UnitVariance : truth * (1 - truth);
                sum += Math.Pow(means[draws.Length + r]![k][i] - truth + (share * draws[r].SampleGaps[k][i]), 2) + (rest * share * noise);
            }

            return sum / draws.Length;
        }).ToArray())];
    }

    /// <summary>Of each outcome in each area.</summary>
    public double[][] Mse { get; }

    public int Failed { get; }

    private Drawn Draw(int replicate, ModelSolver solver)
    {
        (int n, int areas, int size) = (sample.Count, sample.AreaCount, sample.Predictors * sample.Local.Count);
        double[] normals = new double[NormalDraws.BufferLength((size * areas) + (sample.IsLinear ? n : 0))],
            local = new double[size * areas];
        NormalDraws.Fill(options.Seed, StreamPurpose.ParametricBootstrap, replicate, normals);
        TinyMatrix.AddProduct(fit.Solution.Root, normals.AsSpan(0, local.Length), size, Math.Sqrt(fit.Solution.UnitVariance), local);
        Solution truth = fit.Solution with { Effects = fit.Solution.Effects with { Local = local } };
        double[][] means = sample.NewColumns();
        sample.Residuals(truth.Effects, null, means);
        double[][] answers =
            Answers(means, normals.AsSpan(local.Length), new RandomStream(options.Seed, StreamPurpose.ModelDraws, replicate));
        if (solver.Solve(answers, sample.FittingWeights, fit.Solution, keepsVariances: false) is not Solution refit)
        {
            return new Drawn(truth, null, []);
        }

        for (int k = 0; fixedOnly && k < means.Length; k++)
        {
            Spans.MultiplyAdd(answers[k], -1, means[k], means[k]);
        }

        if (fixedOnly)
        {
            refit = refit.WithoutLocalEffects();
        }
        else
        {
            sample.Residuals(refit.Effects, means, means);
        }

        return new Drawn(truth, refit, [.. sample.Outcomes.Select((units, k) => units.Sums(units.Presence, means[k]))]);
    }

    private double[][] Answers(double[][] means, ReadOnlySpan<double> normals, RandomStream stream)
    {
        int n = sample.Count;
        double[][] answers = sample.NewColumns();
        for (int place = 0; place < n; place++)
        {
            (int unit, double left) = (order[place], 0);
            for (int k = 0; k < answers.Length; k++)
            {
                // The categories share one uniform draw, and other outcomes each have their own.
                left = k == 0 || sample.FirstPredicted == 0 ? stream.NextUniform() : left;
                double mean = means[k][unit];
                answers[k][unit] = sample.IsLinear ? mean + (Math.Sqrt(fit.Solution.UnitVariance) * normals[place])
                    : left >= 0 && left < mean ? 1 : 0;
                left -= mean;
            }
        }

        return answers;
    }

    /// <summary>
    /// The gaps are each area's sum, over its sampled units, of the true mean less the refit's prediction, or less the answer if the
    /// estimate does not use the answers.
    /// </summary>
    private sealed record Drawn(Solution Truth, Solution? Refit, double[][] SampleGaps);
}
