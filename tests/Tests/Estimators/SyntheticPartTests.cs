using MathNet.Numerics.LinearAlgebra;
using SaeFast.Kernel;

namespace SaeFast.Tests.Estimators;

/// <summary>Composites on synthetic estimates that are not their own regression.</summary>
public class SyntheticPartTests : CommandTests
{
    private const string Given = Workspace.Schools + " --formula score~1 --synthetic meals";

    private static (AreaData Data, double[] H, double[] Psi, double[] S, double[] G) Table(int m)
    {
        var (x, h, psi) = Examples.Table(11, m);
        Array.Sort(x);
        (h, var s) = ([.. h.Select((value, i) => value + (5 * x[i]))], x.Select(value => 10.3 + (5 * value)).ToArray());
        return (Examples.Data(x, h, psi), h, psi, s, new Random(1).LogNormals(m, 0.2, 0.5));
    }

    [Fact]
    public void AFixedWeightOnGivenEstimatesHasTheErrorOfIndependentParts()
    {
        var (data, h, psi, s, g) = Table(40);
        var result = new CommonWeightComposite { Weight = 0.3, Source = SyntheticPart.Given(s, g) }.On(data);
        var a = result.Parameters["area_variance"];
        Near.Relative([.. h.Zip(s, (direct, synthetic) => (0.3 * direct) + (0.7 * synthetic))], result.Estimates, 1e-14);
        Near.Relative([.. psi.Zip(g, (v, own) => (0.09 * v) + (0.49 * (own + a)))], result.Mse, 1e-12);

        // The adjusted likelihood's score is 0 at Â.
        Near.Relative(2 / a, h.Select((_, i) => (1 - (Math.Pow(h[i] - s[i], 2) / (a + psi[i] + g[i]))) / (a + psi[i] + g[i])).Sum(), 1e-5);
    }

    [Theory]
    [InlineData(30, false)]
    [InlineData(300, true)]
    public void TheRankCompositeOnGivenEstimatesHasTheErrorOfItsDenseMatrices(int m, bool series)
    {
        const double Root = 0.7;
        var (data, h, psi, s, g) = Table(m);
        var chances = new double[4 * m * m];
        RankProbabilities.Exact(s, [.. psi.Select(v => Root * Math.Sqrt(v))], chances, 1, null, TestContext.Current.CancellationToken);
        Matrix<double> Chances(int kind) => Matrix<double>.Build.Dense(m, m, (j, i) => chances[(((2 * i) + kind) * 2 * m) + (2 * j) + 1]);
        var (ofDirect, ofGiven) = (Root * Chances(0), ((1 - Root) * Chances(0)) + Chances(1));
        var identity = Matrix<double>.Build.DenseIdentity(m);

        var result = new RankComposite { Theta = Root * Root, Series = series, Source = SyntheticPart.Given(s, g) }.On(data);
        var mse = (ofDirect.PointwisePower(2) * CreateVector.Dense(psi)) + (ofGiven.PointwisePower(2) * CreateVector.Dense(g))
            + (result.Parameters["area_variance"] * (ofDirect - identity).PointwisePower(2).RowSums())
            + ((ofDirect + ofGiven - identity) * CreateVector.Dense(s)).PointwisePower(2);
        Near.Absolute([.. (ofDirect * CreateVector.Dense(h)) + (ofGiven * CreateVector.Dense(s))], result.Estimates, 1e-5);
        Near.Relative([.. mse], result.Mse, 1e-5);
    }

    [Fact]
    public void TheBootstrapAddsTheGivenVariancesToItsOwn()
    {
        var (data, random) = (Examples.Survey(2, clustered: true), new Random(3));
        var source = SyntheticPart.Given(random.Normals(12, 10), random.LogNormals(12, 0.4, 0.2));
        Estimator[] estimators =
        [
            new TwoStepComposite { Source = source, Bias = SquaredBias.Balanced },
            new RankComposite { Source = source, Theta = 0.5, Bias = SquaredBias.Balanced },
        ];
        Assert.All(estimators, estimator => Near.Relative(
            estimator.On(data).Mse.Sum(), estimator.On(data, new() { Mse = MseMethod.Bootstrap, Replicates = 1000 }).Mse.Sum(), 0.05));
    }

    [Fact]
    public void TheRegressionAsAnotherMethodGivesTheSameComposite()
    {
        var data = Examples.Survey(4, clustered: true);
        var options = new EstimateOptions { Mse = MseMethod.Bootstrap, Replicates = 300 };
        AreaEstimates Result(SyntheticPart? source) =>
            new SampleSizeComposite { Delta = 2, Bias = SquaredBias.Common, Source = source }.On(data, options);
        var (own, named) = (Result(null), Result(SyntheticPart.Of(new Synthetic())));
        Near.Relative(own.Estimates, named.Estimates, 1e-12);

        // Only the regression's weights differ, which its own replicates smooth again.
        Near.Relative(own.Mse, named.Mse, 0.02);
    }

    [Theory]
    [InlineData("unit-synthetic", "score~meals+ell")]
    [InlineData("unit-synthetic --target total", "score~meals+ell")]
    [InlineData("unit-synthetic --family binomial --population ~/population.csv", "award~meals")]
    [InlineData("eblup --fixed-only", "score~meals+ell")]
    [InlineData("eblup", "score~meals+ell")]
    [InlineData("fh --fixed-only --transform log", "score~meals+ell")]
    [InlineData("greg", "score~meals+ell")]
    [InlineData("ratio-synthetic", "score~meals")]
    [InlineData("nearest", "score~meals+ell")]
    public void ACompositeMixesTheNamedMethodsOwnEstimates(string method, string formula)
    {
        var name = method.Split(' ')[0];
        var table = Space.Run($"{Workspace.Schools} --formula {formula} --method direct,{name},composite-common,composite-rank "
            + $"--synthetic-method {method} --fixed-weight 0.25 --replicates 20").Table;
        var (direct, composite) = (table.Where("method", "direct").Numbers("estimate"), table.Where("method", "composite-common"));
        var mixed = table.Where("method", name).Numbers("estimate").Zip(direct, (s, h) => double.IsNaN(h) ? s : (0.25 * h) + (0.75 * s));
        Near.RelativeOrMissing([.. mixed], composite.Numbers("estimate"), 1e-10);
        Assert.All([composite, table.Where("method", "composite-rank")], own =>
            Assert.Equal(composite.Numbers("estimate").Select(double.IsFinite), own.Numbers("mse").Select(mse => mse > 0)));
    }

    [Fact]
    public void AMethodThatHoldsTheDirectEstimateMovesWithItInEveryReplicate()
    {
        // Without covariates greg-hajek is the direct estimate, so any mix of the two has that one's variance.
        const string Options = "--formula score~1 --mse bootstrap --replicates 40";
        double[] Mse(string weight) => Space.Run($"{Workspace.Schools} {Options} --method composite-common --synthetic-method greg-hajek "
            + $"--fixed-weight {weight} --bias per-area").Table.Where("note", "").Numbers("mse");
        Near.Relative(Mse("1"), Mse("0.5"), 1e-6);
    }

    [Fact]
    public void GivenTotalsAreOnTheResultsScale()
    {
        var counties = Sheet.Schools("counties.csv");
        var (meals, sizes) = (counties.Numbers("meals"), counties.Numbers("schools"));
        var means = Space.Run($"{Given} --synthetic-variance ell --method composite-two-step").Table;
        Space.Write("counties.csv", counties.With("meals", (_, k) => Sheet.Text(meals[k] * sizes[k]))
            .With("ell", (cell, k) => Sheet.Text(double.Parse(cell, null) * sizes[k] * sizes[k])));
        var totals = Space.Run($"{Given} --synthetic-variance ell --method composite-two-step --target total").Table;
        Near.Relative([.. means.Numbers("estimate").Zip(sizes, (mean, size) => mean * size)], totals.Numbers("estimate"), 1e-10);
        Near.Relative([.. means.Numbers("rmse").Zip(sizes, (rmse, size) => rmse * size)], totals.Numbers("rmse"), 1e-6);
    }

    [Theory]
    [InlineData("--synthetic-variance ell", "needs --synthetic")]
    [InlineData("--synthetic meals --synthetic-method fh", "both give")]
    [InlineData("--synthetic meals --transform log", "belongs to the regression")]
    [InlineData("--synthetic-method direct", "borrows nothing")]
    [InlineData("--synthetic-method hb", "no design replicates")]
    [InlineData("--synthetic-method composite-ssd", "composite of the direct estimates already")]
    [InlineData("--synthetic-method unit-synthetic --transform log", "--transform")]
    [InlineData("--delta 2 --tune analytic", "a constant that is given")]
    public void WhatCannotBeMeantIsRefused(string options, string words) =>
        Space.Run($"{Workspace.Model} --method composite-ssd {options}").Refuses(words);

    [Theory]
    [InlineData("meals", "", "is missing")]
    [InlineData("ell", "-1", "is negative")]
    public void ABadGivenValueIsPointedAt(string column, string value, string words)
    {
        Space.Change("counties.csv", column, 2, value);
        Space.Run($"{Given} --synthetic-variance ell --method composite-ssd").Refuses("row 4", $"'{column}'", words);
    }

    [Theory]
    [InlineData("composite-ssd")]
    [InlineData("composite-two-step")]
    [InlineData("composite-rank")]
    public void TheTuningIsChosenApartFromTheErrors(string method)
    {
        Outcome Run(string options) => Space.Run($"{Workspace.Model} --smooth gvf --method {method} {options}");
        const string Resampled = "--mse bootstrap --replicates 30";
        var (analytic, both) = (Run(""), Run(Resampled));
        var (errorsOnly, tuningOnly) = (Run($"{Resampled} --tune analytic"), Run("--tune bootstrap --replicates 30"));
        Assert.NotEqual(analytic.Table.Numbers("estimate"), both.Table.Numbers("estimate"));
        Assert.Equal(analytic.Table.Numbers("estimate"), errorsOnly.Table.Numbers("estimate"));
        Assert.Equal(both.Table.Numbers("estimate"), tuningOnly.Table.Numbers("estimate"));
        Assert.NotEqual(analytic.Table.Numbers("mse"), errorsOnly.Table.Numbers("mse"));
        Assert.Contains("--tune analytic keeps the estimates", both.Errors);
        Assert.All([analytic, errorsOnly, tuningOnly], outcome => Assert.DoesNotContain("--tune", outcome.Errors));
        Assert.DoesNotContain("ignores", tuningOnly.Errors);
    }
}
