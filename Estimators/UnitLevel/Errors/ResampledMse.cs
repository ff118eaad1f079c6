namespace SaeFast.Estimators;

/// <summary>What one design replicate gives in each area. A value that it cannot give is NaN.</summary>
/// <param name="Estimates">The estimates.</param>
/// <param name="Direct">The direct estimates H.</param>
/// <param name="Fallback">What each area would get without a sample, if that is not the estimate itself.</param>
internal sealed record Redraw(double[] Estimates, double[] Direct, double[]? Fallback = null);

/// <summary>The MSE of an estimator that has no formula: its variance over design replicates, plus a squared bias.</summary>
internal sealed class ResampledMse
{
    private readonly Estimation run;
    private readonly Redraw centre;
    private readonly double[] variances, noise, fallbackNoise;

    /// <param name="run">The run, with its estimates.</param>
    /// <param name="replicates">The replicates.</param>
    /// <param name="redraw">Gives a replicate's results, or null if it failed. The one after the last is the whole sample.</param>
    public ResampledMse(Estimation run, UnitReplicates replicates, Func<int, Redraw?> redraw)
    {
        (this.run, run.Redraws) = (run, (replicates, redraw));
        centre = redraw(replicates.Count) ?? new Redraw(run.Estimates, run.Data.Direct.Values);
        Deviations own = new(centre.Estimates, null), gaps = new(centre.Estimates, centre.Direct);
        Deviations fallbackGaps = new(centre.Fallback ?? centre.Estimates, centre.Direct);
        (int fitted, int emptying) = (0, 0);
        for (int r = 0; r < replicates.Count; r++)
        {
            if (redraw(r) is Redraw alone)
            {
                (Redraw draw, double scale) = (replicates.WithSharedErrors(alone, r), replicates.Design.ScaleOfReplicate(r));
                fitted++;
                emptying += own.Add(draw.Estimates, null, scale) ? 0 : 1;
                _ = gaps.Add(draw.Estimates, draw.Direct, scale);
                _ = fallbackGaps.Add(draw.Fallback ?? draw.Estimates, draw.Direct, scale);
            }
        }

        (variances, noise) = (own.Variances(replicates, fitted), gaps.Variances(replicates, fitted));
        fallbackNoise = fallbackGaps.Variances(replicates, fitted);
        run.Findings.AddRange(replicates.Findings);
        run.WarnOfFailedReplicates(replicates.Count - fitted, replicates.Count);
        run.Flag(i => own.Sums[i].Used < fitted && !double.IsNaN(run.Estimates[i]), AreaNotes.None, Problem.EmptiedAreas, Invariant(
            $"a replicate can be empty, and then adds nothing to the area's variance: {emptying} of the {replicates.Count} replicates."));
    }

    public double[] Variances => variances;

    /// <summary>Writes the MSE.</summary>
    /// <param name="bias">How the squared bias is estimated.</param>
    /// <param name="ofUnsampled">The squared bias of an unsampled area. Without it, the common one of the fallback.</param>
    public void AddBias(SquaredBias bias, Func<int, double>? ofUnsampled = null)
    {
        double[] direct = run.Data.Direct.Values;
        double common = run.Parameters["squared_bias"] = Common(run.Estimates, noise);
        double unsampled = Common(centre.Fallback ?? run.Estimates, fallbackNoise);
        for (int i = 0; i < direct.Length; i++)
        {
            run.Mse[i] = (0 * run.Estimates[i]) + variances[i] + (double.IsNaN(direct[i]) ? ofUnsampled?.Invoke(i) ?? unsampled
                : bias == SquaredBias.PerArea ? Math.Pow(run.Estimates[i] - direct[i], 2) - noise[i]
                : common);
        }

        run.Flag(i => double.IsNaN(run.Mse[i]) && !double.IsNaN(run.Estimates[i]), AreaNotes.NoVariance, Problem.FailedReplicates,
            "no replicate gave an estimate, so there is no MSE.");
        run.Flag(i => run.Data.Direct.PsuCounts![i] == 1 && centre.Fallback is not null && !double.IsNaN(run.Mse[i]), AreaNotes.OnePsu,
            Problem.OnePsuReplicates, "the sample lies in one PSU. Replicates hardly vary it, so the MSE there may be too small.");
        run.DropNegativeMse();
    }

    /// <summary>The mean of (estimate − H)² less its variance. Replicates cannot vary H in one PSU, so other areas go first.</summary>
    private double Common(double[] estimates, double[] gapVariances)
    {
        DirectEstimates direct = run.Data.Direct;
        double[] Terms(int leastPsus) => [.. estimates
            .Select((estimate, i) => direct.PsuCounts![i] >= leastPsus
                ? Math.Pow(estimate - direct.Values[i], 2) - gapVariances[i]
                : double.NaN)
            .Where(double.IsFinite)];
        return Math.Max(0, (Terms(2) is [_, ..] terms ? terms : Terms(1)).DefaultIfEmpty(double.NaN).Average());
    }

    /// <summary>Each area's squared deviations of a value, less H if that is given, from the whole sample's.</summary>
    private sealed class Deviations(double[] full, double[]? fullDirect)
    {
        public ReplicateDeviations[] Sums { get; } = new ReplicateDeviations[full.Length];

        /// <summary>False if an area that has a value in the whole sample has none here.</summary>
        public bool Add(double[] values, double[]? direct, double scale)
        {
            bool complete = true;
            for (int i = 0; i < Sums.Length; i++)
            {
                double deviation = values[i] - full[i] - (direct is null ? 0 : direct[i] - fullDirect![i]);
                bool exists = double.IsFinite(deviation);
                if (exists)
                {
                    Sums[i].Add(deviation, scale);
                }

                complete &= exists || double.IsNaN(full[i]);
            }

            return complete;
        }

        public double[] Variances(UnitReplicates replicates, int fitted) =>
            Array.ConvertAll(Sums, sum => sum.Variance(replicates.Design, (double)fitted / replicates.Count));
    }
}
