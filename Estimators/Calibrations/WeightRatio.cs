using System.Runtime.CompilerServices;

namespace SaeFast.Estimators;

/// <summary>F(u), the ratio of a calibrated weight to the old one at u = x′λ (Deville and Särndal 1992, cases 1, 2, 6 and 7).</summary>
internal readonly record struct WeightRatio(bool IsRaking, double Lower, double Upper)
{
    // A weight at its bound keeps this slope, so that Newton's matrix stays regular and can bring the weight back.
    private const double LeastSlope = 1e-7;

    public static WeightRatio Linear => new(false, double.NegativeInfinity, double.PositiveInfinity);

    public bool IsBounded => double.IsFinite(Upper);

    public static WeightRatio Of(Calibration calibration)
    {
        bool isRaking = calibration.Distance == CalibrationDistance.Raking;
        (double lower, double upper) = calibration.Bounds ?? (isRaking ? 0 : double.NegativeInfinity, double.PositiveInfinity);
        return new(isRaking, lower, upper);
    }

    /// <summary>Writes d·F(u + t·δ) and d·F′ there, for the old weights d.</summary>
    [MethodImpl(Simd.Hot)]
    public void Apply(double[] before, double[] u, double[] direction, double t, double[] weights, double[] slopes)
    {
        // The logit distance is L + (U − L)/(1 + c·exp(−Au)), which has F(0) = F′(0) = 1.
        double rate = (Upper - Lower) / ((1 - Lower) * (Upper - 1)), odds = (Upper - 1) / (1 - Lower);
        (bool isRaking, bool isBounded) = (IsRaking, IsBounded);
        for (int k = 0; k < weights.Length; k++)
        {
            double at = u[k] + (t * direction[k]), ratio, slope;
            if (!isRaking)
            {
                ratio = 1 + at < Lower ? Lower : 1 + at > Upper ? Upper : 1 + at;
                slope = ratio == 1 + at ? 1 : 0;
            }
            else if (!isBounded)
            {
                ratio = slope = Math.Exp(at);
            }
            else
            {
                double share = 1 / (1 + (odds * Math.Exp(-rate * at)));
                (ratio, slope) = (Lower + ((Upper - Lower) * share), (Upper - Lower) * rate * share * (1 - share));
            }

            (weights[k], slopes[k]) = (before[k] * ratio, before[k] * (slope > LeastSlope ? slope : LeastSlope));
        }
    }

    /// <summary>The most that Σd·F·v can be, for any ratios F within the bounds.</summary>
    [MethodImpl(Simd.Hot)]
    public double Most(double[] before, double[] values)
    {
        (double positive, double negative) = (0, 0);
        for (int k = 0; k < before.Length; k++)
        {
            double term = before[k] * values[k];
            (positive, negative) = (positive + Math.Max(0, term), negative + Math.Min(0, term));
        }

        return (positive > 0 ? Upper * positive : 0) + (negative < 0 ? Lower * negative : 0);
    }
}
