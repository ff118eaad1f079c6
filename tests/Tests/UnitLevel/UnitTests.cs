namespace SaeFast.Tests.UnitLevel;

/// <summary>Tests on every fifth school of the population, which is the sample of the outside answers.</summary>
public abstract class UnitTests : CommandTests
{
    private protected const string Fifth = "estimate --survey ~/fifth.csv --area county --weight weight --strata type";
    private protected const string WithRegister = Fifth + " --population ~/population.csv";
    private protected const string WithMeans = Fifth + " --areas ~/counties.csv --size schools";

    protected UnitTests()
    {
        var schools = Sheet.Schools("population.csv");
        Sample = new Sheet(
            [.. schools.Names, "weight", "high"],
            [.. schools.Rows.Where((_, k) => k % 5 == 0)
                .Select(row => (string[])[.. row, row[2] switch { "E" => "4", "H" => "7", _ => "6" }, row[^1] == "high" ? "1" : "0"])]);
        Space.Write("fifth.csv", Sample);
    }

    private protected Sheet Sample { get; }
}
