namespace SaeFast.Tests.RealSurveys;

/// <summary>Every scale and link is as right as the plain one, where cases are few or incomes skewed.</summary>
public class ScaleTests : SurveyTests
{
    [Theory]
    [InlineData(0.03, "fh --transform log")]
    [InlineData(0.03, "fh --transform logit")]
    [InlineData(0.03, "fh --transform arcsin")]
    [InlineData(0.97, "fh --transform log")]
    [InlineData(0.97, "fh --transform logit")]
    [InlineData(0.97, "fh --transform arcsin")]
    [InlineData(null, "fh --transform log")]
    public void AScaleIsUnbiasedAndCovers(double? share, string method)
    {
        _ = Population(share);
        var design = $"--design srs --n {(share is null ? 900 : 1800)} --runs 100";
        var (plain, scaled) = (Study($"{design} --method fh"), Study($"{design} --method {method}"));

        // The plain fit is linear, so its bias is the luck of these samples and of the population.
        Assert.InRange((scaled.Bias - plain.Bias) / (share > 0.5 ? 1 - plain.Truth : plain.Truth), -0.02, 0.02);
        Assert.InRange(scaled.Rmse / plain.Rmse, 0.8, 1.05);
        Assert.InRange(scaled.Coverage, 0.92, 0.98);
    }

    [Theory]
    [InlineData(0.03, "logit")]
    [InlineData(null, "log")]
    public void ALinkIsAsRightAsItsTransform(double? share, string scale)
    {
        _ = Population(share);
        const string Design = "--design srs --n 1800 --runs 15";
        var (transform, link) = (Study($"{Design} --method fh --transform {scale}"), Study($"{Design} --method hb --link {scale}"));
        Near.Absolute(transform.Bias, link.Bias, 0.01 * transform.Truth);
        Near.Relative(transform.Rmse, link.Rmse, 0.05);
        Near.Absolute(transform.Coverage, link.Coverage, 0.015);
    }

    /// <summary>With the true effective sizes, the logit model is the logistic mixed model. See Answers/make-counts.R.</summary>
    [Fact]
    public void TheLogitFitIsThatOfLme4()
    {
        var counts = Workspace.Answers("counts.csv");
        Space.Write("t.csv", counts);
        var result = Space.Summary("estimate --areas ~/t.csv --area area --variance v --sample-size n --formula share~x --method fh "
            + "--transform logit --fit ml --mse none").GetProperty("results")[0];
        Near.Relative(counts.Numbers("area_variance")[0], result.GetProperty("parameters").GetProperty("area_variance").GetDouble(), 1e-3);
        Near.Absolute(
            [counts.Numbers("intercept")[0], counts.Numbers("slope")[0]],
            [.. result.GetProperty("coefficients").EnumerateArray().Select(term => term.GetProperty("estimate").GetDouble())], 1e-3);
    }

    [Theory]
    [InlineData("arcsin")]
    [InlineData("logit")]
    public void AProportionRisesWithItsCovariateFarBeyondTheSample(string transform)
    {
        var rows = Enumerable.Range(0, 40).Select(i => i < 20
            ? FormattableString.Invariant($"{i},{i},{0.1 + (0.04 * i) + (0.03 * (i % 3))},0.001")
            : $"{i},{(i - 30) * 12},,");
        Space.Write("t.csv", string.Join('\n', rows.Prepend("area,x,y,v")));
        var unsampled = Space.Run($"estimate --areas ~/t.csv --area area --variance v --formula y~x --method fh --transform {transform}")
            .Table.Numbers("estimate")[20..];
        Assert.Equal(unsampled.Order(), unsampled);
        Assert.InRange(unsampled[0], 0, 1e-3);
        Assert.InRange(unsampled[^1], 0.999, 1);
    }
}
