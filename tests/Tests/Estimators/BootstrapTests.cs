namespace SaeFast.Tests.Estimators;

public class BootstrapTests
{
    [Theory]
    [InlineData(BootstrapScheme.RaoWuYue, true)]
    [InlineData(BootstrapScheme.RaoWuYue, false)]
    [InlineData(BootstrapScheme.BoothButlerHall, false)]
    public void ATotalGetsItsUsualVarianceWithTheFiniteCorrection(BootstrapScheme scheme, bool clustered)
    {
        var data = Examples.Survey(1, clustered);
        var formula = new HorvitzThompson().On(data).Mse;
        var bootstrap = new HorvitzThompson().On(data, new() { Mse = MseMethod.Bootstrap, Bootstrap = scheme, Replicates = 10_000 }).Mse;

        // The Monte Carlo error is 1.4% in an area, and leaving the correction out would add 33%.
        Near.Relative(formula, bootstrap, 0.06);
        Near.Relative(formula.Sum(), bootstrap.Sum(), 0.02);
    }

    [Fact]
    public void LargeAreasGetAboutTheirAnalyticErrors()
    {
        var data = Examples.Survey(2, clustered: true);
        Estimator[] estimators = [new Hajek(), new Synthetic(), new SampleSizeComposite { Delta = 2 }, new TwoStepComposite()];
        Assert.All(estimators, estimator =>
            Near.Relative(
                estimator.On(data).Mse.Sum(), estimator.On(data, new() { Mse = MseMethod.Bootstrap, Replicates = 4000 }).Mse.Sum(), 0.1));
    }

    [Fact]
    public void ASeedSetsTheDraws()
    {
        var data = Examples.Survey(3, clustered: true);
        double[] Mse(long seed) => [.. new Hajek().On(data, new() { Mse = MseMethod.Bootstrap, Seed = seed }).Mse];
        var first = Mse(1);
        Assert.NotEqual(first, Mse(2));
        Assert.Equal(first, Mse(1));
    }

    [Fact]
    public void ThePseudoPopulationRefusesAComplexDesign()
    {
        var options = new EstimateOptions { Mse = MseMethod.Bootstrap, Bootstrap = BootstrapScheme.BoothButlerHall };
        var error = Assert.Throws<EstimationException>(() => new Hajek().On(Examples.Survey(4, clustered: true), options));
        Assert.Contains("simple random", error.Message);
    }

    [Fact]
    public void LongWorkReportsProgressAndStopsWhenCancelled()
    {
        using var cancellation = new CancellationTokenSource();
        var progress = new Watcher(cancellation);
        var options = new EstimateOptions { Mse = MseMethod.Bootstrap, Threads = 1 };
        Assert.Throws<OperationCanceledException>(
            () => new RankComposite().Estimate(Examples.Survey(5, true), options, progress, cancellation.Token));
        Assert.InRange(progress.Last, 0.1, 0.2);
    }

    private sealed class Watcher(CancellationTokenSource cancellation) : IProgress<double>
    {
        public double Last { get; private set; }

        public void Report(double value)
        {
            Last = value;
            if (value >= 0.1)
            {
                cancellation.Cancel();
            }
        }
    }
}
