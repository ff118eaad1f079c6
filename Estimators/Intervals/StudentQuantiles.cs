using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace SaeFast.Estimators;

/// <summary>One upper quantile of Student's t, found once for each number of degrees of freedom.</summary>
internal sealed class StudentQuantiles(double chance)
{
    // From here on Fisher's expansion is good to 1e-9 at the usual levels.
    private const int Many = 200;

    private static StudentQuantiles? latest;

    private readonly double[] known = new double[Many];
    private readonly double z = Normal.InvCDF(0, 1, chance);

    private double Chance => chance;

    /// <summary>The latest table is kept, since a study asks for the same one in every run.</summary>
    public static StudentQuantiles Of(double chance) => latest is StudentQuantiles kept && kept.Chance == chance
        ? kept
        : latest = new(chance);

    public double At(int freedom) =>
        freedom >= Many ? Expansion(freedom) : known[freedom] > 0 ? known[freedom] : known[freedom] = Solve(freedom);

    private double Expansion(double freedom)
    {
        double s = z * z, third = ((((((3 * s) + 19) * s) + 17) * s) - 15) / 384, second = ((((5 * s) + 16) * s) + 3) / 96;
        double fourth = ((((((((79 * s) + 776) * s) + 1482) * s) - 1920) * s) - 945) / 92160;
        return z * (1 + ((((s + 1) / 4) + ((second + ((third + (fourth / freedom)) / freedom)) / freedom)) / freedom));
    }

    /// <summary>The quantile lies between the normal one and Cauchy's, which is that of one degree of freedom.</summary>
    private double Solve(int freedom)
    {
        double cauchy = Math.Tan(Math.PI * (chance - 0.5));
        double Excess(double t) => SpecialFunctions.BetaRegularized(freedom / 2.0, 0.5, freedom / (freedom + (t * t))) - (2 * (1 - chance));
        return freedom > 1 && Roots.TryFind(Excess, (z, Excess(z)), (cauchy, Excess(cauchy)), 1e-12, out double root) ? root : cauchy;
    }
}
