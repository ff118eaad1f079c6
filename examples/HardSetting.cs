namespace SaeFast.Examples;

/// <summary>A generated population with a design under which methods often go wrong.</summary>
/// <param name="Name">Its name in a table.</param>
/// <param name="Population">Writes the population, and gives its path.</param>
/// <param name="Design">The options that draw from it.</param>
/// <param name="IsBinary">Whether its answers are 0 and 1.</param>
internal sealed record HardSetting(string Name, Func<string> Population, string Design, bool IsBinary)
{
    private const string Simple = "--design srs --n 2400", Unequal = "--design pps --x size --n 2400";
    private const string TwoStage = "--design two-stage --cluster cluster --clusters 400 --n 4000";

    public static HardSetting Rare { get; } = new("Rare", () => Populations.Hard("rare", 0.027), Simple, true);

    public static HardSetting Usual { get; } = new("Usual", () => Populations.Hard("usual", 0.973), Simple, true);

    public static HardSetting RareUnequal { get; } = Rare with { Name = "Rare, unequal weights", Design = Unequal };

    public static HardSetting Clustered { get; } = new("Rare, clustered", () => Populations.Hard("alike", 0.065, 0.6), TwoStage, true);

    public static HardSetting Incomes { get; } = new("Incomes", () => Populations.Hard("incomes"), Simple, false);

    public static HardSetting IncomesUnequal { get; } = Incomes with { Name = "Incomes, unequal weights", Design = Unequal };

    public static HardSetting IncomesClustered { get; } =
        new("Incomes, clustered", () => Populations.Hard("incomes-alike", clusterDeviation: 0.3), TwoStage, false);

    public static HardSetting Dense { get; } =
        new("Incomes, 70% sampled", () => Populations.Hard("dense", clusters: 3), "--design srs --n 5900", false);

    public static HardSetting Informative => Incomes with
    {
        Name = "Incomes, informative weights",
        Design = $"--design stratified --allocation {Runner.Write("oversample", "band,n", ["poor,1800", "other,1200"])}",
    };
}
