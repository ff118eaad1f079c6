namespace SaeFast.Estimators;

/// <summary>
/// Eurarea's area-level logistic synthetic estimator of a proportion: logit⁻¹(x′β̂), where β̂ solves Σx(H − p)/ψ = 0.
/// Its errors are those of the linear one, with the estimate linearised in the direct estimates.
/// </summary>
public sealed class LogisticSynthetic : CompositeEstimator
{
    private protected override SyntheticFit? CheckedModel(Estimation run) => ModelScale.Fit(run, Transform.Logit);

    private protected override Composition Tune(Estimation run, SyntheticFit fit)
    {
        if (Array.FindIndex(fit.Direct, value => value is < 0 or > 1) is int area and >= 0)
        {
            throw new EstimationException(
                Problem.BadFamily, $"A logistic model needs proportions, but {run.Data.Areas.Describe(area)} is outside [0, 1].");
        }

        Scoring scoring = new(fit);
        run.Convergence = new Convergence(scoring.Converged, scoring.Steps, !scoring.Converged);
        if (!scoring.Converged)
        {
            run.Warn(Problem.Separation, UnitFitReport.SeparationWarning);
        }

        return new Logistic();
    }

    /// <summary>Fisher's scoring, with each step shortened so that it cannot overshoot.</summary>
    private sealed class Scoring
    {
        private const int MostSteps = 60;

        public Scoring(SyntheticFit fit)
        {
            int areas = fit.Values.Length;
            (Regression, Values, Slopes) = (new WeightedRegression(fit.Regression.Basis), new double[areas], new double[areas]);
            Beta = new double[Regression.Basis.ColumnCount];
            double[] predictors = new double[areas], weights = new double[areas], working = new double[areas];
            for (bool moves = true; moves; Steps++)
            {
                predictors.CopyTo(Values, 0);
                Softmax.Apply(Values, areas);
                for (int i = 0; i < areas; i++)
                {
                    Slopes[i] = Math.Max(1e-10, Values[i] * (1 - Values[i]));
                    (weights[i], working[i]) = (fit.Precisions[i] * Slopes[i], (fit.Response[i] - Values[i]) / Slopes[i]);
                }

                bool regular = Regression.TryFit(weights, working);
                Regression.Predict(working);
                double longest = working.Where((_, i) => fit.IsSampled(i)).Max(Math.Abs), share = double.LogP1(longest) / longest;
                Converged = regular && longest < 1e-10 && predictors.Where((_, i) => fit.IsSampled(i)).Max(Math.Abs) < 23;
                moves = regular && longest >= 1e-10 && Steps < MostSteps;
                if (moves)
                {
                    Spans.MultiplyAdd(working, longest < 0.1 ? 1 : share, predictors, predictors);
                    Spans.MultiplyAdd(Regression.Coefficients, longest < 0.1 ? 1 : share, Beta, Beta);
                }
            }
        }

        public WeightedRegression Regression { get; }

        public double[] Beta { get; }

        public double[] Values { get; }

        /// <summary>p(1 − p).</summary>
        public double[] Slopes { get; }

        public bool Converged { get; }

        public int Steps { get; }

        public double[] Forms(ReadOnlySpan<double> matrix)
        {
            double[] forms = new double[Values.Length];
            Regression.QuadraticForms(matrix, forms);
            return forms;
        }
    }

    private sealed class Logistic : Composition
    {
        public override Composition Unsampled => this;

        public override void Evaluate(SyntheticFit fit, double[] estimates, double[] weights, Work work)
        {
            new Scoring(fit).Values.CopyTo(estimates, 0);
            Array.Clear(weights);
        }

        public override ImmutableArray<Coefficient> Coefficients(SyntheticFit fit, Covariates covariates)
        {
            Scoring scoring = new(fit);
            return Coefficient.Of(scoring.Regression.Basis, scoring.Beta, scoring.Regression.Sandwich(fit.Precisions), covariates);
        }

        public override ErrorTerms Errors(SyntheticFit fit, double[] weights, Work work)
        {
            Scoring scoring = new(fit);
            double[] own = scoring.Forms(scoring.Regression.Inverse), noise = scoring.Forms(scoring.Regression.Sandwich(fit.Precisions));
            double[] effects = scoring.Forms(scoring.Regression.Sandwich([.. fit.Precisions.Select(precision => precision * precision)]));
            ErrorTerms terms = new(own.Length);
            for (int i = 0; i < own.Length; i++)
            {
                double slope = scoring.Slopes[i];
                terms.Variances[i] = slope * slope * noise[i];
                terms.DifferenceVariances[i] = terms.Variances[i] - (2 * slope * own[i]) + fit.Smoothed[i];
                terms.EffectLoads[i] = (slope * slope * effects[i]) - (2 * slope * own[i] * fit.Precisions[i]) + 1;
            }

            return terms;
        }
    }
}
