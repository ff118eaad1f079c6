namespace SaeFast.Estimators;

/// <summary>Samples from any fitted mixed model: new effects, and a new answer for each sampled unit.</summary>
internal sealed class UnitDraws : ModelDraws
{
    private readonly UnitFit fit;
    private readonly UnitSample sample;
    private readonly ModelSolver solver;
    private readonly int[] order;
    private readonly double[] normals;
    private readonly AnswerWeights? answerWeights;
    private readonly double[][] weights;
    private Effects truth;
    private double[]? errorSums;

    public UnitDraws(UnitFit fit, Work work)
    {
        (this.fit, sample, truth) = (fit, fit.Sample, fit.Solution.Effects);
        solver = ModelSolver.Of(sample, work);
        order = sample.DrawingOrder;
        normals = new double[NormalDraws.BufferLength(truth.Count + (sample.IsLinear ? sample.Count : 0))];
        (Means, Answers) = (sample.NewColumns(), sample.NewColumns());
        answerWeights = sample is { IsLinear: false, Model.Weighted: true } ? new(sample) : null;
        weights = answerWeights is null ? sample.FittingWeights : sample.NewColumns();
    }

    public override Effects Truth => truth;

    /// <summary>The distribution of a linear model's errors, which each refit then estimates anew. Null if it is normal.</summary>
    public ResidualDistribution? Residuals { get; init; }

    /// <summary>The expectations of the latest answers, given their effects and that they were sampled.</summary>
    public double[][] Means { get; }

    public double[][] Answers { get; }

    /// <summary>The latest refit. Null if it failed.</summary>
    public Solution? Refitted { get; private set; }

    public override void Draw(long seed, int replicate)
    {
        NormalDraws.Fill(seed, StreamPurpose.ParametricBootstrap, replicate, normals);
        truth = solver.DrawEffects(fit.Solution, normals, seed, replicate);
        sample.Means(truth, Means);
        errorSums = null;
        if (sample.IsLinear)
        {
            DrawNumbers(normals.AsSpan(truth.Count));
        }
        else
        {
            answerWeights?.Tilt(Means);
            DrawCategories(new RandomStream(seed, StreamPurpose.ModelDraws, replicate));
            answerWeights?.Weigh(Answers, weights);
        }
    }

    public override bool Refit()
    {
        Solution? refit = solver.Solve(Answers, weights, fit.Solution, keepsVariances: false);
        Refitted = refit is { Convergence.Converged: true } or { IsSeparated: true } ? refit : null;
        return Refitted is not null;
    }

    public override EffectPosterior Posterior()
    {
        EffectPosterior posterior = solver.Posterior(Refitted!);
        return Residuals is null ? posterior : posterior with { Residuals = new(sample, Answers, Refitted!, posterior) };
    }

    public override (int Count, double MeanError) SampleOf(int area)
    {
        CountedUnits units = sample.Outcomes[0];
        if (errorSums is null)
        {
            double[][] errors = sample.NewColumns();
            sample.Residuals(truth, Answers, errors);
            errorSums = units.Sums(units.Presence, errors[0]);
        }

        double n = units.Counts[area];
        return ((int)n, errorSums[area] / Math.Max(1, n));
    }

    private void DrawNumbers(Span<double> errors)
    {
        double deviation = Math.Sqrt(fit.Solution.UnitVariance);
        double[]? relative = fit.RelativeDeviations;
        Residuals?.ReplaceNormals(errors);
        for (int place = 0; place < order.Length; place++)
        {
            int unit = order[place];
            Answers[0][unit] = Means[0][unit] + (deviation * (relative?[unit] ?? 1) * errors[place]);
        }
    }

    private void DrawCategories(RandomStream stream)
    {
        foreach (int unit in order)
        {
            double left = 0;
            for (int k = 0; k < Answers.Length; k++)
            {
                // The categories share one uniform draw, and other outcomes each have their own.
                left = k == 0 || sample.FirstPredicted == 0 ? stream.NextUniform() : left;
                double chance = Means[k][unit];
                Answers[k][unit] = left >= 0 && left < chance ? 1 : 0;
                left -= chance;
            }
        }
    }
}
