namespace SaeFast.Estimators;

/// <summary>A linear model in which a unit's variance is σ²ₑc, with log c = z′α (Harvey 1976).</summary>
/// <remarks>
/// Given α, it is the same model with the weights w/c. Given that fit, α takes a step towards the root of its likelihood equations
/// Σwz(d − 1) = 0. There d = (ê² + V)/(σ²ₑc), and V is the variance of the unit's effects given the sample.
/// </remarks>
/// <param name="sample">The sample.</param>
/// <param name="model">The solver of the model with known variances.</param>
/// <param name="work">Cancellation.</param>
internal sealed class VarianceSolver(UnitSample sample, ModelSolver model, Work work) : ModelSolver(sample)
{
    private const int MostRounds = 200;

    // The search ends within 1e-4 standard errors. No step moves a log c by more than 2, and they span at most 20.
    private const double LeastGain = 1e-8, LongestStep = 2, WidestRange = 20;

    private readonly double[] logs = new double[sample.Count], relative = new double[sample.Count], terms = new double[sample.Count];
    private readonly double[][] divided = sample.NewColumns(), errors = sample.NewColumns();

    public override Solution? Solve(double[][] answers, double[][] weights, Solution? start, bool keepsVariances)
    {
        (model.Copies, model.RelativeVariances) = (Copies, relative);
        double[] w = weights[0];
        double[] alpha = [.. start?.Variances?.Coefficients ?? new double[Sample.OfVariance!.Count]];
        for (int round = 1; ; round++)
        {
            work.Cancellation.ThrowIfCancellationRequested();
            VarianceFunction function = Divide(w, alpha);
            if (!(function.Most - function.Least < WidestRange) || model.Solve(answers, divided, start, keepsVariances) is not Solution fit)
            {
                return null;
            }

            // The solver takes the weights for counts, so its likelihood lacks the determinant of c.
            double logDeterminant = (fit.Copies?.Scales[0] ?? 1) * Spans.Dot(w, logs);
            double gain = keepsVariances ? 0 : Step(answers, w, fit, alpha);
            if (!(gain >= LeastGain) || round == MostRounds)
            {
                return fit with
                {
                    Variances = function,
                    LogLikelihood = fit.LogLikelihood - (logDeterminant / 2),
                    Convergence = new(gain < 1e-4 && fit.Convergence.Converged, round, fit.Convergence.OnBoundary),
                };
            }

            start = fit;
        }
    }

    public override void Absorption(int area, Span<double> matrix) => model.Absorption(area, matrix);

    public override Effects DrawEffects(Solution fit, ReadOnlySpan<double> normals, long seed, int replicate) =>
        model.DrawEffects(fit, normals, seed, replicate);

    public override EffectPosterior Posterior(Solution fit) => model.Posterior(fit) with { UnitVariances = fit.Variances };

    /// <summary>Finds c and w/c. The intercept is set so that Σw/c = Σw, and the solver then counts the units right.</summary>
    private VarianceFunction Divide(double[] w, double[] alpha)
    {
        VarianceFunction.Logarithms(alpha, Sample.VarianceRows, logs);
        Spans.Scale(logs, -1, terms);
        PovertySums.Exponentiate(terms, 1, 0);
        double factor = Spans.Dot(w, terms) / Spans.Sum(w);
        double shift = Math.Log(factor);
        alpha[0] += shift / Sample.VarianceRows[0];

        (double least, double most) = (double.MaxValue, double.MinValue);
        double[] presence = Sample.Outcomes[0].Presence;
        for (int unit = 0; unit < w.Length; unit++)
        {
            bool counts = presence[unit] > 0;
            logs[unit] = counts ? logs[unit] + shift : 0;
            relative[unit] = counts ? factor / terms[unit] : 1;
            divided[0][unit] = w[unit] / relative[unit];
            (least, most) = (Math.Min(least, logs[unit]), Math.Max(most, logs[unit]));
        }

        return new([.. alpha], least, most);
    }

    /// <summary>Moves α by Newton's method, and returns what twice the log-likelihood is expected to gain.</summary>
    private double Step(double[][] answers, double[] w, Solution fit, double[] alpha)
    {
        Sample.Errors(fit.Effects, answers, errors);
        EffectPosterior? posterior = Sample.Model.IsMixed ? model.Posterior(fit) : null;
        double[] curvatures = errors[0];
        for (int unit = 0; unit < w.Length; unit++)
        {
            double square = errors[0][unit] * errors[0][unit];
            double weight = divided[0][unit] / fit.UnitVariance;
            terms[unit] = weight * (square + (posterior?.VarianceOf(Sample, unit) ?? 0));

            // V rises with c, and so adds little curvature. A small share of the expected one keeps the matrix regular.
            curvatures[unit] = (weight * square) + (0.05 * w[unit]);
        }

        // σ²ₑ is the solver's to find, so d is taken over its mean.
        Spans.Scale(terms, Spans.Sum(w) / Spans.Sum(terms), terms);
        Spans.MultiplyAdd(w, -1, terms, terms);
        double[] score = [.. alpha.Select((_, j) => Spans.Dot(terms, Sample.VarianceRows.AsSpan(j * w.Length)))];
        (double[] inverse, double[] step) = (new double[alpha.Length * alpha.Length], new double[alpha.Length]);
        CrossProducts.Weighted(Sample.VarianceRows, alpha.Length, curvatures, inverse);
        if (!SmallMatrix.TryInvert(inverse, step, out _))
        {
            return double.NaN;
        }

        SmallMatrix.Multiply(inverse, score, step);
        VarianceFunction.Logarithms(step, Sample.VarianceRows, terms);
        Spans.Multiply(terms, Sample.Outcomes[0].Presence, terms);
        double longest = Math.Max(terms.Max(), -terms.Min());
        Spans.MultiplyAdd(step, Math.Min(1, LongestStep / longest), alpha, alpha);
        return Spans.Dot(step, score) / 2;
    }
}
