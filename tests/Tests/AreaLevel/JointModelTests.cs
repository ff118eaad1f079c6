using SaeFast.Tests.Estimators;

namespace SaeFast.Tests.AreaLevel;

/// <summary>Several outcomes under each fit and kind of errors.</summary>
public class JointModelTests
{
    private const int Count = 40;

    [Theory]
    [InlineData(VarianceFit.MaximumLikelihood, false, MseMethod.Analytic, 300)]
    [InlineData(VarianceFit.Adjusted, false, MseMethod.Analytic, 300)]
    [InlineData(VarianceFit.MaximumLikelihood, true, MseMethod.Analytic, 300)]
    [InlineData(VarianceFit.Reml, false, MseMethod.Bootstrap, 100)]
    [InlineData(VarianceFit.Reml, false, MseMethod.Jackknife, 200)]
    public void TheErrorsAreRight(VarianceFit fit, bool fixedOnly, MseMethod mse, int runs)
    {
        var random = new Random(1);
        var (x, psi) = (random.Normals(Count), random.LogNormals(Count, 0.7, 0.5));
        var (areas, estimated, actual) = (new Areas(Covariates.WithIntercept(x)), 0.0, 0.0);
        for (int run = 0; run < runs; run++)
        {
            var (u, e) = (random.Normals(Count), random.Normals(Count));
            double[] truth = [.. u.Select((own, i) => 100 * (x[i] + (0.6 * own) + (0.8 * random.Normal())))];
            double[] first = [.. u.Select((own, i) => own + (Math.Sqrt(psi[i]) * e[i]))];
            double[] second = [.. truth.Select((t, i) => i % 9 == 0
                ? double.NaN
                : t + (100 * Math.Sqrt(psi[i]) * ((0.6 * e[i]) + (0.8 * random.Normal()))))];
            AreaData[] outcomes = [new(areas, new DirectEstimates(first, psi)), new(areas, new DirectEstimates(second, Times(psi, 1e4)))];
            var result = new MultivariateFayHerriot(outcomes, [Times(psi, 60)]) { VarianceFit = fit, FixedOnly = fixedOnly }
                .On(outcomes[1], new() { Mse = mse, Replicates = 12, Seed = run, Threads = 1 });
            estimated += result.Mse.Sum();
            actual += truth.Zip(result.Estimates, (t, own) => Math.Pow(own - t, 2)).Sum();
        }

        Assert.InRange(estimated / actual, mse == MseMethod.Bootstrap ? 0.85 : 0.93, mse == MseMethod.Jackknife ? 1.15 : 1.07);
    }

    /// <summary>Outcomes that no area has together say nothing of each other.</summary>
    [Theory]
    [InlineData(VarianceFit.MaximumLikelihood, Transform.None)]
    [InlineData(VarianceFit.Adjusted, Transform.None)]
    [InlineData(VarianceFit.Reml, Transform.Log)]
    public void OutcomesInDifferentAreasGetTheirOwnFits(VarianceFit fit, Transform scale)
    {
        var (x, direct, psi) = Examples.Table(4, 2 * Count);
        var areas = new Areas(Covariates.WithIntercept(x));
        AreaData Half(int k) => new(areas, new DirectEstimates([.. direct.Select((h, i) => i / Count == k ? h : double.NaN)], psi));
        AreaData[] outcomes = [Half(0), Half(1)];
        var joint = new MultivariateFayHerriot(outcomes, [new double[x.Length]]) { VarianceFit = fit, Transform = scale }.On(outcomes[0]);
        var alone = new FayHerriot { VarianceFit = fit, Transform = scale }.On(outcomes[0]);
        Near.Relative(alone.Estimates[..Count], joint.Estimates[..Count], 1e-5);
        Near.Relative(alone.Mse[..Count].Sum(), joint.Mse[..Count].Sum(), scale == Transform.None ? 1e-4 : 0.1);
    }

    /// <summary>Elazar has twenty. Their effects share one factor, so together they do better than apart.</summary>
    [Fact]
    public void TwentyOutcomesBorrowFromEachOther()
    {
        const int Areas = 180, Outcomes = 20;
        var random = new Random(2);
        var (x, shared, psi) = (random.Normals(Areas), random.Normals(Areas), random.LogNormals(Areas, 1, 0.5));
        var areas = new Areas(Covariates.WithIntercept(x));
        double[][] truth = [.. new int[Outcomes].Select(_ => x.Zip(shared, (own, u) => own + u + (0.5 * random.Normal())).ToArray())];
        AreaData[] outcomes = [.. truth.Select(own =>
            new AreaData(areas, new DirectEstimates([.. own.Zip(psi, (t, v) => t + (Math.Sqrt(v) * random.Normal()))], psi)))];
        var model = new MultivariateFayHerriot(outcomes, [.. Enumerable.Repeat(new double[Areas], Outcomes * (Outcomes - 1) / 2)]);
        AreaEstimates[] joint = [.. outcomes.Select(data => model.On(data))];
        AreaEstimates[] apart = [.. outcomes.Select(data => new FayHerriot().On(data))];
        double Error(AreaEstimates[] results) =>
            results.Zip(truth, (result, own) => result.Estimates.Zip(own, (a, b) => (a - b) * (a - b)).Sum()).Sum();
        Assert.True(joint[0].Convergence is { Converged: true, Evaluations: < 150 });
        Assert.InRange(Error(joint) / Error(apart), 0.4, 0.7);

        // The formula counts the 210 variances and covariances as free, though many end on a boundary. So it errs on the safe side.
        Assert.InRange(joint.Sum(result => result.Mse.Sum()) / Error(joint), 1, 1.5);
    }

    private static double[] Times(double[] values, double factor) => Array.ConvertAll(values, value => factor * value);
}
