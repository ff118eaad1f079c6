namespace SaeFast.Examples;

/// <summary>Four papers' simulation studies.</summary>
internal static class Papers
{
    private static readonly string[] Classes = ["1", "2", "3"];

    public static void Ciginas(Runner runner)
    {
        string variants = Runner.Write("ciginas-variants", "variant,method,fit,delta",
            ["adaptive,\"direct,synthetic,composite-area,composite-common,composite-ssd,composite-two-step,composite-rank,fh\",moment,",
                "fixed,composite-ssd,,1.5"]);
        Sheet[] results = Array.ConvertAll(["gvf", "pooled"], rule => runner.Simulate($"ciginas-{rule}", 2000,
            $"{Populations.Schools} --area county --formula \"score ~ meals + ell\" --smooth {rule} "
            + $"--design srs --n 500,2000 --variants {variants} --mse none --by-class").Where("class", "all"));
        Runner.Show(
            ["`rmse`", "`gvf`, n = 500", "`gvf`, n = 2,000", "`pooled`, n = 500", "`pooled`, n = 2,000"],
            Arms(results[0]).Zip(Arms(results[1]), (arm, other) => arm.Rows.Numbers("rmse").Concat(other.Rows.Numbers("rmse"))
                .Select(rmse => $"{rmse:F1}").Prepend(arm.Variant == "fixed" ? $"`{arm.Method} --delta 1.5`" : $"`{arm.Method}`")));
    }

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
        Sheet clustered = runner.Simulate("dehnel-clusters", 500, $"{Populations.Nested("dehnel", 373, 700, 45, 330, 150)} --area area "
            + "--formula \"y ~ x\" --method unit-synthetic,eblup --mse none --by-class "
            + $"--design two-stage --cluster area --clusters {Counts} --n 5520");
        Runner.Show(["`aemse`, by clusters", .. Counts.Split(',')], Arms(clustered.Where("class", "all"))
            .Select(arm => arm.Rows.Numbers("aemse").Select(mse => $"{mse:N0}").Prepend($"`{arm.Method}`")));

        string[] rules = ["proportional", "equal", "area-direct", "area-composite"];
        IEnumerable<string> files =
            rules.Select(rule => Runner.Saefast(rule, "allocate examples/schools/strata.csv --stratum county --size schools "
            + $"--n 600 --rule {rule}{(rule == "area-composite" ? " --variance-ratio 0.09" : "")}"));
        Sheet allocated = runner.Simulate("dehnel-rules", 2000, $"{Populations.Schools} --area county --formula \"score ~ meals + ell\" "
            + $"--method direct,fh,eblup --mse none --by-class --design stratified --allocation {string.Join(',', files)}");
        Runner.Show(["`weighted_mse`, thousands", .. rules.Select(rule => $"`{rule}`")], Arms(allocated.Where("class", "all"))
            .Select(arm => arm.Rows.Numbers("weighted_mse").Select(mse => $"{mse / 1000:F0}").Prepend($"`{arm.Method}`")));
    }

    private static IEnumerable<(string Variant, string Method, Sheet Rows)> Arms(Sheet result) =>
        result.Texts("variant").Zip(result.Texts("method")).Distinct()
            .Select(arm => (arm.First, arm.Second, result.Where("variant", arm.First).Where("method", arm.Second)));
}
