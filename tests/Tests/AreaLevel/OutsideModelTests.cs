namespace SaeFast.Tests.AreaLevel;

/// <summary>The area-level models against metafor, JAGS and a published table.</summary>
public class OutsideModelTests : CommandTests
{
    private const string Table = "estimate --areas ~/areas.csv --area area";
    private const string Joint = "--formula 'cbind(a, b) ~ x' --variance va,vb --covariance cab --method fh";

    private static readonly Sheet Answers = Workspace.Answers("areas.csv");

    public OutsideModelTests() => Space.Write("areas.csv", Workspace.Answers("areas-input.csv"));

    [Theory]
    [InlineData("joint", Joint)]
    [InlineData("joint-fixed", Joint + " --fixed-only")]
    public void TheJointModelAgreesWithMetafor(string name, string options) =>
        Near.Relative(Answers.Where("case", name).Numbers("estimate"), Space.Run($"{Table} {options}").Table.Numbers("estimate"), 1e-6);

    [Theory]
    [InlineData("jackknife", "--mse jackknife")]
    [InlineData("log", "--transform log")]
    public void TheJackknifeAgreesWithRefitsByMetafor(string name, string options)
    {
        var result = Space.Run($"{Table} --formula 'a ~ x' --variance va --method fh {options}").Table;
        Assert.All(["estimate", "mse"], column => Near.Relative(Answers.Where("case", name).Numbers(column), result.Numbers(column), 1e-7));
    }

    [Fact]
    public void TheCriteriaAgreeWithMetaforAndTheSearchFindsTheLeast()
    {
        System.Text.Json.JsonElement Fit(string terms, string options = "") =>
            Space.Summary($"{Table} --formula 'a ~ {terms}' --variance va --method fh --fit ml {options}").GetProperty("results")[0];
        var fits = Array.ConvertAll(["1", "x", "x + z"], terms => Fit(terms).GetProperty("parameters"));
        double[] criteria = [.. fits.SelectMany(fit => new[] { fit.GetProperty("aic").GetDouble(), fit.GetProperty("bic").GetDouble() })];
        Near.Relative(Answers.Where("case", "criteria").Numbers("estimate"), criteria, 1e-8);

        var chosen = Fit("x * z", "--select bic");
        Assert.Equal(["(Intercept)", "x"], chosen.GetProperty("coefficients").EnumerateArray().Select(c => $"{c.GetProperty("name")}"));
        Assert.Equal(0, fits[0].GetProperty("r_squared").GetDouble());
        Assert.InRange(fits[1].GetProperty("r_squared").GetDouble(), 0.6, 0.95);
    }

    /// <summary>
    /// With 4,000 effective draws a mean has an error of 0.016 deviations, a variance of 2% or more, and a quantile 0.04.
    /// </summary>
    [Theory]
    [InlineData("identity", "'a ~ x' --variance va --prior uniform-variance --coefficient-priors ~/priors.csv")]
    [InlineData("log-link", "'a ~ x' --variance va --link log")]
    [InlineData("logit-link", "'share ~ x' --variance vs --link logit --prior inverse-gamma:2,0.5")]
    [InlineData("poisson", "'j ~ x' --family poisson --exposure exposure")]
    [InlineData("poisson-joint", "'cbind(j, k) ~ x' --family poisson --exposure exposure --prior inverse-gamma:2,0.5")]
    public void PosteriorsAgreeWithJags(string name, string model)
    {
        Space.Write("priors.csv", "coefficient,mean,sd\nx,1,0.5\n");
        var outcome = Space.Run($"{Table} --method hb --formula {model}");
        var (expected, actual) = (Answers.Where("case", name), outcome.Table);
        double[] Scores(Sheet sheet, string column) =>
            [.. sheet.Numbers(column).Zip(expected.Numbers("mse"), (value, variance) => value / Math.Sqrt(variance))];
        Assert.DoesNotContain("converge", outcome.Errors);
        Near.Absolute(Scores(expected, "estimate"), Scores(actual, "estimate"), 0.065);
        Near.Relative(expected.Numbers("mse"), actual.Numbers("mse"), 0.12);
        Assert.All(["lower", "upper"], end => Near.Absolute(Scores(expected, end), Scores(actual, end), 0.2));
    }

    [Theory]
    [InlineData("", "hb")]
    [InlineData("--benchmark ratio --target total", "benchmarked")]
    public void YouRaoAndDicksTableIsReproduced(string options, string column)
    {
        var (provinces, paper) = (Repository.PathOf("examples", "undercoverage", "provinces.csv"), Workspace.Answers("undercoverage.csv"));
        var result = Space.Run(
            $"estimate --areas \"{provinces}\" --area area --se se --formula 'direct ~ log(census)' --method hb --link log-share "
            + $"--exposure census --prior inverse-gamma:0.01,0.01 {options}").Table;
        Near.Relative(paper.Numbers(column), result.Numbers("estimate"), 0.03);
        Near.Relative(paper.Numbers($"{column}_se"), result.Numbers("rmse"), 0.12);
    }
}
