using SaeFast.Simulation;

namespace SaeFast.Tests.Comparison;

/// <summary>
/// The estimated errors against the true ones, in a population of 40 areas with 40 clusters of 10
/// in each.
/// </summary>
public class CrossValidationTests
{
    private const int AreaCount = 40, Size = 400, Units = AreaCount * Size;

    private static readonly int[] UnitAreas = [.. Enumerable.Range(0, Units).Select(unit => unit / Size)];
    private static readonly int[] Clusters = [.. Enumerable.Range(0, Units).Select(unit => unit / 10)];
    private static readonly double[] X = new Random(1).Normals(AreaCount);
    private static readonly double[] Answers = Generate();
    private static readonly double[] Truth = [.. Answers.Chunk(Size).Select(area => area.Average())];
    private static readonly Areas Frame = new(Covariates.WithIntercept(X), [.. X.Select(_ => (double)Size)]);
    private static readonly int[] Halves = [.. Answers.Select(y => y > 0 ? 1 : 0)];
    private static readonly Estimator[] Three = [new Hajek(), new Synthetic(), new FayHerriot()];

    public static TheoryData<string> Designs => ["clustered", "stratified by the answer", "dense"];

    [Theory]
    [MemberData(nameof(Designs))]
    public void TheEstimatedRmseIsWithinATenthOfTheTrueOneAndItsStandardErrorHolds(string design)
    {
        const int Runs = 25;
        var plan = design switch
        {
            "clustered" => SamplingPlan.MultiStage(new int[Units], [240], [Clusters], [4]),
            "dense" => SamplingPlan.MultiStage(new int[Units], [1000], [Clusters], [2]),
            _ => SamplingPlan.Stratified(Halves, [500, 250]),
        };
        var trials = Enumerable.Range(1, Runs).Select(run => plan.Draw(1, run)).SelectMany(sample =>
        {
            var data = DataOf(sample, sample.Design);
            return Compare(sample, Three).Scores.Zip(Three, (score, estimator) => (score, Truth: TrueMse(estimator.Estimate(data))));
        }).ToArray();

        Assert.All(trials.GroupBy(trial => trial.score.Name), method =>
        {
            var (estimated, truth) = (method.Average(trial => trial.score.Mse), method.Average(trial => trial.Truth));
            var missed = method.Average(trial => Math.Pow(trial.score.Mse - trial.Truth, 2));
            var claimed = method.Average(trial => Math.Pow(trial.score.MseStandardError, 2));
            Near.Relative(Math.Sqrt(truth), Math.Sqrt(estimated), 0.1, method.Key);
            Assert.InRange(Math.Sqrt(claimed / missed), 0.67, 1.5);
        });
    }

    [Fact]
    public void AModelThatIgnoresInformativeWeightsIsCalledWorseThoughItClaimsLess()
    {
        var sample = SamplingPlan.Stratified(Halves, [2000, 400]).Draw();
        var units = new UnitCovariates(["x"], [[.. sample.Take(UnitAreas).Select(area => X[area])]], [X]);
        Estimator[] estimators = [new Eblup(), new FayHerriot()];
        var scores = Compare(sample, estimators, design => DataOf(sample, design, units: units));

        var results = Array.ConvertAll(estimators, estimator => estimator.Estimate(DataOf(sample, sample.Design, units: units)));
        Assert.True(results[0].Mse.Average() < results[1].Mse.Average());
        Assert.Equal([Verdict.Worse, Verdict.Best], scores.Scores.Select(score => score.Verdict));
        Assert.True(scores.IsClear);
        Assert.True(TrueMse(results[0]) > 2 * TrueMse(results[1]));
    }

    [Fact]
    public void ClustersThatCutAcrossTheAreasWidenTheStandardError()
    {
        // Each of 10 clusters has a unit in every area. Its effect leaves the areas with one error
        // in common.
        var random = new Random(3);
        int[] areas = [.. Enumerable.Range(0, 400).Select(unit => unit % AreaCount)];
        int[] clusters = [.. Enumerable.Range(0, 400).Select(unit => unit / AreaCount)];
        var effects = random.Normals(10);
        double[] answers = [.. areas.Select((area, unit) => X[area] + effects[clusters[unit]] + (0.3 * random.Normal()))];
        Candidate[] Candidates(SurveyDesign part) =>
            [.. Three.Select(estimator => new Candidate("a", estimator, new(Frame, new Survey(part, areas, answers))))];
        var design = new SurveyDesign(400, clusters: clusters);
        var best = new CrossValidation().Compare(design, Candidates, cancellationToken: TestContext.Current.CancellationToken).Best;

        // The square of a normal error of variance v has the standard deviation v√2.
        var variance = effects.Sum(effect => Math.Pow(effect - effects.Average(), 2)) / (9 * 10);
        Near.Relative(Math.Sqrt(2) * variance, best.MseStandardError, 0.2);
    }

    [Fact]
    public void TwinsCannotBeToldApart()
    {
        var scores = Compare(SamplingPlan.SimpleRandom(Units, 400).Draw(), [new FayHerriot(), new FayHerriot()]);
        Assert.Equal((0, 0, Verdict.Tied), (scores.Scores[1].Gap, scores.Scores[1].GapStandardError, scores.Scores[1].Verdict));
        Assert.False(scores.IsClear);
    }

    [Fact]
    public void TheErrorOfATotalIsThatOfTheMeanTimesTheSize()
    {
        var sample = SamplingPlan.SimpleRandom(Units, 400).Draw();
        static double[] Figures(MethodScores all, double size) =>
            [.. all.Scores.SelectMany(own => (double[])[own.Rmse, own.RmseStandardError, own.Gap * size]).Select(value => value * size)];
        var totals = Compare(sample, Three, design => DataOf(sample, design, Target.Total));
        Near.Relative(Figures(Compare(sample, Three), Size), Figures(totals, 1), 1e-7);
    }

    [Fact]
    public void AMethodThatMostPartsCannotSupportIsUntested()
    {
        // A covariate that only one unit has is lost in the part that lacks that unit, and each
        // part lacks one of these.
        var sample = SamplingPlan.SimpleRandom(Units, 400).Draw();
        double[][] lone = [.. Enumerable.Range(0, 12).Select(j => Enumerable.Range(0, 400).Select(k => k == j ? 1.0 : 0).ToArray())];
        var units = new UnitCovariates([.. lone.Select((_, j) => $"x{j}")], lone, [.. lone.Select(_ => new double[AreaCount])]);
        MethodScores Of(params Estimator[] estimators) =>
            Compare(sample, estimators, design => DataOf(sample, design, units: units), folds: 2);

        var scores = Of(new UnitSynthetic(), new Hajek(), new FayHerriot());
        Assert.Equal((Verdict.Untested, double.NaN, false), (scores.Scores[0].Verdict, scores.Scores[0].Mse, scores.IsClear));
        Assert.Contains("could not be fitted to 2 of the 2 parts", Assert.Single(scores.Warnings));
        Assert.Contains("Fewer than two", Assert.Throws<EstimationException>(() => Of(new UnitSynthetic(), new Hajek())).Message);
    }

    [Fact]
    public void CandidatesMustBeSeveralOfTheSameAnswersAndMadeWithTheirPart()
    {
        var sample = SamplingPlan.SimpleRandom(Units, 400).Draw();
        void Refuses(string words, Func<SurveyDesign, AreaData[]> data)
        {
            Candidate[] Candidates(SurveyDesign part) => [.. data(part).Select(own => new Candidate("a", new Hajek(), own))];
            var error = Assert.ThrowsAny<ArgumentException>(() => new CrossValidation().Compare(sample.Design, Candidates));
            Assert.Contains(words, error.Message);
        }

        Refuses("two or more", part => [DataOf(sample, part)]);
        Refuses("same areas, answers and target", part => [DataOf(sample, part), DataOf(sample, part, Target.Total)]);
        Refuses("the design that is given", part => [DataOf(sample, part), DataOf(sample, sample.Design)]);
    }

    private static double[] Generate()
    {
        var random = new Random(2);
        var (ofAreas, ofClusters) = (random.Normals(AreaCount, 0, 0.4), random.Normals(Units / 10, 0, 0.8));
        return [.. UnitAreas.Select((area, unit) => (0.5 * X[area]) + ofAreas[area] + ofClusters[Clusters[unit]] + random.Normal())];
    }

    private static double TrueMse(AreaEstimates result) =>
        result.Estimates.Zip(Truth, (estimate, mean) => Math.Pow(estimate - mean, 2)).Where(double.IsFinite).Average();

    private static AreaData DataOf(DrawnSample sample, SurveyDesign design, Target target = Target.Mean, UnitCovariates? units = null) =>
        new(Frame, new Survey(design, sample.Take(UnitAreas), sample.Take(Answers)), target: target) { Units = units };

    private static MethodScores Compare(
        DrawnSample sample, Estimator[] estimators, Func<SurveyDesign, AreaData>? make = null, int folds = 20)
    {
        Candidate[] Candidates(AreaData data) => [.. estimators.Select((estimator, m) => new Candidate($"{m}", estimator, data))];
        return new CrossValidation { Folds = folds, Repeats = 1 }.Compare(
            sample.Design, design => Candidates(make?.Invoke(design) ?? DataOf(sample, design)), new() { Threads = 1 });
    }
}
