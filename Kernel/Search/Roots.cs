namespace SaeFast.Kernel;

/// <summary>Roots of functions of one variable.</summary>
internal static class Roots
{
    private const int MostSteps = 200;

    /// <summary>
    /// Narrows a bracket to a relative tolerance by Chandrupatla's (1997) method: inverse quadratic interpolation where
    /// the last three points allow it, else bisection. The values at the ends must not have the same sign.
    /// </summary>
    /// <returns>False if the step limit came first, or the function returned NaN.</returns>
    public static bool TryFind(
        Func<double, double> function, (double X, double F) a, (double X, double F) b, double tolerance, out double root)
    {
        double t = a.F / (a.F - b.F);
        for (int step = 0; step < MostSteps; step++)
        {
            (root, double best) = Math.Abs(a.F) < Math.Abs(b.F) ? a : b;
            double margin = 0.5 * tolerance * Math.Abs(root) / Math.Abs(b.X - a.X);
            if (best == 0 || margin > 0.5)
            {
                return true;
            }

            double x = a.X + (Math.Clamp(double.IsFinite(t) && t > 0 ? t : 0.5, margin, 1 - margin) * (b.X - a.X));
            double f = function(x);
            if (double.IsNaN(f))
            {
                return false;
            }

            // The newest point is a, the other end of the bracket is b, and c is the point that leaves.
            (double X, double F) c = a;
            if (Math.Sign(f) != Math.Sign(a.F))
            {
                (c, b) = (b, a);
            }

            a = (x, f);
            double position = (a.X - b.X) / (c.X - b.X), height = (a.F - b.F) / (c.F - b.F);
            bool monotone = height * height < position && (1 - height) * (1 - height) < 1 - position;
            t = monotone
                ? (a.F / (b.F - a.F) * c.F / (b.F - c.F)) + ((c.X - a.X) / (b.X - a.X) * a.F / (c.F - a.F) * b.F / (c.F - b.F))
                : 0.5;
        }

        root = a.X;
        return false;
    }
}
