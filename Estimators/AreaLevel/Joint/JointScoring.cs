namespace SaeFast.Estimators;

/// <summary>
/// Fisher scoring in Λ, damped as Levenberg and Marquardt do. Twenty outcomes have 210 entries there, whose curvature a quasi-Newton
/// search would need hundreds of steps to learn. This brings it near the minimum, and hands it that curvature.
/// </summary>
internal static class JointScoring
{
    private const int MostSteps = 200;

    // The expected information converges only linearly, so the last digits are left to the quasi-Newton search.
    private const double LeastGain = 0.01;

    /// <summary>Moves a point, and returns the inverse of the damped curvature there, with the number of evaluations.</summary>
    /// <param name="function">The function to minimise.</param>
    /// <param name="curvature">Its curvature at the point of its last call.</param>
    /// <param name="point">The start, and then the point that was reached.</param>
    /// <param name="unit">The size of a typical curvature.</param>
    public static (double[] Inverse, int Evaluations) Approach(
        Differentiable function, Func<double[]> curvature, double[] point, double unit)
    {
        int size = point.Length, evaluations = 1;
        double[] gradient = new double[size], next = new double[size], step = new double[size], trial = new double[size];
        double value = function(point, gradient), damping = 0.1 * unit;
        double[] inverse = TinyMatrix.Diagonal(size, 1 / unit), matrix = curvature();
        for (int steps = 0; steps < MostSteps && double.IsFinite(value); steps++)
        {
            double[] damped = TinyMatrix.Diagonal(size, damping);
            Spans.MultiplyAdd(matrix, 1, damped, damped);
            if (!SmallMatrix.TryInvert(damped, new double[size], out _))
            {
                damping *= 4;
                continue;
            }

            SmallMatrix.Multiply(inverse = damped, gradient, step);
            if (Spans.Dot(step, gradient) < LeastGain)
            {
                break;
            }

            Spans.MultiplyAdd(step, -1, point, trial);
            double reached = function(trial, next);
            evaluations++;
            damping *= reached < value ? 0.4 : 4;
            if (reached < value)
            {
                (value, matrix) = (reached, curvature());
                trial.CopyTo(point, 0);
                next.CopyTo(gradient, 0);
            }
        }

        return (inverse, evaluations);
    }
}
