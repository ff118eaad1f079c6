using Microsoft.ML;
using SaeFast.ML;
using SaeFast.Optimization;
using SaeFast.Simulation;

namespace SaeFast.Tests;

/// <summary>The manual's C# examples, line for line.</summary>
public class SnippetTests
{
    [Fact]
    public void FayHerriotFromArrays()
    {
        double[] x = [1.1, 2.3, 2.9, 4.2, 5.0, 6.1], direct = [3.9, 4.1, 8.2, 8.1, 12.9, double.NaN];
        double[] variances = [0.4, 0.9, 0.3, 1.2, 0.5, double.NaN];
        var data = new AreaData(new Areas(Covariates.WithIntercept(x)), new DirectEstimates(direct, variances));
        FayHerriotFit fit = new FayHerriot().Fit(data);
        var (estimate, mse) = (fit.Estimates[5], fit.Mse[5]); // the unsampled area

        Near.Relative(fit.Coefficients[0].Estimate + (6.1 * fit.Coefficients[1].Estimate), estimate, 1e-12);
        Assert.True(mse > fit.AreaVariance && fit.AreaVariance > 0);
    }

    [Fact]
    public void ACompositeFromASurvey()
    {
        var (sample, counties) = (Sheet.Schools("sample.csv"), Sheet.Schools("counties.csv"));
        var (weights, strata, scores) = (sample.Numbers("weight"), sample.Indices("type", ["E", "H", "M"]), sample.Numbers("score"));
        var (meals, ell, sizes) = (counties.Numbers("meals"), counties.Numbers("ell"), counties.Numbers("schools"));
        var areaOfUnit = sample.Indices("county", counties.Texts("county"));

        var design = new SurveyDesign(weights.Length, weights, strata);
        var areas = new Areas(Covariates.WithIntercept(meals, ell), sizes);
        var data = new AreaData(areas, new Survey(design, areaOfUnit, scores));
        AreaEstimates result = new TwoStepComposite().Estimate(data, new EstimateOptions { Mse = MseMethod.Bootstrap });

        var (direct, synthetic) = (new Hajek().Estimate(data).Estimates, new Synthetic().Estimate(data).Estimates);
        var mixed = result.Weights.Select((w, i) => synthetic[i] + (w > 0 ? w * (direct[i] - synthetic[i]) : 0));
        Near.Relative([.. mixed], result.Estimates, 1e-12);
        Assert.Equal(40, result.Weights.Count(w => w > 0));
    }

    [Fact]
    public void GregOnAMixedModel()
    {
        var (sample, counties) = (Sheet.Schools("sample.csv"), Sheet.Schools("counties.csv"));
        var (design, areas) = (new SurveyDesign(200, sample.Numbers("weight")), new Areas(57, counties.Numbers("schools")));
        var (areaOfUnit, scores) = (sample.Indices("county", counties.Texts("county")), sample.Numbers("score"));
        var (mealsOfUnit, meals) = (sample.Numbers("meals"), counties.Numbers("meals"));

        var units = new UnitCovariates(["meals"], [mealsOfUnit], areaMeans: [meals]);
        var data = new AreaData(areas, new Survey(design, areaOfUnit, scores)) { Units = units };
        var model = new UnitModel { RandomEffects = [UnitModel.Intercept, "meals"] };
        AreaEstimates result = new Greg { Model = model }.Estimate(data);

        using Workspace space = new();
        var command = space.Run($"{Workspace.Schools} --formula 'score ~ meals + (meals | county)' --method greg").Table;
        Near.Relative(command.Numbers("estimate"), result.Estimates, 1e-9);
    }

    [Fact]
    public void AComparison()
    {
        var (sample, counties) = (Sheet.Schools("sample.csv"), Sheet.Schools("counties.csv"));
        var design = new SurveyDesign(200, sample.Numbers("weight"));
        var areas = new Areas(Covariates.WithIntercept(counties.Numbers("meals")), counties.Numbers("schools"));
        var (areaOfUnit, answers) = (sample.Indices("county", counties.Texts("county")), sample.Numbers("score"));

        Candidate[] Both(AreaData data) => [new("direct", new Hajek(), data), new("fh", new FayHerriot(), data)];
        MethodScores scores = new CrossValidation().Compare(design, part => Both(new(areas, new Survey(part, areaOfUnit, answers))));
        var (name, rmse, isClear) = (scores.Best.Name, scores.Best.Rmse, scores.IsClear);

        Assert.Equal(("fh", scores.Scores[0].Verdict == Verdict.Worse), (name, isClear));
        Assert.InRange(rmse, 0, scores.Scores[0].Rmse);
    }

    [Fact]
    public void AStudy()
    {
        var (schools, counties) = (Sheet.Schools("population.csv"), Sheet.Schools("counties.csv"));
        var (areaOfUnit, scores) = (schools.Indices("county", counties.Texts("county")), schools.Numbers("score"));
        var areas = new Areas(Covariates.WithIntercept(counties.Numbers("meals")), counties.Numbers("schools"));
        double[] trueMeans = [.. counties.Rows.Select((_, i) => scores.Where((_, k) => areaOfUnit[k] == i).Average())];

        var plan = SamplingPlan.SimpleRandom(scores.Length, 500);
        AreaData Observe(DrawnSample sample) => new(areas, new Survey(sample.Design, sample.Take(areaOfUnit), sample.Take(scores)));
        var results = new Study(plan, Observe, trueMeans).Run([new Hajek(), new FayHerriot()], runs: 200);
        Measured coverage = results[1].Of(Measure.Coverage);

        using Workspace space = new();
        var command = space.Run("simulate ~/population.csv --area county --formula score~meals --design srs --n 500 --runs 200 --by-class");
        Near.Relative(command.Table.Where("method", "fh").Numbers("rmse")[0], results[1].Of(Measure.Rmse).Value, 1e-6);
        Assert.InRange(coverage.Value, 0.93, 0.98);
    }

    [Fact]
    public void FromAFrameToAnAllocation()
    {
        var sizes = Sheet.Schools("population.csv").Numbers("ell");

        Stratification design = new Frame(sizes).Stratify(6, Goal.Cv(0.01), new StratifyOptions { TakeAll = true });
        var strata = new Strata([.. design.Strata.Select(stratum => stratum.Size)]);
        var variable = new StratumVariable([.. design.Strata.Select(stratum => stratum.StandardDeviation)]);
        Allocation allocation = AllocationRule.Neyman.Allocate(strata, Goal.SampleSize(500), variable);

        Assert.True(design.IsProven && design.SampleSize < 500);
        Assert.InRange(allocation.Expect(variable).StandardError / sizes.Average(), 0.005, design.Cv);
    }

    [Fact]
    public void TheTrainerSnippetRuns()
    {
        MachineLearningTests.Unit[] units =
            [.. Enumerable.Range(0, 300).Select(k => new MachineLearningTests.Unit { Area = k % 2, A = k, Y = k, Weight = 3 })];
        var (sample, register) =
            (new MLContext().Data.LoadFromEnumerable(units.Where((_, k) => k % 3 == 0)), new MLContext().Data.LoadFromEnumerable(units));
        var options = new Dictionary<string, string> { ["area"] = "Area", ["weight"] = "Weight", ["formula"] = "Y ~ A + B" };
        var estimator = new DataViewEstimator(options) { Trainer = new MLContext(seed: 1).Regression.Trainers.FastTree() };
        DataViewEstimates result = estimator.Estimate(new Dictionary<string, IDataView> { ["survey"] = sample, ["population"] = register });
        Assert.All(Microsoft.ML.Data.ColumnCursorExtensions.GetColumn<double>(result.Table, "estimate"), mean =>
            Assert.InRange(mean, 145, 155));
    }
}
