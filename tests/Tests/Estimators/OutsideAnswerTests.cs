using static SaeFast.Tests.Workspace;

namespace SaeFast.Tests.Estimators;

/// <summary>Results against those of R survey, R sae and dense matrix formulas, which Answers/make.R wrote.</summary>
public class OutsideAnswerTests : CommandTests
{
    [Theory]
    [InlineData("stratified", "--strata type --fpc fpc --method direct")]
    [InlineData("stratified-total", "--strata type --fpc fpc --method ht --target total")]
    [InlineData("clustered", "--strata type --cluster district --method direct")]
    [InlineData("clustered-total", "--strata type --cluster district --method ht --target total")]
    [InlineData("certainty", "--strata type --single-psu certainty --method direct")]
    [InlineData("adjust", "--strata type --single-psu center --method direct")]
    public void DirectEstimatesAreThoseOfRSurvey(string name, string options)
    {
        if (options.Contains("--single-psu"))
        {
            Space.Change("sample.csv", "type", 0, "X");
        }

        var (expected, actual) = (Answers("direct.csv").Where("case", name), Space.Run($"{Units} --formula score~1 {options}").Table);
        var onePsu = Column(actual, expected, "mse").Select(double.IsNaN).ToArray();
        Near.Relative(expected.Numbers("estimate"), Column(actual, expected, "estimate"), 1e-12);

        // R survey gives an area with one PSU a variance of zero, and SaeFast gives it none.
        Assert.Equal(expected.Numbers("mse").Select(mse => mse < 1e-15), onePsu);
        Near.RelativeOrMissing(
            [.. expected.Numbers("mse").Select((mse, i) => onePsu[i] ? double.NaN : mse)], Column(actual, expected, "mse"), 1e-11);
    }

    [Theory]
    [InlineData("REML", "reml")]
    [InlineData("ML", "ml")]
    [InlineData("FH", "moment")]
    public void FayHerriotIsThatOfRSae(string name, string fit)
    {
        Space.Write("input.csv", Answers("fh-input.csv"));
        var expected = Answers("fh.csv").Where("case", name);
        var actual = Space.Run(
            $"estimate --areas ~/input.csv --area county --variance variance --formula estimate~meals+ell --method fh --fit {fit}");
        Near.Relative(expected.Numbers("estimate"), Column(actual.Table, expected, "estimate"), 1e-10);
        Near.Relative(expected.Numbers("mse"), Column(actual.Table, expected, "mse"), 1e-9);
    }

    [Theory]
    [InlineData("synthetic")]
    [InlineData("composite-area")]
    [InlineData("composite-common")]
    [InlineData("composite-ssd --delta 1.5")]
    [InlineData("composite-two-step")]
    public void CompositesAreThoseOfDenseMatrices(string method)
    {
        var expected = Answers("composites.csv").Where("case", method);
        foreach (var bias in (string[])["model", "common", "common-simple", "per-area"])
        {
            var actual = Space.Run($"{Model} --method {method} --bias {bias}").Table;
            Near.Relative(expected.Numbers("estimate"), Column(actual, expected, "estimate"), 1e-11);
            Near.Absolute(expected.Numbers("weight"), Column(actual, expected, "weight"), 1e-10);

            // R's optimize() finds the adjusted variance to about seven digits.
            double[] mse = [.. expected.Numbers(bias.Replace('-', '.')).Select(value => value < 0 ? double.NaN : value)];
            Near.RelativeOrMissing(mse, Column(actual, expected, "mse"), bias == "model" ? 1e-6 : 1e-9);
        }
    }

    [Fact]
    public void AHorvitzThompsonMeanIsThatTotalOverTheSize()
    {
        var (expected, actual) = (Answers("direct.csv").Where("case", "stratified-total"), Space.Run($"{Model} --method ht").Table);
        var sizes = Column(Sheet.Schools("counties.csv"), expected, "schools");
        Near.Relative(
            [.. expected.Numbers("estimate").Zip(sizes, (total, size) => total / size)], Column(actual, expected, "estimate"), 1e-12);
        Near.Relative([.. expected.Numbers("mse").Zip(sizes, (mse, size) => mse / size / size)], Column(actual, expected, "mse"), 1e-11);
    }

    [Fact]
    public void JackknifeWeightsGiveATotalItsLinearisedVariance()
    {
        var sample = Sheet.Schools("sample.csv");
        var weights = sample.Numbers("weight");
        Space.Write("sample.csv", new Sheet(
            [.. sample.Names, .. weights.Select((_, r) => $"rw{r}")],
            [.. sample.Rows.Select(
                (row, k) => (string[])[.. row, .. weights.Select((_, r) => Sheet.Text(r == k ? 0 : weights[k] * 200 / 199))])]));
        const string Total = Units + " --formula score~1 --method ht --target total";
        AssertSame(Space.Run(Total).Table, Space.Run($"{Total} --replicate-weights rw* --replicate-scale 0.995").Table);
    }

    private static double[] Column(Sheet actual, Sheet expected, string name) =>
        [.. expected.Indices("county", actual.Texts("county")).Select(row => actual.Numbers(name)[row])];
}
