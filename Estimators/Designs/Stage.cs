namespace SaeFast.Estimators;

/// <summary>The strata and PSUs of one term in the variance. At a later stage its PSUs are what was drawn in a cluster.</summary>
internal sealed class Stage(PsuIndex psus, Stratum[] strata)
{
    public PsuIndex Psus => psus;

    public Stratum[] Strata => strata;

    /// <summary>Σ Factor·LoneCentring², which is 0 unless some lone PSU is centred.</summary>
    public double LoneSquares { get; } = SumOfLoneSquares(strata);

    private static double SumOfLoneSquares(Stratum[] strata)
    {
        double sum = 0;
        foreach (ref readonly Stratum stratum in strata.AsSpan())
        {
            sum += stratum.Factor * stratum.LoneCentring * stratum.LoneCentring;
        }

        return sum;
    }
}
