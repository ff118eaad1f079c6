namespace SaeFast.Estimators;

/// <summary>Gathers the deviations d of one estimate over replicates with the scales c, for the variance Σc(d − centre)².</summary>
internal struct ReplicateDeviations
{
    private double squares, scaled, scales, sum;
    private int counted;

    /// <summary>The number of replicates that gave the estimate.</summary>
    public int Used { get; private set; }

    [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.AggressiveInlining)]
    public void Add(double deviation, double scale)
    {
        squares += scale * deviation * deviation;
        scaled += scale * deviation;
        scales += scale;

        // A replicate with no scale has no part in the mean either.
        sum += scale > 0 ? deviation : 0;
        counted += scale > 0 ? 1 : 0;
        Used++;
    }

    public void Add(in ReplicateDeviations other)
    {
        (squares, scaled, scales) = (squares + other.squares, scaled + other.scaled, scales + other.scales);
        (sum, counted, Used) = (sum + other.sum, counted + other.counted, Used + other.Used);
    }

    /// <summary>The variance, given the share of all replicates that did not fail. It is NaN if none gave the estimate.</summary>
    public readonly double Variance(SurveyDesign design, double fitted = 1)
    {
        double centre = design.ReplicateCenter == ReplicateCenter.Mean && counted > 0 ? sum / counted : 0;
        return Math.Max(0, squares - (centre * ((2 * scaled) - (centre * scales)))) * design.FactorOfReplicates(Used, fitted);
    }
}
