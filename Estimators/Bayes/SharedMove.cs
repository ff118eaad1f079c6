using System.Runtime.CompilerServices;

namespace SaeFast.Estimators;

/// <summary>
/// Moves all of an area's outcomes at once, along a direction in which their effects vary together. One at a time they could only
/// creep that way, since each is held in place by the many others.
/// </summary>
internal sealed class SharedMove(OutcomeSampler[] samplers, int areas)
{
    private const int Directions = 4;

    private readonly int r = samplers.Length;
    private readonly double[] slopes = new double[areas], curvatures = new double[areas];
    private readonly double[] steps = new double[areas], gains = new double[areas];

    /// <param name="effects">Each outcome's area effects, which move with its predictors.</param>
    /// <param name="precision">Σ⁻¹.</param>
    /// <param name="stream">The chain's random numbers.</param>
    [MethodImpl(Simd.Hot)]
    public void Sweep(double[][] effects, double[] precision, ref RandomStream stream)
    {
        (double[] covariance, double[] pull, double[] direction) = ([.. precision], new double[r], new double[r]);
        bool isRegular = SmallMatrix.TryInvert(covariance, new double[r], out _);
        for (int move = 0; isRegular && move < Directions; move++)
        {
            // u = Σz leans towards the leading eigenvectors, and Σ⁻¹u is z itself.
            for (int k = 0; k < r; k++)
            {
                pull[k] = stream.NextNormal();
            }

            SmallMatrix.Multiply(covariance, pull, direction);

            // Under the prior and the stand-ins the step along u is normal in each area.
            Array.Clear(slopes);
            Array.Fill(curvatures, Spans.Dot(direction, pull));
            for (int k = 0; k < r; k++)
            {
                Spans.MultiplyAdd(effects[k], -pull[k], slopes, slopes);
                samplers[k].AddStandIn(direction[k], slopes, curvatures);
            }

            for (int i = 0; i < areas; i++)
            {
                steps[i] = (slopes[i] / curvatures[i]) + (stream.NextNormal() / Math.Sqrt(curvatures[i]));
                gains[i] = -Math.Log(stream.NextUniform());
            }

            for (int k = 0; k < r; k++)
            {
                samplers[k].Try(direction[k], steps, gains);
            }

            for (int k = 0; k < r; k++)
            {
                samplers[k].Take(gains, effects[k]);
            }
        }
    }
}
