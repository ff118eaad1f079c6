namespace SaeFast.Estimators;

/// <summary>One area's part in a sum.</summary>
internal readonly record struct Summand(int Area, double Weight);

/// <summary>Weighted sums of the areas' values, such as groups' means or changes. A sum with no terms does not exist, and is NaN.</summary>
internal sealed class AreaSums(Summand[][] terms)
{
    public int Count => terms.Length;

    public Summand[] this[int sum] => terms[sum];

    /// <summary>Each area by itself, times its weight.</summary>
    public static AreaSums OfEach(double[] weights) => new([.. weights.Select((weight, area) => (Summand[])[new(area, weight)])]);

    /// <summary>Each sum less an earlier one.</summary>
    /// <param name="earlier">Each sum's own in the period before, or −1.</param>
    public AreaSums Changes(int[] earlier) => new([.. earlier.Select((before, k) =>
        before < 0 || terms[k] is [] || terms[before] is []
            ? []
            : (Summand[])[.. terms[k], .. terms[before].Select(term => term with { Weight = -term.Weight })])]);

    /// <summary>The same sums of each area's value times a factor.</summary>
    public AreaSums Times(double[] factors) =>
        new(Array.ConvertAll(terms, sum => Array.ConvertAll(sum, term => term with { Weight = term.Weight * factors[term.Area] })));

    /// <summary>Σaᵖ·value, with the weights a to a power of 1, 2 or 3.</summary>
    public double[] Of(ReadOnlySpan<double> values, int power = 1)
    {
        double[] sums = new double[Count];
        Write(values, sums, power);
        return sums;
    }

    [System.Runtime.CompilerServices.MethodImpl(Simd.Hot)]
    public void Write(ReadOnlySpan<double> values, Span<double> sums, int power = 1)
    {
        for (int k = 0; k < terms.Length; k++)
        {
            double sum = terms[k] is [] ? double.NaN : 0;
            foreach ((int area, double a) in terms[k])
            {
                sum += (power == 1 ? a : power == 2 ? a * a : a * a * a) * values[area];
            }

            sums[k] = sum;
        }
    }
}
