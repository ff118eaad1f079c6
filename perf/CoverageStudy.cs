namespace SaeFast.Perf;

/// <summary>How often the 95% intervals hold the true county means, over simple random samples of the California schools.</summary>
internal static class CoverageStudy
{
    private const int Runs = 500;

    private static readonly int[] SampleSizes = [200, 700, 2000];

    public static void Run()
    {
        var (schools, counties) = (Sheet.Schools("population.csv"), Sheet.Schools("counties.csv"));
        var (county, scores) = (schools.Indices("county", counties.Texts("county")), schools.Numbers("score"));
        var areas = new Areas(Covariates.WithIntercept(counties.Numbers("meals"), counties.Numbers("ell")), counties.Numbers("schools"));
        var truth = Enumerable.Range(0, areas.Count).Select(i => scores.Where((_, k) => county[k] == i).Average()).ToArray();
        var random = new Random(1);
        var samples = SampleSizes.Select(n => Enumerable.Range(0, Runs).Select(_ =>
        {
            var units = Enumerable.Range(0, scores.Length).ToArray();
            random.Shuffle(units);
            var design = new SurveyDesign(n, populationPsus: [.. Enumerable.Repeat((double)scores.Length, n)]);
            return new AreaData(areas, new Survey(design, [.. units[..n].Select(k => county[k])], [.. units[..n].Select(k => scores[k])]));
        }).ToArray()).ToArray();

        Console.WriteLine($"| Method | {string.Join(" | ", SampleSizes.Select(n => $"n = {n:N0}"))} |\n|---|---:|---:|---:|");
        foreach (var (name, estimator) in Methods())
        {
            Console.WriteLine($"| {name} | {string.Join(" | ", samples.Select(runs => Measure(estimator, runs, truth)))} |");
        }
    }

    private static IEnumerable<(string Name, Estimator Estimator)> Methods()
    {
        yield return ("`direct`", new Hajek());
        yield return ("`fh`", new FayHerriot());
        yield return ("`fh --fit adjusted`", new FayHerriot { VarianceFit = VarianceFit.Adjusted });
        yield return ("`composite-area`", new AreaWeightComposite());
        yield return ("`composite-common`", new CommonWeightComposite());
        yield return ("`composite-ssd`", new SampleSizeComposite());
        foreach (var bias in (SquaredBias[])[SquaredBias.Model, SquaredBias.Balanced, SquaredBias.Common])
        {
            var option = bias == SquaredBias.Model ? "" : $" --bias {bias.ToString().ToLowerInvariant()}";
            yield return ($"`synthetic{option}`", new Synthetic { Bias = bias });
            yield return ($"`composite-two-step{option}`", new TwoStepComposite { Bias = bias });
            yield return ($"`composite-rank{option}`", new RankComposite { Bias = bias });
        }
    }

    /// <summary>The root mean squared error over the estimates that exist, and the coverage over the intervals that do.</summary>
    private static string Measure(Estimator estimator, AreaData[] samples, double[] truth)
    {
        var results = samples.Select(data => estimator.Estimate(data))
            .SelectMany(result => truth.Select(
                (mean, i) => (Error: result.Estimates[i] - mean, Above: mean - result.Lower[i], Below: result.Upper[i] - mean)))
            .ToArray();
        var rmse = Math.Sqrt(results.Where(area => !double.IsNaN(area.Error)).Average(area => area.Error * area.Error));
        var coverage =
            results.Where(area => !double.IsNaN(area.Above)).Average(area => area.Above >= -1e-9 && area.Below >= -1e-9 ? 100.0 : 0);
        return $"{rmse:F1}, {coverage:F0}%";
    }
}
