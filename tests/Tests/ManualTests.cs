using System.Text.RegularExpressions;
using SaeFast.Files;
using SaeFast.Jobs;

namespace SaeFast.Tests;

/// <summary>The manual's commands, snippets and figures come from things that run.</summary>
public partial class ManualTests : CommandTests
{
    private static readonly string[] Pages =
        ["README.md", .. Directory.GetFiles(Repository.PathOf("docs")).Select(path => $"docs/{Path.GetFileName(path)}")];

    private static readonly string Manual = string.Concat(Pages.Select(Read));

    [Fact]
    public void EveryCommandRuns()
    {
        var commands = Blocks("sh").SelectMany(block => block.Replace("\\\n", " ").Split('\n'))
            .Where(line => line.StartsWith("saefast ", StringComparison.Ordinal))
            .Select(line => FileName().Replace(line["saefast ".Length..], match => Locate(match.Value)))
            .ToArray();
        Assert.NotEmpty(commands);
        Assert.All(commands.Select(command => Space.Run(command)), outcome => Assert.True(outcome.Status == 0, outcome.Errors));
    }

    [Fact]
    public void EverySnippetIsATest()
    {
        var tests = string.Join('\n', Read("tests/Tests/SnippetTests.cs").Split('\n').Select(line => line.Trim()));
        Assert.NotEmpty(Blocks("csharp"));
        Assert.All(Blocks("csharp"), snippet => Assert.Contains(snippet, tests));
    }

    [Fact]
    public void EveryOptionAndMethodIsDescribed()
    {
        var options = Job.All.SelectMany(job => job.Options).Where(option => option.Kind != OptionKind.Operand)
            .Concat(ReadOptions.Options);
        string[] pages = ["methods", "area-models", "bayes", "unit-methods", "poverty"];
        var definitions = string.Concat(pages.Select(page => Read($"docs/{page}.md")));
        Assert.All(options, option => Assert.Matches($"`{option}[` ]", Manual));
        Assert.All(Method.All, method => Assert.Contains($"`{method.Name}`", definitions));
    }

    [Fact]
    public void EveryOptionThatIsDescribedExists()
    {
        var known = Job.All.SelectMany(job => job.Options).Concat(ReadOptions.Options).Select(option => option.Name)
            .Concat(["out", "summary", "report", "workbook", "version", "help"]);
        Assert.Empty(OptionName().Matches(Manual).Select(match => match.Groups[1].Value).Except(known));
    }

    [Fact]
    public void EveryLinkLeadsToAFileAndItsHeading() => Assert.All(Pages, page => Assert.All(Link().Matches(Read(page)), link =>
    {
        var (file, anchor) = (link.Groups[1].Value, link.Groups[2].Value);
        var lines = File.ReadLines(Repository.PathOf(file == "" ? page : Path.Combine(Path.GetDirectoryName(page)!, file)));
        Assert.Contains(anchor, lines.Where(line => line.StartsWith('#')).Select(line => string.Concat(
            line.TrimStart('#', ' ').ToLowerInvariant().Replace(' ', '-').Where(c => char.IsLetterOrDigit(c) || c == '-'))).Append(""));
    }));

    [Fact]
    public void TheManualGivesEachMethodsError()
    {
        var schools = Sheet.Schools("population.csv");
        var truth = schools.Texts("county").Zip(schools.Numbers("score")).GroupBy(school => school.First)
            .ToDictionary(county => county.Key, county => county.Average(school => school.Second));
        Assert.All(Method.All.Where(method => !method.Data.Contains("one covariate")), method =>
        {
            var register = method.Data.EndsWith("; --population", StringComparison.Ordinal) ? "--population ~/population.csv" : "";
            var result = Space.Run($"{Workspace.Model} {register} --method {method.Name}").Table;
            var means = result.Texts("county").Select(county => truth[county]).ToArray();
            var errors = result.Numbers("estimate").Zip(means, (estimate, mean) => estimate - mean).Zip(result.Numbers("n")).ToArray();
            string Rmse(bool sampled) => Root(errors.Where(area => area.Second > 0 == sampled).Average(area => area.First * area.First));
            var intervals = means.Zip(result.Numbers("lower"), result.Numbers("upper")).Where(area => !double.IsNaN(area.Second)).ToArray();
            var held = intervals.Count(area => area.Second <= area.First && area.First <= area.Third);
            Assert.Contains($"| `{method.Name}` | {Rmse(true)} | {Rmse(false)} | {held} of {intervals.Length} |", Manual);
        });
    }

    private static string Root(double mse) => double.IsNaN(mse) ? "none" : FormattableString.Invariant($"{Math.Sqrt(mse):F1}");

    private static string Read(string path) => File.ReadAllText(Repository.PathOf(path));

    private static string Locate(string name) =>
        name.StartsWith("examples/", StringComparison.Ordinal) ? $"\"{Repository.PathOf(name)}\"" : $"~/{name}";

    private static string[] Blocks(string language) => [.. Manual.Split($"```{language}\n").Skip(1).Select(rest => rest.Split("```")[0])];

    [GeneratedRegex(@"[\w/-]+\.(csv|json|html|xlsx)")]
    private static partial Regex FileName();

    [GeneratedRegex(@"\]\((?!https:)([^)#]*)#?([^)]*)")]
    private static partial Regex Link();

    [GeneratedRegex("`--([a-z-]+)")]
    private static partial Regex OptionName();
}
