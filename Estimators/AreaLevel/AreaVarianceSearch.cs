namespace SaeFast.Estimators;

/// <summary>Â, and how it was found.</summary>
internal readonly record struct AreaVariance(double Variance, bool Converged, int Evaluations);

/// <summary>A workspace that estimates the Fay-Herriot model's area variance A. Each step costs O(M·p²), and allocates nothing.</summary>
/// <remarks>With w = 1/(A + ψ), Q = (Σwxx′)⁻¹ and the GLS residuals r, each fit but Prasad and Rao's solves one equation in A.</remarks>
internal sealed class AreaVarianceSearch
{
    private const double Tolerance = 1e-10;

    private readonly SyntheticFit start;
    private readonly VarianceFit fit;
    private readonly Func<double, double> score;
    private readonly double[] squaredWeights;
    private readonly double leastSmoothed = double.MaxValue, mostSmoothed;
    private readonly int p;
    private double[] smoothed;
    private int areas, evaluations;

    public AreaVarianceSearch(SyntheticFit start, VarianceFit fit)
    {
        (this.start, this.fit, score) = (start, fit, Score);
        (areas, p, smoothed) = (start.SampledCount, start.Regression.Basis.ColumnCount, start.Smoothed);
        Regression = new WeightedRegression(start.Regression.Basis);
        (Weights, Residuals) = (new double[smoothed.Length], new double[smoothed.Length]);
        squaredWeights = new double[smoothed.Length];
        foreach (double psi in smoothed)
        {
            leastSmoothed = psi < leastSmoothed ? psi : leastSmoothed;
            mostSmoothed = psi > mostSmoothed && psi < double.PositiveInfinity ? psi : mostSmoothed;
        }
    }

    /// <summary>The regression at Â, after <see cref="Find"/>.</summary>
    public WeightedRegression Regression { get; }

    /// <summary>w at Â, which is 0 in an unsampled area.</summary>
    public double[] Weights { get; }

    /// <summary>y − x′β̂ at Â, in every area.</summary>
    public double[] Residuals { get; }

    /// <summary>Makes later searches treat these sampled areas as unsampled.</summary>
    public void LeaveOut(params ReadOnlySpan<int> left)
    {
        smoothed = smoothed == start.Smoothed ? new double[smoothed.Length] : smoothed;
        start.Smoothed.CopyTo(smoothed, 0);
        areas = start.SampledCount - left.Length;
        foreach (int area in left)
        {
            smoothed[area] = double.PositiveInfinity;
        }
    }

    /// <summary>Estimates A from y, which must be finite in unsampled areas too.</summary>
    public AreaVariance Find(double[] y)
    {
        evaluations = 0;
        (double variance, bool converged) = fit == VarianceFit.PrasadRao ? (PrasadRao(y), true) : Solve(y);
        FitAt(variance, y);
        Regression.Residuals(y, Residuals);
        return new AreaVariance(variance, converged, evaluations);
    }

    /// <summary>The log-likelihood at Â: restricted for the REML and adjusted fits, else the full one.</summary>
    public double LogLikelihood() => LogLikelihood(Spans.Dot(Weights, Residuals, Residuals));

    /// <summary>The full log-likelihood, given that one, which is what can compare models with different covariates.</summary>
    public double Unrestricted(double logLikelihood) =>
        fit is VarianceFit.Reml or VarianceFit.Adjusted
            ? logLikelihood + (0.5 * (Regression.LogDeterminant - (p * Math.Log(Math.Tau))))
            : logLikelihood;

    private double LogLikelihood(double squares)
    {
        bool restricted = fit is VarianceFit.Reml or VarianceFit.Adjusted;
        double deviance = squares - Spans.SumOfLogs(Weights) + (restricted ? Regression.LogDeterminant : 0);
        return -0.5 * (deviance + ((areas - (restricted ? p : 0)) * Math.Log(Math.Tau)));
    }

    /// <summary>The asymptotic variance and bias of Â, after <see cref="Find"/> gave this variance.</summary>
    /// <remarks>
    /// Datta and Lahiri (2000) for REML and ML, Datta, Rao and Smith (2005) for moments, Li and Lahiri (2010) if adjusted.
    /// </remarks>
    public (double Variance, double Bias) Asymptotics(double variance)
    {
        double sum = Spans.Reciprocal(smoothed, variance, Weights), squares = Spans.Multiply(Weights, Weights, squaredWeights);
        return fit switch
        {
            VarianceFit.Reml => (2 / squares, 0),
            VarianceFit.MaximumLikelihood => (2 / squares, -Trace(squaredWeights) / squares),
            VarianceFit.Adjusted => (2 / squares, 2 / (variance * squares)),
            VarianceFit.Moment => (2 * areas / (sum * sum), 2 * ((areas * (squares / (sum * sum))) - 1) / sum),
            _ => (2 * squaredWeights.Sum(square => square > 0 ? 1 / square : 0) / areas / areas, 0),
        };
    }

    /// <summary>Walks up a geometric grid past the last possible root, solves in every bracket, and keeps the most likely root.</summary>
    private (double Variance, bool Converged) Solve(double[] y)
    {
        // The search works on the first fit's residuals. That changes no later residual, and keeps a large mean from costing digits.
        FitAt(0, y);
        double[] centred = Residuals;
        Regression.Residuals(y, centred);
        double spread = 0;
        for (int i = 0; i < centred.Length; i++)
        {
            spread += smoothed[i] < double.PositiveInfinity ? centred[i] * centred[i] : 0;
        }

        // Above this bound the REML and ML scores are negative. The likelihood of few areas can have several peaks below it.
        spread /= areas - p;
        double bound = spread + Math.Sqrt(spread * mostSmoothed), ratio = areas > 1000 ? 4 : 1.5;
        (double X, double F) below = (0, Score(0));
        double best = below.F > 0 ? double.NaN : 0;
        bool converged = true;
        while (below.F > 0 || (below.X < bound && fit != VarianceFit.Moment))
        {
            double next = ((below.X + leastSmoothed) * ratio) - leastSmoothed;
            (double X, double F) above = (next, Score(next));
            if (below.F > 0 && above.F <= 0)
            {
                converged &= Roots.TryFind(score, below, above, Tolerance, out double root);
                best = double.IsNaN(best) || Objective(root) > Objective(best) ? root : best;
            }

            below = above;
        }

        return (best, converged);
    }

    /// <summary>Has the sign of the estimating equation, and is nearly linear in A, so that interpolation converges at once.</summary>
    private double Score(double variance)
    {
        evaluations++;
        double sum = FitAt(variance, Residuals);
        if (fit == VarianceFit.Moment)
        {
            return 1 - ((areas - p) / Math.Max(0, Regression.Weigh(Weights, Residuals).Squares));
        }

        Spans.Multiply(Weights, Weights, squaredWeights);
        (double trace, double squares) = Regression.Weigh(squaredWeights, Residuals);
        double observed = squares + (fit == VarianceFit.Adjusted ? 2 / variance : 0);
        double expected = sum - (fit == VarianceFit.MaximumLikelihood ? 0 : trace);
        return observed > 0 ? 1 - (expected / observed) : -1;
    }

    private double Objective(double variance)
    {
        FitAt(variance, Residuals);
        return LogLikelihood(Regression.Weigh(Weights, Residuals).Squares) + (fit == VarianceFit.Adjusted ? Math.Log(variance) : 0);
    }

    /// <summary>(Σr² − Σψ(1 − h))/(M − p), from ordinary least squares with leverages h.</summary>
    private double PrasadRao(double[] y)
    {
        for (int i = 0; i < y.Length; i++)
        {
            (Weights[i], squaredWeights[i]) = smoothed[i] < double.PositiveInfinity ? (1, smoothed[i]) : (0, 0);
        }

        Regress(y);
        Regression.Residuals(y, Residuals);
        double sampling = Spans.Dot(Weights, squaredWeights) - Trace(squaredWeights);
        return Math.Max(0, (Spans.Dot(Weights, Residuals, Residuals) - sampling) / (areas - p));
    }

    /// <summary>tr(Q·Σdxx′).</summary>
    private double Trace(double[] diagonal) => Regression.Weigh(diagonal, Residuals).Trace;

    /// <summary>Returns Σw.</summary>
    private double FitAt(double variance, double[] y)
    {
        double sum = Spans.Reciprocal(smoothed, variance, Weights);
        Regress(y);
        return sum;
    }

    private void Regress(double[] y)
    {
        if (!Regression.TryFit(Weights, y))
        {
            throw new EstimationException(
                Problem.Collinear, "The covariates are too nearly collinear for sampling variances this unequal.");
        }
    }
}
