using System.Runtime.CompilerServices;

namespace SaeFast.Estimators;

/// <summary>The areas' predictors η, with their values θ, their log-likelihoods and those ones' slopes.</summary>
internal sealed class AreaState(int areas)
{
    public double[] Predictors { get; } = new double[areas];

    public double[] Values { get; } = new double[areas];

    public double[] Logs { get; } = new double[areas];

    public double[] Slopes { get; } = new double[areas];

    public void Evaluate(AreaLikelihood likelihood) => likelihood.Evaluate(Predictors, Values, Logs, Slopes);
}

/// <summary>
/// One outcome's moves in a Markov chain, under η ~ N(Dc, A). D holds the covariates, and the other outcomes' area effects.
/// </summary>
/// <remarks>
/// Each likelihood has a normal stand-in, under which η, c and A have known posteriors. The main moves change A or c and keep the standard
/// scores of what depends on them, so they are as free at a small A, where Gibbs sampling sticks, as at a large one. Every move is
/// accepted or refused under the true likelihood, so a poor stand-in costs time and not accuracy.
/// </remarks>
internal sealed class OutcomeSampler
{
    private readonly BayesModel model;
    private readonly AreaLikelihood given, likelihood;
    private readonly StandIn standIn;
    private readonly int areas, size, p;
    private readonly double[] means, trialMeans, scores, trialScores, zeros, normals, standard, trialStandard, trialCoefficients;
    private CollapsedRegression regression, trialRegression;
    private AreaState trial;
    private double varianceStep, coefficientStep = 1, stretchStep = 0.5;

    public OutcomeSampler(BayesModel model, int outcome)
    {
        (this.model, given, areas, p) = (model, model.Likelihoods[outcome], model.Areas.Count, model.Basis.ColumnCount);

        // Sampling effects multiply the chain's own copy of the exposures.
        likelihood = model.SamplingEffect is null ? given : given with { Exposures = [.. given.Exposures], Ceiling = double.MaxValue };
        (size, standIn, State, trial) =
            (p + model.Likelihoods.Length - 1, new StandIn(likelihood), new AreaState(areas), new AreaState(areas));
        Design = [.. model.Basis.Columns, .. new double[(size - p) * areas]];
        (Scale, Ridges) = (model.Prior.Scale, new double[size - p]);
        regression = new(Design, size, model.Priors[outcome], p, Ridges);
        trialRegression = new(Design, size, model.Priors[outcome], p, Ridges);
        (means, trialMeans, scores, trialScores, zeros) =
            (new double[areas], new double[areas], new double[areas], new double[areas], new double[areas]);
        (Coefficients, standard, trialStandard, trialCoefficients) =
            (new double[size], new double[size], new double[size], new double[size]);
        (normals, varianceStep) = (new double[NormalDraws.BufferLength(6 * areas)], 6 / Math.Sqrt(areas));
    }

    public AreaState State { get; private set; }

    public double[] Design { get; }

    public double[] Coefficients { get; }

    public double Variance { get; set; }

    /// <summary>The outcome's b in the prior's factor exp(−Σb·Σ⁻¹ₖₖ).</summary>
    public double Scale { get; set; }

    /// <summary>The other outcomes' b, in the order of their columns.</summary>
    public double[] Ridges { get; }

    /// <summary>Starts near the data, with a variance that differs widely from chain to chain.</summary>
    public void Start(ref RandomStream stream)
    {
        CollapsedRegression plain = new([.. model.Basis.Columns], p, new PriorRows([], []), p, []);
        double typical = standIn.Variances.Where(double.IsFinite).Order().ElementAt(standIn.Variances.Count(double.IsFinite) / 2);
        _ = plain.Fit(standIn.Variances, standIn.Data, typical);
        plain.Centre.CopyTo(Coefficients, 0);
        plain.Predict(plain.Centre, means);
        double spread = means.Zip(standIn.Data, (a, b) => (a - b) * (a - b)).Where((_, i) => standIn.Precisions[i] > 0).Average();
        Variance = (spread + (0.1 * typical)) * Math.Exp(stream.NextNormal());
        ChainMoves.Expand(means, Variance, standIn.Data, standIn.Precisions, zeros, State.Predictors);
        for (int i = 0; likelihood.Form == LikelihoodForm.LogShare && i < areas; i++)
        {
            State.Predictors[i] = Math.Min(-1e-6, State.Predictors[i]);
        }

        State.Evaluate(likelihood);
    }

    /// <summary>One sweep. While the gain is positive the step sizes and the stand-ins adapt.</summary>
    public void Sweep(long seed, long key, ref RandomStream stream, double gain)
    {
        NormalDraws.Fill(seed, StreamPurpose.ChainNormals, key, normals);
        regression.Predict(Coefficients, means);
        MoveAreas(normals.AsSpan(0, 3 * areas), 0, 1.15);
        (double memory, double scale) = (stream.NextBelow(2) == 0 ? 1 : double.NaN, Math.Exp((2 * stream.NextUniform()) - 0.7));
        MoveAreas(normals.AsSpan(3 * areas, 3 * areas), memory, scale);
        Gibbs(ref stream);
        MoveParameters(ref stream, gain);
        if (gain > 0)
        {
            standIn.Observe(State);
        }
    }

    /// <summary>
    /// Under a half-t prior: tries to multiply the area effects and √b by one factor, and returns it, or 1 if that is refused. With
    /// the outcome's row and column of Σ multiplied too, only the likelihood and the prior of b change.
    /// </summary>
    public double Stretch(double[] effects, ref RandomStream stream, double gain)
    {
        double factor = Math.Exp(stretchStep * stream.NextNormal());
        Spans.MultiplyAdd(effects, factor - 1, State.Predictors, trial.Predictors);
        trial.Evaluate(likelihood);
        double ofPrior = model.Prior.LogDensityOfScale(Scale * factor * factor) - model.Prior.LogDensityOfScale(Scale);
        bool accepts = Math.Log(stream.NextUniform()) < Spans.Sum(trial.Logs) - Spans.Sum(State.Logs) + ofPrior;
        stretchStep = Math.Min(3, stretchStep * Math.Exp(gain * ((accepts ? 1 : 0) - 0.42)));
        if (!accepts)
        {
            return 1;
        }

        (State, trial) = (trial, State);
        Scale *= factor * factor;
        Spans.Scale(effects, factor, effects);
        return factor;
    }

    /// <summary>Adds the stand-ins' slopes and curvatures in a step, of which this outcome's predictors take a share.</summary>
    public void AddStandIn(double share, double[] slopes, double[] curvatures)
    {
        Spans.MultiplyAdd(State.Predictors, -1, standIn.Data, scores);
        Spans.Multiply(standIn.Precisions, scores, scores);
        Spans.MultiplyAdd(scores, share, slopes, slopes);
        Spans.MultiplyAdd(standIn.Precisions, share * share, curvatures, curvatures);
    }

    /// <summary>Tries that share of each area's step, and adds what the true likelihood gains by it beyond the stand-in.</summary>
    [MethodImpl(Simd.Hot)]
    public void Try(double share, double[] steps, double[] gains)
    {
        (AreaState now, AreaState next, double[] data, double[] precisions) = (State, trial, standIn.Data, standIn.Precisions);
        Spans.MultiplyAdd(steps, share, now.Predictors, next.Predictors);
        next.Evaluate(likelihood);
        for (int i = 0; i < areas; i++)
        {
            double before = now.Predictors[i] - data[i], after = next.Predictors[i] - data[i];
            gains[i] += next.Logs[i] - now.Logs[i] + (precisions[i] * ((after * after) - (before * before)) / 2);
        }
    }

    /// <summary>Keeps what was tried in the areas whose gains are positive.</summary>
    [MethodImpl(Simd.Hot)]
    public void Take(double[] gains, double[] effects)
    {
        (AreaState now, AreaState next) = (State, trial);
        for (int i = 0; i < areas; i++)
        {
            if (gains[i] > 0)
            {
                effects[i] += next.Predictors[i] - now.Predictors[i];
                (now.Predictors[i], now.Values[i], now.Logs[i], now.Slopes[i]) =
                    (next.Predictors[i], next.Values[i], next.Logs[i], next.Slopes[i]);
            }
        }
    }

    /// <summary>Takes the areas' sampling effects, after those and the predictors have been moved.</summary>
    public void Offset(double[] errors)
    {
        for (int i = 0; i < areas; i++)
        {
            standIn.Offset(i, errors[i]);
            likelihood.Exposures[i] = given.Exposures[i] * Math.Exp(errors[i]);
        }

        State.Evaluate(likelihood);
    }

    /// <summary>Writes the areas' own values. Those of the state are the means of their data, with any sampling effects.</summary>
    public void WriteValues(Span<double> values)
    {
        State.Values.CopyTo(values);
        for (int i = 0; model.SamplingEffect is not null && i < areas; i++)
        {
            values[i] = Math.Min(given.Ceiling, values[i] * given.Exposures[i] / likelihood.Exposures[i]);
        }
    }

    public void Adapt() => standIn.Adapt();

    /// <summary>
    /// A Metropolis-Hastings step in each area. The proposal's standard score is memory times the present one plus scaled noise, which is
    /// an independent draw or a random walk. With a memory of NaN it is drawn from the prior, which reaches where the likelihood is flat.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void MoveAreas(ReadOnlySpan<double> noise, double memory, double scale)
    {
        bool fromPrior = double.IsNaN(memory);
        (double[] precisions, AreaState now, AreaState next) = (fromPrior ? zeros : standIn.Precisions, State, trial);
        ChainMoves.Standardise(means, Variance, standIn.Data, precisions, now.Predictors, scores);
        Spans.Scale(noise[..areas], fromPrior ? 1 : scale, trialScores);
        Spans.MultiplyAdd(scores, fromPrior ? 0 : memory, trialScores, trialScores);
        ChainMoves.Expand(means, Variance, standIn.Data, precisions, trialScores, next.Predictors);
        next.Evaluate(likelihood);
        double inverse = 1 / Variance, proposal = fromPrior ? 1 : (1 - memory) / (scale * scale);
        for (int i = 0; i < areas; i++)
        {
            double before = now.Predictors[i] - means[i], after = next.Predictors[i] - means[i], a = noise[areas + i],
                b = noise[(2 * areas) + i];
            double twice = (2 * (next.Logs[i] - now.Logs[i])) + (inverse * ((before * before) - (after * after)))
                + (proposal * ((trialScores[i] * trialScores[i]) - (scores[i] * scores[i])));

            // Half the sum of two squared normal draws is exponential, as −log of a uniform one is.
            AreaState kept = twice + (a * a) + (b * b) > 0 ? next : now;
            (now.Predictors[i], now.Values[i], now.Logs[i], now.Slopes[i]) =
                (kept.Predictors[i], kept.Values[i], kept.Logs[i], kept.Slopes[i]);
        }
    }

    /// <summary>c and then A given the predictors.</summary>
    private void Gibbs(ref RandomStream stream)
    {
        if (!double.IsNaN(regression.Fit(zeros, State.Predictors, Variance)))
        {
            Fill(standard, ref stream);
            regression.Coefficients(standard, Coefficients);
            regression.Predict(Coefficients, means);
        }

        Spans.MultiplyAdd(means, -1, State.Predictors, scores);
        double scale = (Spans.Dot(scores, scores) / 2) + Scale + Spans.Dot(Ridges, Coefficients.AsSpan(p), Coefficients.AsSpan(p));
        Variance = scale / stream.NextGamma((areas / 2.0) + model.Prior.Power(size - p + 1) - 1);
    }

    /// <summary>Two random steps of log A, and then one of c's standard scores that keeps their normal distribution.</summary>
    private void MoveParameters(ref RandomStream stream, double gain)
    {
        double marginal = Marginal(regression, Variance), misfit = standIn.Misfit(State, trialScores);
        regression.Standardise(Coefficients, standard);
        ChainMoves.Standardise(means, Variance, standIn.Data, standIn.Precisions, State.Predictors, scores);
        for (int move = 0; move < 3 && double.IsFinite(marginal); move++)
        {
            bool ofVariance = move < 2;
            double variance = ofVariance ? Variance * Math.Exp(varianceStep * stream.NextNormal()) : Variance, turn = ofVariance
                ? 0
                : coefficientStep;
            double reached = ofVariance ? Marginal(trialRegression, variance) : marginal;
            Fill(trialStandard, ref stream);
            Spans.Scale(trialStandard, turn, trialStandard);
            Spans.MultiplyAdd(standard, Math.Sqrt(1 - (turn * turn)), trialStandard, trialStandard);
            (ofVariance ? trialRegression : regression).Coefficients(trialStandard, trialCoefficients);
            regression.Predict(trialCoefficients, trialMeans);
            ChainMoves.Expand(trialMeans, variance, standIn.Data, standIn.Precisions, scores, trial.Predictors);
            trial.Evaluate(likelihood);
            double next = standIn.Misfit(trial, trialScores);
            bool accepts = Math.Log(stream.NextUniform()) < reached - marginal + next - misfit && variance is > 1e-200 and < 1e200;
            double change = Math.Exp(gain * ((accepts ? 1 : 0) - 0.42));
            (varianceStep, coefficientStep) = ofVariance
                ? (Math.Min(8, varianceStep * change), coefficientStep)
                : (varianceStep, Math.Min(1, coefficientStep * change));
            if (accepts)
            {
                (State, trial, Variance, marginal, misfit) = (trial, State, variance, reached, next);
                (regression, trialRegression) = ofVariance ? (trialRegression, regression) : (regression, trialRegression);
                trialCoefficients.CopyTo(Coefficients, 0);
            }
        }
    }

    private double Marginal(CollapsedRegression own, double variance) =>
        own.Fit(standIn.Variances, standIn.Data, variance) + model.Prior.LogDensity(variance, size - p + 1, Scale);

    private static void Fill(double[] values, ref RandomStream stream)
    {
        for (int j = 0; j < values.Length; j++)
        {
            values[j] = stream.NextNormal();
        }
    }
}
