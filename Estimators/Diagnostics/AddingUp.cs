namespace SaeFast.Estimators;

/// <summary>The mean of some estimates, that of the direct ones, and the chance of so wide a gap if the estimates are right.</summary>
internal readonly record struct Agreement(double Estimated, double Direct, double P)
{
    public double Gap => Math.Abs(Estimated - Direct);
}

/// <summary>
/// A model's estimates against the direct ones, over many areas at once. Those are precise enough there to show a bias that no single
/// area's error would.
/// </summary>
/// <param name="data">The data.</param>
/// <param name="estimates">The estimates, on the scale of the direct ones.</param>
/// <param name="mse">Their MSEs.</param>
/// <param name="weights">The shares that they give the areas' own data.</param>
internal sealed class AddingUp(AreaData data, double[] estimates, double[] mse, IReadOnlyList<double> weights)
{
    /// <summary>The most often that a check which runs by itself may speak up on data that fit.</summary>
    public const double Level = 0.002;

    // A gap counts from these shares of an area's typical error. A change has the gaps of two periods.
    private const double LeastGap = 0.3, LeastGapOfPeriod = 0.15;

    private readonly DirectEstimates direct = data.Direct;
    private readonly double[] noise = Noise(data);

    /// <summary>Totals from a table are summed as they are. Means weigh by their sizes, where anything tells those.</summary>
    private readonly double[]? sizes = data is { Target: Target.Total, Samples: null } ? null : data.Areas.Bases;

    /// <summary>Warns of a clear failure, and notes it in the areas that it concerns.</summary>
    public static void Check(Estimation run)
    {
        AddingUp check = new(run.Data, run.Estimates, run.Mse, run.Weights);
        bool IsUnsampled(int i) => double.IsNaN(run.Data.Direct.Values[i]);
        if (check.InSampledAreas() is { P: < Level } sampled && check.Matters(sampled.Gap, sampled.Direct, LeastGap))
        {
            Disagree(run, sampled, "the sampled areas", _ => true);
        }
        else if (run.Data.Samples?.Design.Weights is not null && run.Data.Direct.SampledCount < run.Notes.Length
            && check.InAllAreas() is { P: < Level } all && check.Matters(all.Gap, all.Direct, LeastGap))
        {
            Disagree(run, all, "all areas", IsUnsampled);
        }

        if (run.Panel is Panel panel && check.WorstPeriod(panel) is (int period, { P: < Level } worst)
            && check.Matters(worst.Gap, worst.Direct, LeastGapOfPeriod))
        {
            string side = worst.Estimated < worst.Direct ? "below" : "above";
            run.Note(_ => true, AreaNotes.MissedTrend);
            run.Warn(Problem.Trend, "The areas share a trend that the model lacks, so it shrinks their changes: "
                + $"in {panel.Describe(period)} the estimates lie "
                + Invariant($"{worst.Gap:G3} {side} the direct ones on average ({Diagnostics.Chance(worst.P)})."));
        }
    }

    /// <summary>With the areas weighted as the sample weighs them, so that only the gaps within areas count.</summary>
    public Agreement InSampledAreas()
    {
        double[]? shares = direct.WeightSums ?? sizes;
        (double total, double model, double observed, double smoothed, double raw, double errors) = (0, 0, 0, 0, 0, 0);
        for (int i = 0; i < estimates.Length; i++)
        {
            if (IsCompared(i))
            {
                double share = shares?[i] ?? 1;
                total += share;
                model += share * estimates[i];
                observed += share * direct.Values[i];
                smoothed += share * share * noise[i];
                raw += share * share * (direct.Variances[i] >= 0 ? direct.Variances[i] : noise[i]);

                // The part of an estimate's error that is not the direct one's.
                double apart = (double.IsNaN(mse[i]) ? Math.Pow(estimates[i] - direct.Values[i], 2) : mse[i])
                    - (weights[i] > 0 ? weights[i] * noise[i] : 0);
                errors += share * share * Math.Max(0, apart);
            }
        }

        return Compare(model / total, observed / total, (Math.Max(smoothed, raw) + errors) / (total * total));
    }

    /// <summary>A survey speaks for all areas, and its mean also varies with how the sample fell among them.</summary>
    public Agreement InAllAreas()
    {
        if (direct.WeightSums is not double[] shares || sizes is null)
        {
            return InSampledAreas();
        }

        int[] all = [.. Enumerable.Range(0, estimates.Length).Where(i => sizes[i] > 0 && !double.IsNaN(estimates[i]))];
        int[] sampled = Array.FindAll(all, IsCompared);
        (double size, double total) = (all.Sum(i => sizes[i]), sampled.Sum(i => shares[i]));
        double model = all.Sum(i => sizes[i] * estimates[i]) / size;
        double observed = sampled.Sum(i => shares[i] * direct.Values[i]) / total;
        double OfCount(int i) => Math.Pow(estimates[i] - model, 2) / direct.PsuCounts![i];
        double ofSample = sampled.Sum(i => Math.Pow(shares[i] / total, 2) * (noise[i] + OfCount(i)));
        double ofModel = all.Sum(i => mse[i] > 0 ? Math.Pow(sizes[i] / size, 2) * mse[i] : 0);
        return Compare(model, observed, ofSample + ofModel);
    }

    private static Agreement Compare(double model, double observed, double variance) =>
        new(model, observed, Tails.ChiSquared(Math.Pow(model - observed, 2) / variance, 1));

    /// <summary>ψ, or v where that cannot be smoothed.</summary>
    private static double[] Noise(AreaData data)
    {
        Smoothing rule = data.Samples is null || data.Smoothing == Smoothing.WithinAreas ? data.Smoothing : Smoothing.Pooled;
        VarianceSmoother smoother = VarianceSmoother.Fit(rule, VarianceSmoother.Source(data), data.Areas.Sizes);
        if (!smoother.IsFitted || smoother.Rule == Smoothing.None)
        {
            return data.Direct.Variances;
        }

        double[] smoothed = new double[data.Areas.Count];
        smoother.Apply(data.Direct, data.Areas.Sizes, smoothed);
        return smoothed;
    }

    private static void Disagree(Estimation run, Agreement agreement, string which, Func<int, bool> isConcerned)
    {
        run.Note(isConcerned, AreaNotes.DoesNotAddUp);
        run.Warn(Problem.Disagreement, "The estimates do not add up: "
            + Invariant($"{which} have the mean {agreement.Estimated:G4} by the model, ")
            + Invariant($"and {agreement.Direct:G4} by the direct estimates ({Diagnostics.Chance(agreement.P)})."));
    }

    private bool IsCompared(int i) => double.IsFinite(direct.Values[i] + estimates[i] + noise[i]);

    /// <summary>Whether a gap is over a share of the median error, or without errors over 1% of the mean.</summary>
    private bool Matters(double gap, double mean, double share)
    {
        double[] known = [.. mse.Where(double.IsFinite).Order()];
        return gap > (known.Length > 0 ? share * Math.Sqrt(known[known.Length / 2]) : 0.01 * Math.Abs(mean));
    }

    /// <summary>
    /// The period whose gaps H − estimate differ most clearly from their places' other gaps. With the weights 1/ψ their sum is the score of
    /// a period's coefficient. Its variance comes from the spread between places, and the chance has Bonferroni's factor.
    /// </summary>
    private (int Period, Agreement Agreement) WorstPeriod(Panel panel)
    {
        PeriodSums[] sums = new PeriodSums[panel.Times.Length];
        foreach (int[] own in Enumerable.Range(0, estimates.Length).Where(i => IsCompared(i) && noise[i] > 0)
            .GroupBy(i => panel.Areas[i], (_, place) => place.ToArray()).Where(place => place.Length > 1))
        {
            double centre = own.Sum(i => (direct.Values[i] - estimates[i]) / noise[i]) / own.Sum(i => 1 / noise[i]);
            foreach (int i in own)
            {
                double score = (direct.Values[i] - estimates[i] - centre) / noise[i];
                ref PeriodSums sum = ref sums[panel.Periods[i]];
                sum = new(sum.Score + score, sum.Square + (score * score), sum.Weight + (1 / noise[i]),
                    sum.Level + (direct.Values[i] / noise[i]), sum.Count + 1);
            }
        }

        return sums.Select((sum, period) =>
        {
            double variance = (sum.Square - (sum.Score * sum.Score / sum.Count)) * sum.Count / (sum.Count - 1);
            double p = variance > 0 ? Tails.F(sum.Score * sum.Score / variance, 1, sum.Count - 1) : 1;
            return (period, new Agreement((sum.Level - sum.Score) / sum.Weight, sum.Level / sum.Weight, p * sums.Length));
        }).MinBy(own => own.Item2.P);
    }

    private readonly record struct PeriodSums(double Score, double Square, double Weight, double Level, int Count);
}
