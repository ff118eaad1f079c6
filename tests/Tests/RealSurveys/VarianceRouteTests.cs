using MathNet.Numerics.LinearAlgebra;
using SaeFast.Tests.Estimators;

namespace SaeFast.Tests.RealSurveys;

/// <summary>Each design variance by several routes: the expanded square, a plain sum over residuals, and replicates.</summary>
public class VarianceRouteTests
{
    private static readonly Areas Areas = new(StagedSample.AreaCount);

    public static MatrixTheoryData<int, bool, string> Cases => new([1, 2, 3], [false, true], ["mean", "total", "ratio", "within"]);

    [Theory]
    [MemberData(nameof(Cases))]
    public void TheLinearisedVarianceIsThatOfTheResidualsSummedSlowly(int stages, bool isCalibrated, string target)
    {
        var sample = new StagedSample(stages + target.Length, psus: 5);
        var drawn = sample.Design(stages);
        var design = isCalibrated ? drawn.Calibrated(sample.Calibration(drawn, CalibrationDistance.Raking)) : drawn;
        var (result, w) = (Estimate(sample, design, target), design.GetWeights());
        for (int area = 0; area < Areas.Count; area++)
        {
            var inside = sample.Column(k => sample.Areas[k] == area && (target != "within" || sample.X[k] > 5.4) ? 1 : 0);
            var x = sample.Column(k => inside[k] * (target == "ratio" ? sample.X[k] : 1));
            var (top, bottom) = (sample.Column(k => w[k] * inside[k] * sample.Y[k]).Sum(), sample.Column(k => w[k] * x[k]).Sum());
            var z = sample.Column(k => inside[k] * (target == "total" ? sample.Y[k] : (sample.Y[k] - (top / bottom * x[k])) / bottom));
            var e = isCalibrated ? Residuals(sample, drawn.GetWeights(), z) : z;
            Near.Relative(target == "total" ? top : top / bottom, result.Estimates[area], 1e-11);
            Near.Relative(sample.SlowVariance(sample.Column(k => w[k] * e[k]), stages), result.Mse[area], 1e-8);
        }
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void TheBootstrapAgreesWithIt(int stages, bool isCalibrated, string target)
    {
        var sample = new StagedSample(stages + target.Length);
        var design = sample.Design(stages);
        design = isCalibrated ? design.Calibrated(sample.Calibration(design)) : design;
        var resampled = Estimate(sample, design, target, new() { Mse = MseMethod.Bootstrap, Replicates = 2500 });

        // The standard error of a variance from so many replicates is 3%.
        Near.Relative(Estimate(sample, design, target).Mse, resampled.Mse, 0.12);
    }

    /// <summary>The replicates are made from the design's weights, and calibrated afterwards.</summary>
    [Theory]
    [InlineData("mean", ReplicateCenter.Full)]
    [InlineData("total", ReplicateCenter.Mean)]
    [InlineData("ratio", ReplicateCenter.Mean)]
    [InlineData("within", ReplicateCenter.Full)]
    public void SoDoesAStratifiedJackknife(string target, ReplicateCenter center)
    {
        const int Psus = 60;
        var sample = new StagedSample(7, Psus);
        var (design, strata, psus) = (sample.Design(1), sample.Strata, sample.Psus);
        var w = design.GetWeights();
        (int Stratum, int Psu)[] left = [.. strata.Zip(psus).Distinct()];
        double[][] replicates = [.. left.Select(own =>
            sample.Column(k => strata[k] != own.Stratum ? w[k] : psus[k] == own.Psu ? 0 : w[k] * Psus / (Psus - 1)))];
        double[] scales = [.. left.Select(own => (Psus - 1.0) / Psus * (1 - (1 / w[Array.IndexOf(strata, own.Stratum)])))];
        var (jackknife, calibration) = (SurveyDesign.FromReplicates(w, replicates, scales, center), sample.Calibration(design));
        Near.Relative(Estimate(sample, design, target).Mse, Estimate(sample, jackknife, target).Mse, target == "total" ? 1e-9 : 0.03);
        Near.Relative(
            Estimate(sample, design.Calibrated(calibration), target).Mse,
            Estimate(sample, jackknife.Calibrated(calibration), target).Mse, 0.06);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void CentredLonePsusAgreeWithTheirOwnResiduals(int stages)
    {
        var sample = new StagedSample(3, psus: 5);
        int[] strata = [.. sample.Strata.Zip(sample.Psus, (h, psu) => psu == 0 ? 3 + h : h)];
        SamplingStage[] all = [new(sample.Psus, sample.Column(_ => 0.3)), new(sample.Groups, sample.Column(_ => 0.5))];
        var drawn = SurveyDesign.FromStages(strata.Length, all[..stages], null, strata, SinglePsuRule.Center);
        var design = drawn.Calibrated(sample.Calibration(drawn));
        var residuals = Residuals(sample, drawn.GetWeights(), sample.Column(k => sample.Areas[k] == 0 ? sample.Y[k] : 0));
        var plain = SurveyDesign.FromStages(strata.Length, all[..stages], design.GetWeights(), strata, SinglePsuRule.Center);
        var ofResiduals =
            new HorvitzThompson().On(new(new Areas(1), new Survey(plain, new int[strata.Length], residuals), target: Target.Total));
        Near.Relative(ofResiduals.Mse[0], Estimate(sample, design, "total").Mse[0], 1e-9);
    }

    [Fact]
    public void APovertyLinesErrorIsCalibratedToo()
    {
        var sample = new StagedSample(5, psus: 100);
        var design = sample.Design();
        var incomes = new Survey(design.Calibrated(sample.Calibration(design)), sample.Areas, sample.Y);
        var data = new AreaData(Areas, Indicator.Surveys(incomes, [Indicator.Headcount(0.97).RelativeToMedian()])[0]);
        Near.Relative(new Hajek().On(data).Mse, new Hajek().On(data, new() { Mse = MseMethod.Bootstrap, Replicates = 2500 }).Mse, 0.12);
    }

    [Fact]
    public void ATotalThatWasCalibratedOnHasNoError()
    {
        var sample = new StagedSample(1);
        var (design, calibration) = (sample.Design(), sample.Calibration(sample.Design()));
        var survey = new Survey(design.Calibrated(calibration), sample.Column(_ => 0), sample.X);
        var total = new HorvitzThompson().On(new(new Areas(1), survey, target: Target.Total));
        Near.Relative(calibration.Totals![^1], total.Estimates[0], 1e-10);
        Assert.Equal(0, total.Mse[0]);
    }

    private static double[] Residuals(StagedSample sample, IReadOnlyList<double> weights, double[] z)
    {
        var x = Matrix<double>.Build.DenseOfRowArrays(
            sample.Column(k => (double[])[1, sample.Groups[k] == 0 ? 1 : 0, sample.Groups[k] == 1 ? 1 : 0, sample.X[k]]));
        var (weighted, values) = (x.MapIndexed((k, _, value) => weights[k] * value).Transpose(), Vector<double>.Build.Dense(z));
        return [.. values - (x * (weighted * x).Solve(weighted * values))];
    }

    private static AreaEstimates Estimate(StagedSample sample, SurveyDesign design, string target, EstimateOptions? options = null)
    {
        var survey = new Survey(design, sample.Areas, sample.Y);
        survey = target == "ratio" ? survey.Over(sample.X)
            : target == "within" ? survey.Within(sample.Column(k => sample.X[k] > 5.4))
            : survey;
        return target == "total"
            ? new HorvitzThompson().On(new(Areas, survey, target: Target.Total), options)
            : new Hajek().On(new(Areas, survey), options);
    }
}
