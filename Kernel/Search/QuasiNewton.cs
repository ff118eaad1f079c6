namespace SaeFast.Kernel;

/// <summary>A smooth function, which also writes its gradient. It is NaN or infinite where it does not exist.</summary>
internal delegate double Differentiable(double[] point, double[] gradient);

/// <summary>The method of Broyden, Fletcher, Goldfarb and Shanno, for a function on the scale of a log-likelihood.</summary>
internal static class QuasiNewton
{
    private const int MostEvaluations = 1000, MostTrials = 40;

    // The search ends when it expects to gain less than this, which is a millionth of a standard error.
    private const double LeastGain = 1e-12;

    /// <summary>Moves a point to a minimum. The function's last call is at that point.</summary>
    /// <param name="function">The function.</param>
    /// <param name="point">The start, and then the minimum.</param>
    /// <param name="inverse">A guess at the inverse Hessian, which is overwritten.</param>
    public static (bool Converged, int Evaluations) Minimise(Differentiable function, double[] point, double[] inverse)
    {
        int size = point.Length, evaluations = 1;
        double[] gradient = new double[size], next = new double[size], trial = new double[size], step = new double[size];
        double value = function(point, gradient);
        while (double.IsFinite(value) && evaluations < MostEvaluations)
        {
            SmallMatrix.Multiply(inverse, gradient, step);
            double gain = Spans.Dot(step, gradient), length = 1, low = 0, high = double.PositiveInfinity;
            if (gain < LeastGain)
            {
                return (gain > -LeastGain, evaluations);
            }

            // Wolfe's conditions. Near the minimum a gain is lost in rounding, and only the slopes can show it.
            for (int trials = 0; ; trials++, length = double.IsFinite(high) ? low + ((high - low) / 3) : 3 * length)
            {
                if (trials == MostTrials)
                {
                    _ = function(point, gradient);
                    return (gain < 1e-6, evaluations);
                }

                Spans.MultiplyAdd(step, -length, point, trial);
                double reached = function(trial, next), slope = Spans.Dot(step, next);
                evaluations++;
                bool falls = reached <= value - (1e-4 * length * gain) || (reached <= value + (1e-10 * Math.Abs(value)) && slope > -gain);
                if (falls && slope <= 0.9 * gain)
                {
                    value = reached;
                    break;
                }

                (low, high) = falls ? (length, high) : (low, length);
            }

            Spans.MultiplyAdd(point, -1, trial, step);
            Spans.MultiplyAdd(gradient, -1, next, gradient);
            Update(inverse, step, gradient);
            trial.CopyTo(point, 0);
            next.CopyTo(gradient, 0);
        }

        return (false, evaluations);
    }

    private static void Update(double[] inverse, double[] step, double[] change)
    {
        double[] image = new double[step.Length];
        SmallMatrix.Multiply(inverse, change, image);
        double curvature = Spans.Dot(step, change);
        TinyMatrix.AddCrossProduct(step, step, 1, (1 + (Spans.Dot(change, image) / curvature)) / curvature, inverse);
        TinyMatrix.AddCrossProduct(step, image, 1, -1 / curvature, inverse);
        TinyMatrix.AddCrossProduct(image, step, 1, -1 / curvature, inverse);
    }
}
