namespace SaeFast.Estimators;

/// <summary>
/// One method's estimates in every area: from the whole sample, and from the part that each split
/// keeps.
/// </summary>
internal sealed class Refits(double[] whole, int splits)
{
    public double[] Whole => whole;

    /// <summary>By split and area. NaN where there is no estimate.</summary>
    public double[][] Parts { get; } = new double[splits][];

    /// <summary>For each split, why the method could not be fitted. Null if it could.</summary>
    public string?[] Failures { get; } = new string?[splits];

    public int FailureCount => Failures.Count(failure => failure is not null);

    /// <summary>Σ weight × estimates. A term of weight 0 is left out.</summary>
    public static Refits Sum(params (double Weight, Refits Fits)[] terms)
    {
        double[] Combined(Func<Refits, double[]> estimates)
        {
            double[] sum = new double[terms[0].Fits.Whole.Length];
            foreach ((double weight, Refits fits) in terms.Where(term => term.Weight != 0))
            {
                Spans.MultiplyAdd(estimates(fits), weight, sum, sum);
            }

            return sum;
        }

        Refits all = new(Combined(fits => fits.Whole), terms[0].Fits.Parts.Length);
        for (int split = 0; split < all.Parts.Length; split++)
        {
            all.Parts[split] = Combined(fits => fits.Parts[split]);
        }

        return all;
    }

    /// <summary>Whether every fit has an estimate for each of some areas.</summary>
    public bool Covers(int[] areas) => Parts.Append(whole).All(estimates => areas.All(i => double.IsFinite(estimates[i])));

    public void Fail(int split, string reason)
    {
        Parts[split] = Array.ConvertAll(whole, _ => double.NaN);
        Failures[split] = reason;
    }

    /// <summary>
    /// Turns totals into means, in place. An area of size 0 gets the mean 0, if it has an estimate.
    /// </summary>
    public void Divide(double[] sizes)
    {
        foreach (double[] estimates in Parts.Append(whole))
        {
            for (int i = 0; i < sizes.Length; i++)
            {
                estimates[i] = sizes[i] != 0 ? estimates[i] / sizes[i] : 0 * estimates[i];
            }
        }
    }
}
