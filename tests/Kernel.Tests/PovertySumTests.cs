using MathNet.Numerics.Distributions;

namespace SaeFast.Kernel.Tests;

public class PovertySumTests
{
    [Fact]
    public void TheSumsMatchScalarCodeAtEveryLength()
    {
        var random = new Random(1);
        for (int n = 1; n <= 70; n++)
        {
            double[] means = random.Normals(n), weights = random.LogNormals(n), values = [.. means];
            double Sum(Func<double, double> term) => means.Zip(weights, (mean, weight) => weight * term(mean)).Sum();
            int power = n % 3;
            Near.Relative(
                Sum(m => Math.Exp((power * m) + (power * power * 0.32)) * Normal.CDF(m + (power * 0.64), 0.8, 0.3)),
                PovertySums.OfLognormal(means, weights, 0.8, 0.3, power), 1e-9);
            Near.Relative(Sum(m => Math.Exp(m + 0.32)), PovertySums.OfLognormal(means, weights, 0.8, double.PositiveInfinity, 1), 1e-12);
            Near.Relative(
                Sum(m => ((0.3 - m) * Normal.CDF(m, 0.8, 0.3)) + (0.64 * Normal.PDF(m, 0.8, 0.3))),
                PovertySums.OfNormal(means, weights, 0.8, 0.3, 1), 1e-9);
            Near.Relative(
                Sum(m => ((Math.Pow(0.3 - m, 2) + 0.64) * Normal.CDF(m, 0.8, 0.3)) + (0.64 * (0.3 - m) * Normal.PDF(m, 0.8, 0.3))),
                PovertySums.OfNormal(means, weights, 0.8, 0.3, 2), 1e-8);
            Near.Absolute(Sum(m => m < 0.3 ? Math.Pow(1 - (m / 0.3), power) : 0), PovertySums.Below(means, weights, 0.3, power), 1e-9);
            PovertySums.Exponentiate(values, 3, -2);
            Near.Relative([.. means.Select(m => (3 * Math.Exp(m)) + 2)], values, 1e-13);
        }
    }

    [Fact]
    public void BucketsSortAnySpreadAndCarryTheWeights()
    {
        var (random, sorter) = (new Random(2), new BucketSort(200));
        for (int n = 1; n <= 200; n++)
        {
            var values = (n % 4) switch
            {
                0 => random.Normals(n),
                1 => random.LogNormals(n, 1, 9),
                _ => random.Normals(n, 1e9, n % 2 * 1e-7),
            };
            double[] expected = [.. values.Order()], weights = new double[n];
            sorter.Sort(values, [.. values.Select(value => 2 * value)], weights);
            Assert.Equal(expected, values);
            Assert.Equal(expected.Select(value => 2 * value), weights);
        }
    }
}
