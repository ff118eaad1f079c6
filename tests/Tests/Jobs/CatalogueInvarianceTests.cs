using SaeFast.Jobs;

namespace SaeFast.Tests.Jobs;

/// <summary>What holds for every method in the catalogue, on a seeded sample.</summary>
public class CatalogueInvarianceTests : CommandTests
{
    public static TheoryData<string> Methods =>
    [
        .. Method.All.Select(method => method.Name switch
        {
            "nonresponse-ratio" => "nonresponse-ratio --responded first --followed-up later",
            "simultaneous" or "ebp" => $"{method.Name} --replicates 20",
            _ => method.Name,
        }),
        "fh --transform log", "fh --fit adjusted --mse jackknife", "fh --benchmark ratio", "eblup --mse bootstrap --replicates 20",
        "ebp --transform box-cox --replicates 5", "ebp --transform shifted-log --indicator median --replicates 5",
    ];

    [Theory]
    [MemberData(nameof(Methods))]
    public void OnlyTheUnitOfMeasureChangesAResultAndThatByItsFactor(string method)
    {
        var random = new Random(method.Sum(letter => letter));
        var schools = Sheet.Schools("population.csv");
        var population = new Sheet(schools.Names, [.. schools.Rows.Where(row => row[1][0] < 'L')]);
        var sample = new Sheet(
            [.. population.Names, "first", "later"],
            [.. population.Rows.Where(_ => random.Next(4) == 0)
                .Select(row => (string[])[.. row, .. random.Next(4) > 0 ? ["1", "0"] : (string[])["0", "1"]])]);

        // A ratio to a covariate depends on its zero.
        var isRatio = Method.Find(method.Split(' ')[0]).Data.Contains("one covariate");
        Sheet Run(Func<Sheet, Sheet> change)
        {
            Space.Write("s.csv", change(sample));
            Space.Write("p.csv", change(population));
            var formula = isRatio ? "score~score_prev" : "score~score_prev+meals";
            return Space.Run($"estimate --survey ~/s.csv --population ~/p.csv --area county --formula {formula} --method {method}").Table;
        }

        var before = Run(sheet => sheet);
        void Check(Func<Sheet, Sheet> change, double factor = 1)
        {
            var after = Run(change);
            Assert.All(["estimate", "rmse", "lower", "upper"], name =>
                Near.RelativeOrMissing([.. before.Numbers(name).Select(value => value * factor)], after.Numbers(name), name == "estimate"
                    ? 1e-7
                    : 1e-5));
        }

        Check(sheet => new(["unused", .. sheet.Names.Reverse()],
            [.. sheet.Rows.Select(row => (string[])[random.Next(2) == 0 ? "x" : "", .. row.Reverse()])]));
        Check(sheet => new(sheet.Names, [.. sheet.Rows.OrderBy(_ => random.Next())]));
        Assert.All([1e-9, Math.Pow(10, random.Next(-8, 12)), 1e12], unit =>
        {
            Check(sheet => Changed(sheet, "score", value => value * unit), unit);
            Check(sheet => Changed(sheet, "score_prev", value => value * unit));
        });
        Check(sheet => Changed(sheet, isRatio ? "ell" : "meals", value => value + 1e9));
    }

    private static Sheet Changed(Sheet sheet, string column, Func<double, double> change) =>
        sheet.Numbers(column) is var values ? sheet.With(column, (_, row) => Sheet.Text(change(values[row]))) : sheet;
}
