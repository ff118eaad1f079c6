using SaeFast.Estimators;
using SaeFast.Simulation;

namespace SaeFast.Examples;

/// <summary>A way to sample a known population, and the methods that are compared on each sample.</summary>
/// <param name="Name">Its name in a table.</param>
/// <param name="Population">The population.</param>
/// <param name="Plan">How a sample is drawn.</param>
internal sealed record ChoiceSetting(string Name, KnownPopulation Population, SamplingPlan Plan)
{
    private const int Seed = 2;

    /// <summary>Whether the survey has the covariates too, so that unit-level methods take part.</summary>
    public bool HasUnitCovariates { get; init; } = true;

    /// <summary>Whether the weights are raked to the covariates' totals.</summary>
    public bool IsCalibrated { get; init; }

    /// <summary>A trial for each sample that supports every method.</summary>
    public ChoiceTrial[] Trials(int runs) =>
        [.. Enumerable.Range(1, runs).AsParallel().AsOrdered().Select(Try).OfType<ChoiceTrial>()];

    private (string Name, Estimator Estimator)[] Methods()
    {
        (string, Estimator)[] ofAreas =
        [
            ("direct", new Hajek()),
            ("synthetic", new Synthetic()),
            ("composite-ssd", new SampleSizeComposite()),
            ("composite-two-step", new TwoStepComposite()),
            ("fh", new FayHerriot()),
            ("fh --transform", new FayHerriot { Transform = Population.IsBinary ? Transform.Logit : Transform.Log }),
        ];
        return HasUnitCovariates
            ? [.. ofAreas, ("greg-hajek", new HajekGreg()), ("unit-synthetic", new UnitSynthetic()), ("eblup", new Eblup())]
            : ofAreas;
    }

    private ChoiceTrial? Try(int run)
    {
        DrawnSample sample = Plan.Draw(Seed, run);
        Func<SurveyDesign, AreaData> observe = Population.Observer(sample, HasUnitCovariates);
        (string Name, Estimator Estimator)[] methods = Methods();
        Candidate[] Candidates(AreaData data) =>
            Array.ConvertAll(methods, method => new Candidate(method.Name, method.Estimator, data));

        EstimateOptions options = new() { Seed = run, Threads = 1 };
        try
        {
            SurveyDesign design = IsCalibrated ? Population.Calibrated(sample) : sample.Design;
            MethodScores scores = new CrossValidation().Compare(design, part => Candidates(observe(part)), options);
            AreaData data = observe(design);
            AreaEstimates[] results = Array.ConvertAll(methods, method => method.Estimator.Estimate(data, options));
            return new([.. scores.Scores], Array.ConvertAll(results, Population.Errors), Array.ConvertAll(results, Claim));
        }
        catch (EstimationException)
        {
            return null;
        }
    }

    private static double Claim(AreaEstimates result) =>
        result.Mse.Where(double.IsFinite).DefaultIfEmpty(double.PositiveInfinity).Average();
}
