namespace SaeFast.Estimators;

/// <summary>Sampling errors. The areas' correlations count in a sum, and not in draws.</summary>
internal abstract class SamplingCovariance(int areas) : ErrorCovariance
{
    public sealed override double[] Variances => field ??= Of(AreaSums.OfEach(Covariates.Ones(areas)));

    public sealed override Func<ErrorDraw> Draws(DrawPlan plan) => Independent(Variances).Draws(plan);
}

/// <summary>That of estimates which err as each area's Σw(y − (H − offset)x) does, times a factor.</summary>
/// <param name="samples">The survey by area.</param>
/// <param name="offsets">0 for an area's mean, and H for its total.</param>
/// <param name="factors">The factors.</param>
internal sealed class DesignCovariance(AreaSamples samples, double[] offsets, double[] factors) : SamplingCovariance(factors.Length)
{
    /// <summary>A sum's linearised values are a variable of the survey. Sums that share no area take one pass over it together.</summary>
    public override double[] Of(AreaSums sums)
    {
        (double[] variances, double[] terms) = (sums.Of(new double[factors.Length]), samples.Terms(offsets));
        for (List<int> left = [.. Enumerable.Range(0, sums.Count).Where(k => sums[k] is not [])]; left.Count > 0;)
        {
            (int[] sumOfArea, double[] weights, List<int> later) = (new int[factors.Length], new double[factors.Length], []);
            Array.Fill(sumOfArea, Survey.NoArea);
            foreach (int k in left)
            {
                bool isFree = Array.TrueForAll(sums[k], term => sumOfArea[term.Area] == Survey.NoArea);
                later.AddRange(isFree ? [] : [k]);
                foreach ((int area, double weight) in isFree ? sums[k] : [])
                {
                    (sumOfArea[area], weights[area]) = (k, weight * factors[area] is double a && double.IsFinite(a) ? a : 0);
                }
            }

            double[] found = OfPass(terms, sumOfArea, weights, sums.Count);
            foreach (int k in left.Except(later))
            {
                variances[k] = found[k];
            }

            left = later;
        }

        return variances;
    }

    private double[] OfPass(double[] terms, int[] sumOfArea, double[] weights, int count)
    {
        (SurveyDesign design, int[] areas) = (samples.Design, samples.Survey.UnitAreas);
        (int[] ofUnits, double[] values, double[] weightSums) = (new int[terms.Length], new double[terms.Length], new double[count]);
        for (int unit = 0; unit < terms.Length; unit++)
        {
            ofUnits[unit] = areas[unit] == Survey.NoArea ? Survey.NoArea : sumOfArea[areas[unit]];
            if (ofUnits[unit] != Survey.NoArea)
            {
                double w = design.Weights?[unit] ?? 1;
                values[unit] = weights[areas[unit]] == 0 ? 0 : weights[areas[unit]] * terms[unit] / w;
                weightSums[ofUnits[unit]] += w;
            }
        }

        // The errors that the areas share move a mean of the values, as they do one of the answers.
        SharedErrors? shared = samples.Survey.Shared;
        int width = shared?.Columns.Width ?? 0;
        double[] loadings = new double[count * width];
        for (int i = 0; shared is not null && i < weights.Length; i++)
        {
            if (sumOfArea[i] is int k and not Survey.NoArea && weightSums[k] != 0)
            {
                Span<double> own = loadings.AsSpan(k * width, width);
                Spans.MultiplyAdd(shared.Of(i), weights[i] * samples.Direct.WeightSums![i] / weightSums[k], own, own);
            }
        }

        Survey survey = new(design, ofUnits, values) { Shared = shared is null ? null : shared with { Loadings = loadings } };
        return new AreaSamples(survey, new Areas(count)).TotalVariances();
    }
}

/// <summary>That of the direct estimates over design replicates. One that empties an area adds nothing there.</summary>
internal sealed class ReplicateCovariance(DesignReplicates replicates, AreaSamples samples)
    : SamplingCovariance(samples.Direct.Values.Length)
{
    public override double[] Of(AreaSums sums)
    {
        (double[] full, ReplicateDeviations[] spreads) = (samples.Direct.Values, new ReplicateDeviations[sums.Count]);
        (double[] errors, double[] moved) = (new double[full.Length], new double[sums.Count]);
        for (int r = 0; r < replicates.Count; r++)
        {
            Spans.MultiplyAdd(full, -1, replicates[r].Direct, errors);
            sums.Write(errors, moved);
            for (int k = 0; k < moved.Length; k++)
            {
                // A group is not emptied with one of its many areas, which then keeps its estimate.
                double deviation = double.IsNaN(moved[k]) && sums[k].Length > 2
                    ? sums[k].Sum(term => double.IsNaN(errors[term.Area]) ? 0 : term.Weight * errors[term.Area])
                    : moved[k];
                if (!double.IsNaN(deviation))
                {
                    spreads[k].Add(deviation, samples.Design.ScaleOfReplicate(r));
                }
            }
        }

        return Array.ConvertAll(spreads, spread => spread.Variance(samples.Design));
    }
}

/// <summary>That of a table's direct estimates, which are independent but for the correlation of an area's successive periods.</summary>
internal sealed class TableCovariance(double[] variances, Panel? panel) : SamplingCovariance(variances.Length)
{
    public override double[] Of(AreaSums sums)
    {
        (double[] all, double[] weights) = (sums.Of(variances, power: 2), new double[variances.Length]);
        for (int k = 0; panel?.GivenCorrelations is double[] correlations && k < all.Length; k++)
        {
            Array.ForEach(sums[k], term => weights[term.Area] = term.Weight);
            foreach ((int area, double weight) in sums[k])
            {
                if (panel.Earlier[area] is int before and >= 0 && weights[before] != 0)
                {
                    all[k] += 2 * weight * weights[before] * correlations[area] * Math.Sqrt(variances[area] * variances[before]);
                }
            }

            Array.ForEach(sums[k], term => weights[term.Area] = 0);
        }

        return all;
    }
}
