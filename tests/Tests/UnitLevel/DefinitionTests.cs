using MathNet.Numerics.LinearAlgebra;
using SaeFast.Tests.Estimators;

namespace SaeFast.Tests.UnitLevel;

/// <summary>The estimators on a model against the manual's formulas, given the model's fit.</summary>
public class DefinitionTests : UnitTests
{
    [Fact]
    public void EachCorrectionAndTheErrorOfTheEblupHaveTheirFormulas()
    {
        const string Command =
            $"{WithMeans} --formula score~meals+(1|county) --method unit-synthetic,greg,greg-hajek,unit-composite,eblup";
        var (table, fit, counties) =
            (Space.Run(Command).Table, Space.Summary(Command).GetProperty("results")[0], Sheet.Schools("counties.csv"));
        double Parameter(string name) => fit.GetProperty("parameters").GetProperty(name).GetDouble();
        var (su, se, slope) =
            (Parameter("area_variance"), Parameter("unit_variance"),
                fit.GetProperty("coefficients")[1].GetProperty("estimate").GetDouble());
        var (ofBeta, ofVariances) = (Matrix<double>.Build.Dense(2, 2), Matrix<double>.Build.Dense(2, 2));
        var samples = Sample.Texts("county").Distinct().Select(county => Sample.Where("county", county)).ToArray();
        foreach (var meals in samples.Select(own => own.Numbers("meals")))
        {
            var x = Matrix<double>.Build.Dense(meals.Length, 2, (k, j) => j == 0 ? 1 : meals[k]);
            var inverse = Matrix<double>.Build.Dense(meals.Length, meals.Length, (k, l) => su + (k == l ? se : 0)).Inverse();
            Matrix<double>[] slopes = [inverse * inverse.Map(_ => 1.0), inverse];
            ofBeta += x.Transpose() * inverse * x;
            ofVariances += Matrix<double>.Build.Dense(
                2, 2, (k, l) => slopes[k].PointwiseMultiply(slopes[l].Transpose()).RowSums().Sum() / 2);
        }

        Assert.All(samples, own =>
        {
            var (county, n, w) = (own.Texts("county")[0], own.Rows.Length, own.Numbers("weight"));
            double Of(string method, string column = "estimate") =>
                table.Where("county", county).Where("method", method).Numbers(column)[0];
            var (size, meals) =
                (counties.Where("county", county).Numbers("schools")[0], counties.Where("county", county).Numbers("meals")[0]);
            var (mean, gamma, f) = (Of("unit-synthetic"), su / (su + (se / n)), n / size);
            double[] e = [.. own.Numbers("score").Zip(own.Numbers("meals"), (y, x) => y - mean - (slope * (x - meals)))];
            var (sum, weight) = (e.Zip(w, (a, b) => a * b).Sum(), f + ((1 - f) * gamma));
            var (l, slopes) =
                (CreateVector.Dense([1 - weight, meals - (weight * own.Numbers("meals").Average())]), CreateVector.Dense([se, -su]));
            var third = slopes * ofVariances.Solve(slopes) / (n * n * Math.Pow(su + (se / n), 3));
            Near.Relative(
                [
                    mean + (sum / size), mean + (sum / w.Sum()), mean + (gamma * sum / size), mean + (e.Sum() / size), weight,
                    (Math.Pow(1 - f, 2) * (((1 - gamma) * su) + (2 * third))) + (l * ofBeta.Solve(l)) + ((1 - f) * se / size),
                ],
                [Of("greg"), Of("greg-hajek"), Of("unit-composite"), Of("eblup"), Of("eblup", "weight"), Of("eblup", "mse")], 1e-8);
        });
    }

    /// <summary>With few areas that differ much, the intercept's error is large, and has to cancel in the sampled areas.</summary>
    [Theory]
    [InlineData(2, "eblup")]
    [InlineData(60, "ebp --transform none")]
    public void InFewAreasTheBootstrapAgreesWithTheFormula(int every, string method)
    {
        var random = new Random(1);
        string[] rows =
            [.. Enumerable.Range(0, 6 * 30 * every).Select(k => $"{k / 30 / every},{Sheet.Text((k / 30 / every) + random.Normal())}")];
        Space.Write("p.csv", string.Join('\n', rows.Prepend("area,y")));
        Space.Write("s.csv", string.Join('\n', rows.Where((_, k) => k % every == 0).Prepend("area,y")));
        double Mse(string options) =>
            Space.Run($"estimate --survey ~/s.csv --population ~/p.csv --area area --formula y~1 --method {options}").Table.Numbers("mse")
                .Sum();
        Near.Relative(Mse("eblup"), Mse($"{method} --mse bootstrap"), 0.1);
    }

    [Fact]
    public void TheCommonBiasIsTheMeanOfTheAreasOwn()
    {
        Space.Write(
            "s.csv", "area,y\n" + string.Concat(new Random(1).Normals(240).Select((z, k) => $"{k % 8},{Sheet.Text(z + (k % 2 * 3))}\n")));
        double[] Mse(string bias) => Space.Run($"estimate --survey ~/s.csv --area area --formula y~1 --method unit-synthetic --bias {bias}")
            .Table.Numbers("mse");
        Near.Relative(Mse("per-area").Sum(), Mse("common").Sum(), 1e-12);
        Near.Relative(1.5 * 1.5, Mse("common").Average(), 0.15);
    }

    /// <summary>The larger sample is too large to keep in the model's bases.</summary>
    [Theory]
    [InlineData(70_001)]
    [InlineData(700_001)]
    public void ThreadsShareALargeSamplesResiduals(int count)
    {
        var random = new Random(1);
        double[] x = random.Normals(count), y = [.. x.Select((value, k) => value + (k % 9) + random.Normal())];
        var survey = new Survey(new SurveyDesign(count), [.. x.Select((_, k) => k % 9)], y);
        var data = new AreaData(new Areas(9, [.. Enumerable.Repeat(1e6, 9)]), survey) { Units = new(["x"], [x], [new double[9]]) };
        var result = new HajekGreg { Model = new() { RandomEffects = [UnitModel.Intercept] } }.On(data, new() { Threads = 3 });
        Near.Absolute(
            [.. Enumerable.Range(0, 9)
                .Select(i => y.Zip(x, (a, b) => a - (result.Coefficients[1].Estimate * b)).Where((_, k) => k % 9 == i).Average())],
            result.Estimates, 1e-9);
    }

    [Fact]
    public void ARatioToAConstantIsTheDirectEstimate()
    {
        Space.Write("fifth.csv", Sample.With("ell", (_, _) => "3"));
        Space.Write("counties.csv", Sheet.Schools("counties.csv").With("ell", (_, _) => "3"));
        Sheet Run(string method) => Space.Run($"{WithMeans} --formula score~ell --method {method}").Table;
        AssertSame(Run("direct"), Run("ratio"));
    }
}
