namespace SaeFast.Examples;

/// <summary>The papers' studies.</summary>
internal static class Papers
{
    private static readonly string[] Classes = ["1", "2", "3"];

    public static void Lehtonen(Runner runner)
    {
        string variants = Runner.Write("lehtonen-variants", "variant,formula", ["P,y ~ x", "D,y ~ x + (1 + x | area)"]);
        foreach (double correlation in (double[])[0, -0.5])
        {
            Sheet result = runner.Simulate($"lehtonen{correlation}", 1000, $"{Populations.Lehtonen(correlation)} --area area "
                + $"--formula \"y ~ x\" --target total --method unit-synthetic,greg --variants {variants} --mse none "
                + "--design srs --n 10000 --by-class --size-classes 25,50,25");
            static string Cells(Sheet rows, string measure, double scale, string format) =>
                string.Join(" / ", Classes.Select(name => (scale * rows.Where("class", name).Numbers(measure)[0]).ToString(format, null)));
            Runner.Show([$"Correlation {correlation}", "`arb`, %", "`rrmse`, %", "`mdare`, %", "`relimp`"], Arms(result).Select(arm => new[]
            {
                $"`{arm.Method}`, model {arm.Variant}", Cells(arm.Rows, "arb", 100, "F2"), Cells(arm.Rows, "rrmse", 100, "F1"),
                Cells(arm.Rows, "mdare", 100, "F1"), arm.Variant == "D" ? Cells(arm.Rows, "relimp", 1, "F1") : "",
            }));
        }
    }

    public static void Zhang(Runner runner)
    {
        Sheet result = runner.Simulate("zhang", 1000, $"{Populations.Nested("zhang", 100, 19852, 2679, 4500, 0)} --area area "
            + "--formula \"y ~ 1\" --method direct,eblup,simultaneous --mse none --design stratified --strata area --n 500 --by-class");
        string[] measures = ["mdare", "max_are", "arde", "range_error", "spread"];
        Runner.Show(["Method", .. measures.Select(name => $"`{name}`, %")], Arms(result.Where("class", "all"))
            .Select(arm => measures.Select(name => $"{100 * arm.Rows.Numbers(name)[0]:F1}").Prepend($"`{arm.Method}`")));
    }

    public static void Dehnel(Runner runner)
    {
        const string Counts = "10,40,80,120,184,230,276";
        string variants = Runner.Write("dehnel-variants", "variant,method,fixed-only",
            ["Synth,\"eblup,fh\",true", "EBLUP,\"eblup,fh,direct\","]);
        static string NameOf(string variant, string method) => method == "direct" ? "Direct" : $"{variant}_{(method == "fh" ? "B" : "A")}";
        Sheet clustered = runner.Simulate("dehnel-clusters", 500, $"{Populations.Nested("dehnel", 373, 700, 45, 330, 150)} --area area "
            + $"--formula \"y ~ x\" --variants {variants} --mse none --by-class --aggregate all "
            + $"--design two-stage --cluster area --clusters {Counts} --n 5520").Where("class", "all");
        static IEnumerable<string> Row(string name, Sheet rows) => rows.Numbers("aemse").Select(mse => $"{mse:N0}").Prepend(name);
        Runner.Show(["`aemse`, by clusters", .. Counts.Split(',')],
        [
            .. Arms(clustered.Where("aggregate", "")).SkipLast(1).Select(arm => Row(NameOf(arm.Variant, arm.Method), arm.Rows)),
            .. Arms(clustered.Where("aggregate", "all")).TakeLast(2).Reverse()
                .Select(arm => Row($"The nation, by {NameOf(arm.Variant, arm.Method)}", arm.Rows)),
        ]);

        string[] rules = ["proportional", "equal", "area-direct", "area-composite"];
        IEnumerable<string> files =
            rules.Select(rule => Runner.Saefast(rule, "allocate examples/schools/strata.csv --stratum county --size schools "
            + $"--n 600 --rule {rule}{(rule == "area-composite" ? " --variance-ratio 0.09" : "")}"));
        Sheet allocated = runner.Simulate("dehnel-rules", 2000, $"{Populations.Schools} --area county --formula \"score ~ meals + ell\" "
            + $"--method direct,fh,eblup --mse none --by-class --design stratified --allocation {string.Join(',', files)}");
        Runner.Show(["`weighted_mse`, thousands", .. rules.Select(rule => $"`{rule}`")], Arms(allocated.Where("class", "all"))
            .Select(arm => arm.Rows.Numbers("weighted_mse").Select(mse => $"{mse / 1000:F0}").Prepend($"`{arm.Method}`")));
    }

    public static void Golata(Runner runner)
    {
        string variants = Runner.Write("golata-variants", "variant,method,fixed-only,family",
        [
            "Direct,direct,,", "Greg,greg-hajek,,", "Synth_a,eblup,true,", "Synth_b,fh,true,", "Synth_c,synthetic,,binomial",
            "Eblup_a,eblup,,", "Eblup_b,fh,,",
        ]);
        Sheet result = runner.Simulate("golata", 500, $"{Unemployed()} --variants {variants} --mse none --by-class");
        string[] measures = ["arb", "weighted_arb", "rrmse", "weighted_rrmse", "min_rrmse", "max_rrmse", "spread"];
        Runner.Show(["Estimator", .. measures.Select(name => $"`{name}`")], Arms(result.Where("class", "all"))
            .Select(arm => measures.Select(name => $"{arm.Rows.Numbers(name)[0]:F2}").Prepend(arm.Variant)));
    }

    public static void Heady(Runner runner)
    {
        string variants = Runner.Write("heady-variants", "variant,ensemble", ["none,", "stretch,stretch", "quantiles,quantiles"]);
        Sheet result = runner.Simulate("heady", 200,
            $"{Unemployed()} --method synthetic,fh --transform logit --variants {variants} --by-class");
        string[] measures = ["spread", "arde", "rrmse", "coverage"];
        Runner.Show(["Method and `--ensemble`", .. measures.Select(name => $"`{name}`, %")], Arms(result.Where("class", "all"))
            .OrderByDescending(arm => arm.Method)
            .Select(arm => measures.Select(name => $"{100 * arm.Rows.Numbers(name)[0]:F1}").Prepend($"`{arm.Method}`, {arm.Variant}")));
    }

    public static void Kozak(Runner _)
    {
        string frame = Runner.Write("farms", "x", new Random(5).LogNormals(20_000, 5, 1.1).Select(area => $"{area:F2}"));
        int[] counts = [6, 10, 14];
        double SampleSize(string method, int strata) => Sheet.Read(Runner.Saefast(
            "kozak", $"stratify {frame} --x x --strata-count {strata} --cv 0.005 --take-all --divisor population --method {method}"))
            .Numbers("n").Sum();
        string[] methods = ["simplex", "random-search", "exact"];
        Runner.Show(["Sample size, by strata", .. counts.Select(count => $"{count}")],
            methods.Select(method => counts.Select(count => $"{SampleSize(method, count):N0}").Prepend($"`{method}`")));
    }

    /// <summary>A labour force survey in two stages, of an outcome that about 7% have.</summary>
    private static string Unemployed() => $"{Populations.Hard("unemployed", 0.06, 0.3)} --area area --formula \"y ~ x\" "
        + "--design two-stage --cluster cluster --clusters 500 --n 4000";

    private static IEnumerable<(string Variant, string Method, Sheet Rows)> Arms(Sheet result) =>
        result.Texts("variant").Zip(result.Texts("method")).Distinct()
            .Select(arm => (arm.First, arm.Second, result.Where("variant", arm.First).Where("method", arm.Second)));
}
