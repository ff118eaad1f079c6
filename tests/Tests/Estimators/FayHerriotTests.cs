using MathNet.Numerics.LinearAlgebra;

namespace SaeFast.Tests.Estimators;

public class FayHerriotTests
{
    [Theory]
    [InlineData(VarianceFit.Reml)]
    [InlineData(VarianceFit.MaximumLikelihood)]
    [InlineData(VarianceFit.Adjusted)]
    public void NoVarianceOnAGridIsMoreLikely(VarianceFit fit)
    {
        for (var seed = 0; seed < 40; seed++)
        {
            // Few areas with very unequal variances can give the likelihood several peaks.
            var (x, y, psi) = Examples.Table(seed, 6 + (seed % 5), spread: 3);
            var result = (FayHerriotFit)new FayHerriot { VarianceFit = fit }.On(Examples.Data(x, y, psi));
            double Objective(double a) => LogLikelihood(x, y, psi, a, fit) + (fit == VarianceFit.Adjusted ? Math.Log(a) : 0);
            Near.Absolute(LogLikelihood(x, y, psi, result.AreaVariance, fit), result.LogLikelihood, 1e-8);
            Assert.True(
                Objective(result.AreaVariance) >= Enumerable.Range(-80, 160).Max(k => Objective(Math.Pow(1.15, k))) - 1e-9, $"Seed {seed}");
        }
    }

    /// <summary>
    /// The mean of M areas errs for one of them by its own share of that area's effect, the others' effects, and all noise.
    /// </summary>
    [Fact]
    public void TheRegressionAloneHasTheErrorOfAMean()
    {
        var data = new AreaData(new Areas(5), new DirectEstimates([1, 4, 2, 9, 7], [2, 2, 2, 2, 2]));
        var result = new FayHerriot { FixedOnly = true }.On(data);
        var a = result.Parameters["area_variance"];
        Near.Relative((a * (Math.Pow(0.8, 2) + (4 * Math.Pow(0.2, 2)))) + (2 / 5.0), result.Mse[0], 1e-12);
    }

    [Fact]
    public void WithEqualVariancesTheFitsHaveClosedForms()
    {
        var (x, y, _) = Examples.Table(1, 30);
        var (intercept, slope) = MathNet.Numerics.Fit.Line(x, y);
        var squares = x.Zip(y, (a, b) => Math.Pow(b - intercept - (slope * a), 2)).Sum();
        foreach (var fit in (VarianceFit[])[VarianceFit.Reml, VarianceFit.MaximumLikelihood, VarianceFit.Moment, VarianceFit.PrasadRao])
        {
            var result = (FayHerriotFit)new FayHerriot { VarianceFit = fit }.On(Examples.Data(x, y, [.. x.Select(_ => 0.5)]));
            Near.Relative((squares / (fit == VarianceFit.MaximumLikelihood ? 30 : 28)) - 0.5, result.AreaVariance, 1e-9);
            Near.Relative([intercept, slope], [.. result.Coefficients.Select(term => term.Estimate)], 1e-10);
        }
    }

    [Theory]
    [InlineData(VarianceFit.Reml)]
    [InlineData(VarianceFit.PrasadRao)]
    [InlineData(VarianceFit.Adjusted)]
    public void TheBootstrapAgreesWithTheFormulaInManyAreas(VarianceFit fit)
    {
        var (x, y, psi) = Examples.Table(2, 400);
        y[0] = double.NaN;
        var (model, data) = (new FayHerriot { VarianceFit = fit }, Examples.Data(x, y, psi));
        var (formula, bootstrap) = (model.On(data).Mse, model.On(data, new() { Mse = MseMethod.Bootstrap, Replicates = 4000 }).Mse);

        // One area's MSE has a Monte Carlo error of √(2/4000) = 2.2%.
        Near.Relative(formula, bootstrap, 0.11);
        Near.Relative(formula.Sum(), bootstrap.Sum(), 0.015);
    }

    [Fact]
    public void AVarianceAtZeroIsReported()
    {
        var (x, y, psi) = Examples.Table(3, 20);
        var data = Examples.Data(x, y, [.. psi.Select(v => 100 * v)]);
        var result = new FayHerriot().On(data);
        Assert.True(result.Convergence!.OnBoundary);
        Assert.Contains("zero", Assert.Single(result.Warnings));
        Near.Relative(new Synthetic().On(data).Estimates, result.Estimates, 1e-12);
        Assert.True(new FayHerriot { VarianceFit = VarianceFit.Adjusted }.On(data).Parameters["area_variance"] > 0);
    }

    [Fact]
    public void DataOnTheRegressionLineAreOrdinaryInput()
    {
        var (x, _, psi) = Examples.Table(4, 20);
        double[] line = [.. x.Select(a => 100 + (2 * a))];
        Assert.All(Enum.GetValues<VarianceFit>(), fit =>
            Near.Relative(line, new FayHerriot { VarianceFit = fit }.On(Examples.Data(x, line, psi)).Estimates, 1e-12));
    }

    private static double LogLikelihood(double[] x, double[] y, double[] psi, double a, VarianceFit fit)
    {
        var design = Matrix<double>.Build.Dense(x.Length, 2, (i, j) => (j == 0 ? 1 : x[i]) / Math.Sqrt(a + psi[i]));
        var response = Vector<double>.Build.Dense(x.Length, i => y[i] / Math.Sqrt(a + psi[i]));
        var residuals = response - (design * design.QR().Solve(response));
        var restriction = fit == VarianceFit.MaximumLikelihood
            ? 0
            : Math.Log((design.Transpose() * design).Determinant() / Math.Pow(Math.Tau, 2));
        return -0.5 * ((residuals * residuals) + psi.Sum(v => Math.Log(Math.Tau * (a + v))) + restriction);
    }
}
