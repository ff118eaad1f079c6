namespace SaeFast.Estimators;

/// <summary>The design covariance of several sums over the whole sample, gathered a block of units at a time.</summary>
internal sealed class DesignCovariance
{
    private readonly SurveyDesign design;
    private readonly int count, groupCount;
    private readonly bool byPsu;

    // Each unit's PSU, or its stratum if every unit is a PSU. The totals are by those groups, or by replicate.
    private readonly int[] groups;
    private readonly double[] totals, covariance;

    public DesignCovariance(SurveyDesign design, int count)
    {
        (this.design, this.count, byPsu) = (design, count, design.Psus.PsuCount < design.UnitCount);
        groupCount = design.ReplicateWeights?.Length ?? (byPsu ? design.Psus.PsuCount : design.Strata.Length);
        (groups, totals, covariance) = (new int[design.UnitCount], new double[checked(groupCount * count)], new double[count * count]);
        for (int group = 0; design.ReplicateWeights is null && group < groupCount; group++)
        {
            foreach (int unit in byPsu ? design.Psus.UnitsOfPsu(group) : design.Psus.UnitsOfStratum(group))
            {
                groups[unit] = group;
            }
        }
    }

    /// <summary>Adds some units' weighted terms, given as one whole column for each sum.</summary>
    public void Add(int start, int units, double[] terms)
    {
        double[] factors = Covariates.Ones(units);
        for (int r = 0; r < design.ReplicateWeights?.Length; r++)
        {
            for (int k = 0; k < units; k++)
            {
                factors[k] = design.Weights![start + k] > 0 ? (design.ReplicateWeights[r][start + k] / design.Weights[start + k]) - 1 : 0;
            }

            for (int j = 0; j < count; j++)
            {
                totals[(j * groupCount) + r] += Spans.Dot(factors, terms.AsSpan(j * units));
            }
        }

        for (int j = 0; design.ReplicateWeights is null && j < count; j++)
        {
            Grouped.AddProducts(groups.AsSpan(start, units), factors, terms.AsSpan(j * units), totals.AsSpan(j * groupCount, groupCount));
        }

        if (design.ReplicateWeights is null && !byPsu)
        {
            AddProducts(terms, Array.ConvertAll(groups[start..(start + units)], h => design.Strata[h].Factor));
        }
    }

    public double[] Finish()
    {
        if (design.ReplicateWeights is not null)
        {
            AddProducts(totals, [.. Enumerable.Repeat(design.ReplicateScale, groupCount)]);
            return covariance;
        }

        // Σ(z − z̄)² is Σz² less (Σz)²/n. Scores sum to zero over the sample, so the second term is small and nothing cancels.
        double[] sums = !byPsu ? totals : [.. Enumerable.Range(0, count).SelectMany(
            j => design.Strata.Select(stratum => Spans.Sum(totals.AsSpan((j * groupCount) + stratum.FirstPsu, stratum.PsuCount))))];
        AddProducts(sums, Array.ConvertAll(design.Strata, stratum => -stratum.Factor * stratum.Centring));
        AddProducts(totals, byPsu ? [.. design.Strata.SelectMany(stratum => Enumerable.Repeat(stratum.Factor, stratum.PsuCount))] : []);
        return covariance;
    }

    private void AddProducts(double[] columns, double[] weights)
    {
        double[] part = new double[covariance.Length];
        CrossProducts.Weighted(columns.AsSpan(0, count * weights.Length), count, weights, part);
        Spans.MultiplyAdd(part, 1, covariance, covariance);
    }
}
