using SaeFast.Tests.Estimators;

namespace SaeFast.Tests.Bayes;

/// <summary>The regression alone, in each way that hb is computed.</summary>
public class FixedOnlyTests : CommandTests
{
    /// <summary>Kubacki's model for regions has normal priors and no area effects, and so is a regression with known variances.</summary>
    [Fact]
    public void WithoutAreaEffectsItIsTheBayesianRegression()
    {
        var (x, direct, psi) = Examples.Table(1, 16);
        var data = new AreaData(new Areas(new Covariates(["x"], [x])), new DirectEstimates([.. direct.Select(h => h - 10)], psi));
        var result = new HierarchicalBayes
        {
            FixedOnly = true,
            Prior = VariancePrior.InverseGamma(1e4, 1e-8),
            CoefficientPriors = new Dictionary<string, (double, double)> { ["x"] = (1, 0.5) },
        }.On(data);
        var precision = 4 + x.Zip(psi, (own, v) => own * own / v).Sum();
        var slope = (4 + x.Select((own, i) => own * (direct[i] - 10) / psi[i]).Sum()) / precision;
        Near.Relative([.. x.Select(own => own * slope)], result.Estimates, 1e-6);
        Near.Relative([.. x.Select(own => own * own / precision)], result.Mse, 1e-4);
    }

    /// <summary>The last area is unsampled, so its posterior mean is the regression's but for the parameters' own spread.</summary>
    [Theory]
    [InlineData("a~x --variance va", 1e-9)]
    [InlineData("a~x --variance va --prior pc:3,0.01", 1e-9)]
    [InlineData("a~x --variance va --link log", 0.01)]
    [InlineData("a~x+log(exposure) --variance va --link log-share --exposure exposure", 0.05)]
    [InlineData("share~x --variance vs --link logit", 0.03)]
    [InlineData("share~x --variance vs --family binomial", 0.03)]
    [InlineData("cbind(j,k)~x --family poisson --exposure exposure --prior inverse-gamma:2,0.5", 0.05)]
    public void ItsErrorIsThePosteriorsAndItsDistanceFromThat(string model, double tolerance)
    {
        Space.Write("areas.csv", Workspace.Answers("areas-input.csv"));
        var command = $"estimate --areas ~/areas.csv --area area --method hb --formula {model}";
        var (full, alone) = (Space.Run(command).Table, Space.Run($"{command} --fixed-only").Table);
        var (means, estimates) = (full.Numbers("estimate"), alone.Numbers("estimate"));
        Near.Relative(means[^1], estimates[^1], tolerance);
        Near.Relative([.. full.Numbers("mse").Select((own, i) => own + Math.Pow(estimates[i] - means[i], 2))], alone.Numbers("mse"), 1e-9);
        Assert.Equal(full.Numbers("lower").Zip(estimates, Math.Min), alone.Numbers("lower"));
        Assert.All(alone.Numbers("weight"), weight => Assert.Equal(0, weight));
    }

    [Fact]
    public void WithNeighboursAndPeriodsItFollowsTheCovariateAlone()
    {
        var areas = Repository.PathOf("examples", "panel", "areas.csv");
        var pairs = Repository.PathOf("examples", "panel", "neighbours.csv");
        var result = Space.Run($"estimate --areas \"{areas}\" --area area --variance variance --formula direct~x --method hb "
            + $"--neighbours \"{pairs}\" --period year --period-effects ar1 --fixed-only").Table;
        var correlation = MathNet.Numerics.Statistics.Correlation.Pearson(Sheet.Read(areas).Numbers("x"), result.Numbers("estimate"));
        Near.Absolute(1, Math.Abs(correlation), 1e-9);
        Assert.Contains(result.Numbers("change_rmse"), rmse => rmse > 0);
    }
}
