namespace SaeFast.Examples;

/// <summary>How often each method's default 95% intervals hold the truth, on a real population and four generated ones.</summary>
internal static class Coverage
{
    private const string Defaults = "direct,ht,synthetic,composite-area,composite-common,composite-ssd,composite-two-step,composite-rank,"
        + "fh,hb,unit-synthetic,greg,greg-hajek,unit-composite,eblup,nearest";

    private static readonly string[] Kinds = ["schools", "skewed", "binary", "clustered", "wrong"];
    private static readonly string[] OwnSampleOnly = ["direct", "ht", "greg", "ratio"];
    private static readonly int[] SampleSizes = [200, 700, 2000];

    public static void Run(Runner runner)
    {
        Sheet[][] results = Array.ConvertAll(Kinds, kind => Study(runner, kind));
        IEnumerable<(string First, string Second)> arms = results[0][0].Texts("variant").Zip(results[0][0].Texts("method")).Distinct();
        Runner.Show(["Method", "Schools", "Skewed", "Binary", "Clustered", "Wrong model"], arms.Select(arm => results
            .Select(sizes => Cell(Array.ConvertAll(sizes, result => result.Where("variant", arm.First).Where("method", arm.Second))))
            .Prepend(arm.First.StartsWith("bias", StringComparison.Ordinal) ? $"`{arm.Second} --{arm.First}`" : $"`{arm.Second}`")));
    }

    private static Sheet[] Study(Runner runner, string kind)
    {
        string variants = Runner.Write($"{kind}-variants", "variant,method,formula,bias,replicates",
        [
            $"defaults,\"{Defaults}\",,,",
            "resampled,simultaneous,,,100",
            $"one covariate,\"ratio,ratio-synthetic,power-composite\",{(kind == "schools" ? "score ~ score_prev" : "")},,",
            "bias balanced,\"synthetic,composite-two-step\",,balanced,",
            "bias common,\"synthetic,composite-two-step,unit-synthetic\",,common,100",
        ]);
        string model = kind == "schools"
            ? $"{Populations.Schools} --area county --formula \"score ~ meals + ell\""
            : $"{Populations.ForCoverage(kind)} --area area --formula \"y ~ x\"";
        return Array.ConvertAll(SampleSizes, n => runner.Simulate($"{kind}-{n}", 500, $"{model} --variants {variants} --n {n} --design "
            + (kind == "clustered" ? $"two-stage --cluster cluster --clusters {n / 5}" : "srs")));
    }

    /// <summary>The coverage at each sample size, in bold if it is outside 93% to 97%, and the mean length at the middle one.</summary>
    private static string Cell(Sheet[] sizes)
    {
        static double Mean(Sheet rows, string measure) => rows.Numbers(measure).Zip(rows.Numbers("expected_n"), rows.Texts("method"))
            .Where(area => !double.IsNaN(area.First) && (area.Second >= 10 || !OwnSampleOnly.Contains(area.Third)))
            .Select(area => area.First).DefaultIfEmpty(double.NaN).Average();
        IEnumerable<string> shares = sizes.Select(rows => 100 * Mean(rows, "coverage"))
            .Select(share => double.IsNaN(share) ? "–" : share is < 93 or > 97 ? $"**{share:F1}**" : $"{share:F1}");
        return $"{string.Join(' ', shares)} ({Mean(sizes[1], "length"):G3})";
    }
}
