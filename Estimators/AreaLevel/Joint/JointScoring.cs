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

    /// <summary>
    /// With more effects than this, a bootstrap's refit ends with the scoring. That leaves it a tenth of one standard error from its
    /// minimum, which is nothing beside the errors of so many entries, and takes a third of the steps.
    /// </summary>
    public const int MostPolished = 10;

    /// <summary>Moves a point to a minimum. The function's last call is at that point.</summary>
    /// <param name="function">The function to minimise.</param>
    /// <param name="curvature">Its curvature at the point of its last call.</param>
    /// <param name="point">The start, and then the point that was reached.</param>
    /// <param name="unit">The size of a typical curvature.</param>
    /// <param name="isRough">Whether it is enough to come near the minimum.</param>
    public static (bool Converged, int Evaluations) Minimise(
        Differentiable function, Func<double[]> curvature, double[] point, double unit, bool isRough)
    {
        int size = point.Length, evaluations = 1;
        double[] gradient = new double[size], next = new double[size], step = new double[size], trial = new double[size];
        double value = function(point, gradient), damping = 0.1 * unit;
        double[] inverse = TinyMatrix.Diagonal(size, 1 / unit), matrix = curvature();
        bool isNear = false;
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
            isNear = Spans.Dot(step, gradient) < LeastGain;
            if (isNear)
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

        (bool converged, int further) = isRough && isNear
            ? (double.IsFinite(function(point, gradient)), 1)
            : QuasiNewton.Minimise(function, point, inverse);
        return (converged, evaluations + further);
    }
}
