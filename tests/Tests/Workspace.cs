using System.Text;
using System.Text.Json;
using SaeFast.Cli;

namespace SaeFast.Tests;

/// <summary>What a run of the command printed.</summary>
internal sealed record Outcome(int Status, string Output, string Errors)
{
    public Sheet Table
    {
        get
        {
            Assert.True(Status == 0, Errors);
            return Sheet.Parse(Output);
        }
    }

    /// <summary>Asserts a refusal: status 2, no result, and one line that holds all these words.</summary>
    public void Refuses(params string[] words)
    {
        Assert.True(Status == 2, $"Status {Status}: {Errors}");
        Assert.Empty(Output);
        Assert.Single(Errors.Split('\n', StringSplitOptions.RemoveEmptyEntries));
        Assert.All(words, word => Assert.Contains(word, Errors));
    }
}

/// <summary>A scratch folder with the schools example in it. In a command, ~/ stands for the folder.</summary>
internal sealed class Workspace : IDisposable
{
    public const string Units = "estimate --survey ~/sample.csv --area county --weight weight";
    public const string Schools = Units + " --strata type --fpc fpc --areas ~/counties.csv --size schools";
    public const string Model = Schools + " --formula 'score ~ meals + ell'";

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("saefast-test");

    public Workspace()
    {
        foreach (var name in (string[])["sample.csv", "counties.csv", "population.csv"])
        {
            File.Copy(Repository.PathOf("examples", "schools", name), PathOf(name));
        }
    }

    public string[] Files => [.. folder.GetFiles().Select(file => file.Name).Order()];

    public static Sheet Answers(string name) => Sheet.Read(Repository.PathOf("tests", "Tests", "Answers", name));

    /// <summary>A file that another program saved.</summary>
    public static string Saved(string name) => Repository.PathOf("tests", "Tests", "Answers", "saved", name);

    public string PathOf(string name) => Path.Combine(folder.FullName, name);

    public void Write(string name, object content) => File.WriteAllText(PathOf(name), content.ToString());

    /// <summary>Changes one cell of a file. Rows count from 0 under the header.</summary>
    public void Change(string name, string column, int row, string value) =>
        Write(name, Sheet.Read(PathOf(name)).With(column, (cell, k) => k == row ? value : cell));

    public Outcome Run(string command, bool onTerminal = false, bool interrupted = false, byte[]? input = null)
    {
        using MemoryStream output = new(), errors = new();
        var words = OptionFile.Split(command, "test").Select(word => word.Replace("~/", folder.FullName + Path.DirectorySeparatorChar));
        int status;
        using (var terminal = new Terminal(output, errors, onTerminal, false) { OpenInput = () => new MemoryStream(input ?? []) })
        {
            status = new CommandLine(terminal, new CancellationToken(interrupted)).Run([.. words]);
        }

        return new(status, Encoding.UTF8.GetString(output.ToArray()), Encoding.UTF8.GetString(errors.ToArray()));
    }

    public JsonElement Summary(string command)
    {
        var outcome = Run($"{command} --summary ~/summary.json");
        Assert.True(outcome.Status == 0, outcome.Errors);
        return JsonElement.Parse(File.ReadAllText(PathOf("summary.json")));
    }

    public void Dispose() => folder.Delete(recursive: true);
}

/// <summary>Tests that each get a workspace of their own.</summary>
public abstract class CommandTests : IDisposable
{
    private protected Workspace Space { get; } = new();

    public void Dispose()
    {
        Space.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>Asserts that two results have the same rows, in any order, with these columns equal to rounding.</summary>
    private protected static void AssertSame(Sheet expected, Sheet actual, params string[] columns)
    {
        static Sheet Sorted(Sheet sheet) =>
            new(sheet.Names, [.. sheet.Rows.OrderBy(row => string.Join(',', row[..3]), StringComparer.Ordinal)]);
        foreach (var column in columns.Length > 0 ? columns : ["n", "estimate", "mse", "lower"])
        {
            Near.RelativeOrMissing(Sorted(expected).Numbers(column), Sorted(actual).Numbers(column), 1e-9);
        }
    }
}
