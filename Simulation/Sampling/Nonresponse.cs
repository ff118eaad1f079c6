namespace SaeFast.Simulation;

/// <summary>Units that each respond with a chance of their own, whatever the others do. It is immutable.</summary>
/// <remarks>
/// The analyst does not know those chances, and takes the respondents for a simple random sample of what was drawn in their last
/// cluster, or else their stratum. These are the response homogeneity groups of Särndal, Swensson and Wretman (1992).
/// </remarks>
public sealed class Nonresponse
{
    /// <summary>Copies the chances.</summary>
    /// <param name="chances">For each unit of the frame, its chance of responding.</param>
    public Nonresponse(IReadOnlyList<double> chances)
    {
        ArgumentNullException.ThrowIfNull(chances);
        Chances = [.. chances];
        Guard.That(Chances.All(chance => chance is >= 0 and <= 1), chances, "from 0 to 1", nameof(chances));
    }

    internal double[] Chances { get; }

    /// <summary>The units that respond, with their adjusted weights and design. The sample's seed and run decide who does.</summary>
    /// <remarks>
    /// Weights are multiplied by the units drawn over those that respond in the group. The weight of a cluster or a stratum with no
    /// respondent is shared among the rest of the cluster or stratum above it, or else of the sample.
    /// </remarks>
    public DrawnSample Respondents(DrawnSample sample)
    {
        ArgumentNullException.ThrowIfNull(sample);
        Guard.That(sample.Rows.All(row => row < Chances.Length), sample, "from a frame with a unit for each chance", nameof(sample));
        RandomStream stream = new(sample.Origin.Seed, StreamPurpose.Response, sample.Origin.Run);
        bool[] responds = new bool[sample.Rows.Length];
        for (int k = 0; k < responds.Length; k++)
        {
            responds[k] = stream.NextUniform() < Chances[sample.Rows[k]];
        }

        return new ResponseAdjustment(sample, responds).Respondents();
    }
}
