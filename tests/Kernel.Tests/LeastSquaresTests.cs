using MathNet.Numerics.LinearAlgebra;

namespace SaeFast.Kernel.Tests;

public class LeastSquaresTests
{
    [Fact]
    public void CrossProductsMatchScalarCodeAtEveryLength()
    {
        var random = new Random(2);
        foreach (int n in Enumerable.Range(0, 257).Concat([4095, 4096, 4097, 9001]))
        {
            int p = 1 + (n % 8);
            double[] x = random.Normals(n * p), w = random.LogNormals(n), result = random.Normals(p * p);
            CrossProducts.Weighted(x, p, w, result);
            double Cell(int cell) => Enumerable.Range(0, n).Sum(i => w[i] * x[(cell / p * n) + i] * x[(cell % p * n) + i]);
            Near.Absolute([.. Enumerable.Range(0, p * p).Select(Cell)], result, 1e-13 * n);
        }
    }

    [Fact]
    public void SolutionsAndVariancesMatchADenseSolver()
    {
        var random = new Random(3);
        for (int n = 10; n <= 256; n += 3)
        {
            int p = 1 + (n % 7);
            double[] x = random.Normals(n * p, 2), w = random.LogNormals(n), y = random.Normals(n);
            double[] beta = new double[p], covariance = new double[p * p], forms = new double[n], fitted = new double[n];
            w[0] = 0;
            LeastSquares.Solve(x, w, y, beta, covariance);

            var design = Matrix<double>.Build.DenseOfColumnMajor(n, p, x);
            var weighted = design.Transpose() * Matrix<double>.Build.DenseOfDiagonalArray(w);
            var inverse = (weighted * design).Inverse();
            Near.Absolute((inverse * weighted * Vector<double>.Build.Dense(y)).ToArray(), beta, 1e-10);
            Near.Absolute(inverse.ToColumnMajorArray(), covariance, 1e-10);

            // A basis made under other weights gives the same fit.
            var regression = new WeightedRegression(new OrthogonalBasis(x, p, random.LogNormals(n)));
            Assert.True(regression.TryFit(w, y));
            regression.Predict(fitted);
            regression.QuadraticForms(regression.Inverse, forms);
            Near.Absolute((design * Vector<double>.Build.Dense(beta)).ToArray(), fitted, 1e-10);
            Near.Relative((design * inverse * design.Transpose()).Diagonal().ToArray(), forms, 1e-9);
            Near.Absolute(Math.Log((weighted * design).Determinant()), regression.LogDeterminant, 1e-9);
        }
    }

    /// <summary>NIST's Wampler1: a quintic with all coefficients 1, on which normal equations keep about six digits.</summary>
    [Fact]
    public void AnIllConditionedPolynomialIsRecovered()
    {
        double[] t = [.. Enumerable.Range(0, 21).Select(i => (double)i)], beta = new double[6];
        double[] x = [.. Enumerable.Range(0, 6).SelectMany(power => t.Select(v => Math.Pow(v, power)))];
        double[] y = [.. t.Select(v => Enumerable.Range(0, 6).Sum(power => Math.Pow(v, power)))];
        LeastSquares.Solve(x, Ones(21), y, beta, []);
        Near.Absolute(Ones(6), beta, 1e-8);
    }

    [Theory]
    [InlineData(1e-9, 0)]
    [InlineData(1e12, 0)]
    [InlineData(1, 1e9)]
    public void ScalingOrShiftingACovariateLeavesTheOtherSlope(double scale, double shift)
    {
        var random = new Random(4);
        double[] a = [.. random.Normals(50).Select(v => Math.Round(v * 1024) / 1024)], b = random.Normals(50), y = random.Normals(50);
        double[] w = random.LogNormals(50), plain = new double[3], moved = new double[3];
        LeastSquares.Solve([.. Ones(50), .. a, .. b], w, y, plain, []);
        LeastSquares.Solve([.. Ones(50), .. a.Select(v => (v * scale) + shift), .. b], w, y, moved, []);
        Near.Relative(plain[1..], [moved[1] * scale, moved[2]], 1e-11);
    }

    [Fact]
    public void NearlyCollinearColumnsAreSolved()
    {
        var random = new Random(5);
        double[] a = random.Normals(80), b = [.. a.Select(v => v + (1e-8 * random.Normal()))], beta = new double[3];
        LeastSquares.Solve([.. Ones(80), .. a, .. b], Ones(80), [.. a.Zip(b, (u, v) => 1 + (2 * u) + (3 * v))], beta, []);
        Near.Absolute([1, 2, 3], beta, 1e-6);
    }

    [Fact]
    public void EveryCollinearSetIsNamed()
    {
        var random = new Random(6);
        double[] a = random.Normals(30, 1e6), b = random.Normals(30), c = random.Normals(30);
        double[] x =
            [.. Ones(30), .. a, .. b, .. c, .. b.Zip(c, (u, v) => (0.1 * u) - (7 * v)), .. new double[30], .. a.Select(v => v - 1e6)];
        Assert.Equal([[2, 3, 4], [5], [0, 1, 6]], new OrthogonalBasis(x, 7, Ones(30)).CollinearSets);
        var error = Assert.Throws<ArgumentException>(() => LeastSquares.Solve(x, Ones(30), b, new double[7], []));
        Assert.Contains("2, 3, 4; 5; 0, 1, 6", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void WeightsThatEmptyAColumnAreDetected()
    {
        var regression = new WeightedRegression(new OrthogonalBasis([1, 1, 1, 1, 0, 0, 0, 1], 2, Ones(4)));
        Assert.False(regression.TryFit([1, 2, 3, 0], [1, 1, 1, 1]));
    }

    [Theory]
    [InlineData(double.NaN, 1)]
    [InlineData(1, -1)]
    public void BadNumbersAreRefused(double y, double weight) =>
        Assert.Throws<ArgumentException>(() => LeastSquares.Solve([1, 1], [1, weight], [1, y], new double[1], []));

    private static double[] Ones(int n) => [.. Enumerable.Repeat(1.0, n)];
}
