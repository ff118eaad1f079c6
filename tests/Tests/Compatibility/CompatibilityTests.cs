using System.Globalization;
using System.Text.Json;
using SaeFast.Files;
using SaeFast.Jobs;

namespace SaeFast.Tests.Compatibility;

/// <summary>What a release took and gave. Its folder changes only to correct a wrong result.</summary>
public class CompatibilityTests : CommandTests
{
    private static readonly string Folder = Repository.PathOf("tests", "Tests", "Compatibility");

    // From 1,000 areas on the default is the series, which gives the exact result to six digits. RankSeriesTests holds it to that.
    private static readonly string[] WidenedDefaults = ["estimate --ranks default exact", "simulate --ranks default exact"];

    public static TheoryData<string> Commands => [.. Files("*.txt").Select(path => Path.GetRelativePath(Folder, path))];

    /// <summary>A file has a command, some numbered rows of its result and its summary's entries, with empty lines between.</summary>
    [Theory]
    [MemberData(nameof(Commands))]
    public void AFrozenCommandKeepsItsResult(string file)
    {
        var parts = File.ReadAllText(Path.Combine(Folder, file)).Split("\n\n");
        var command = string.Join(' ', parts[0].Split(' ').Select(word => word.Contains('/') ? $"\"{Repository.PathOf(word)}\"" : word));
        var (frozen, result) = (Sheet.Parse(parts[1]), Space.Run($"{command} --summary ~/summary.json").Table);
        Assert.Equal(frozen.Names[1..], result.Names.Take(frozen.Names.Length - 1));
        Assert.NotEmpty(frozen.Rows);
        Assert.All(frozen.Rows.SelectMany(row => row[1..].Zip(result.Rows[int.Parse(row[0], null)])), cell =>
        {
            if (cell.First.Contains('.') && double.TryParse(cell.First, CultureInfo.InvariantCulture, out var number))
            {
                Near.Relative(number, double.Parse(cell.Second, CultureInfo.InvariantCulture), 1e-5);
            }
            else
            {
                Assert.Equal(cell.First, cell.Second);
            }
        });
        var entries = Entries(JsonElement.Parse(File.ReadAllText(Space.PathOf("summary.json"))), "");
        Assert.Empty(parts[2].Trim().Split('\n').Except(entries));
    }

    /// <summary>The list that is found goes to artifacts, for the next release's folder.</summary>
    [Fact]
    public void EveryReleasedOptionChoiceAndDefaultIsStillThere()
    {
        var options = Job.All.SelectMany(job => job.Options.Select(option => (Job: job.Name, option)))
            .Concat(ReadOptions.Options.Select(option => (Job: "any", option)));
        string[] actual =
        [
            .. Method.All.Select(method => $"method {method.Name}"),
            .. options.SelectMany(own => (string[])
            [
                $"{own.Job} {own.option}{(own.option.IsRequired ? " required" : "")}",
                .. own.option.Default is null ? [] : (string[])[$"{own.Job} {own.option} default {own.option.Default}"],
                .. own.option.Placeholder.Split('|').Where(choice => choice.Any(char.IsLower) || choice.All(char.IsDigit))
                    .Select(choice => $"{own.Job} {own.option} {choice}"),
            ]),
        ];
        File.WriteAllLines(Repository.PathOf("artifacts", "options.list"), actual);
        Assert.NotEmpty(Files("options.list"));
        Assert.Equal(WidenedDefaults, Files("options.list").SelectMany(File.ReadLines).Except(actual));
    }

    private static string[] Files(string pattern) => Directory.GetFiles(Folder, pattern, SearchOption.AllDirectories);

    private static IEnumerable<string> Entries(JsonElement value, string path) => (value.ValueKind switch
    {
        JsonValueKind.Object => value.EnumerateObject().SelectMany(entry => Entries(entry.Value, $"{path}/{entry.Name}")),
        JsonValueKind.Array => value.EnumerateArray().SelectMany(item => Entries(item, path)),
        _ => [],
    }).Append(path);
}
