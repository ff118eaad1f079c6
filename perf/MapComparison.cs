namespace SaeFast.Perf;

/// <summary>The spatial, temporal and poverty models as whole commands, beside R sae on a size that it can finish.</summary>
internal static class MapComparison
{
    private const string Covariates = "x1 + x2 + x3 + x4";

    public static IEnumerable<Comparison> SpaceAndTime()
    {
        static string[] Fh(int count, int periods = 1) =>
        [
            "estimate", "--areas", IrregularMaps.Areas(count, periods), "--neighbours", IrregularMaps.Neighbours(count), "--area", "area",
            "--se", "se", "--formula", $"direct ~ {Covariates}", "--method", "fh", "--out", Timing.Scratch,
            .. periods > 1 ? ["--period", "year"] : (string[])[],
        ];
        string[] small = [IrregularMaps.Areas(1000), IrregularMaps.Neighbours(1000)];
        var (peer, plain) = (Timing.OfPeer("sae", "spatial.R", small)[0], Timing.OfPeer("Matrix", "plain-spatial.R", small)[0]);
        yield return new("Spatial `fh` with MSE, 1,000 areas, whole command", Timing.OfCommand(Fh(1000)), "sae `mseSFH`", peer);
        yield return new("The same in a running process", Spatial(1000, MseMethod.Analytic), "sae `mseSFH`", peer);
        yield return new("That without its MSE", Spatial(1000, MseMethod.None), "plain R on sparse matrices", plain);
        var tenth = Timing.OfCommand(Fh(3143));
        yield return new("The command, 3,143 areas", tenth, "", double.NaN);
        yield return new("The same, 31,430 areas", Timing.OfCommand(Fh(31_430), 3), "a tenth of the areas", tenth);
        yield return new("Its memory", Timing.MemoryOf(Fh(31_430)), "", double.NaN, "MB");
        yield return new("Space-time `fh` with MSE, 1,000 areas by 5 periods", Timing.OfCommand(Fh(1000, 5)), "", double.NaN);
    }

    public static IEnumerable<Comparison> Poverty()
    {
        static string[] Ebp(int units, string indicators) =>
        [
            "estimate", "--survey", Workloads.Incomes(units, 50), "--population", Workloads.Incomes(units, 1), "--area", "area",
            "--formula", $"income ~ {Covariates}", "--method", "ebp", "--replicates", "100", "--out", Timing.Scratch,
            "--indicator", .. indicators.Split(' '),
        ];
        const string Line = " --poverty-line 13000";
        string[] files = [Workloads.Incomes(50_000, 50), Workloads.Incomes(50_000, 1)];
        var (peer, plain) = (Timing.OfPeer("sae", "poverty.R", files)[0], Timing.OfPeer("stats", "plain-poverty.R", files)[0]);
        var (small, large) = (Timing.OfCommand(Ebp(50_000, "headcount" + Line)), Ebp(2_500_000, "mean,headcount,gap" + Line));
        yield return new("`ebp` headcount, register of 50,000, 100 replicates", small, "sae `pbmseebBHF`", peer);
        yield return new("The same", small, "plain R, in closed form", plain);
        yield return new("Mean, headcount and gap, register of 2,500,000", Timing.OfCommand(large, 3), "", double.NaN);
        yield return new("Its memory", Timing.MemoryOf(large), "", double.NaN, "MB");
        yield return new("Gini and median, register of 50,000", Timing.OfCommand(Ebp(50_000, "gini,median"), 1), "", double.NaN);
    }

    private static double Spatial(int count, MseMethod errors)
    {
        var (data, pairs) = (Workloads.AreaData(count, IrregularMaps.Areas(count)), Sheet.Read(IrregularMaps.Neighbours(count)).Rows);
        return Timing.InProcess(() => new SpaceTimeFayHerriot
        {
            Neighbours = new(pairs.Select(pair => (int.Parse(pair[0], null), int.Parse(pair[1], null)))),
        }.Estimate(data(), new() { Mse = errors }));
    }
}
