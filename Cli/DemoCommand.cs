using System.CommandLine;

namespace SaeFast.Cli;

/// <summary>Writes the embedded example, prints the estimate command for it, and runs that.</summary>
internal sealed class DemoCommand : Command
{
    private readonly Terminal terminal;

    public DemoCommand(Terminal terminal, Func<string[], int> run)
        : base("demo", "Write a sample of California schools to a folder, estimate each county's mean score, and write a report.")
    {
        this.terminal = terminal;
        Argument<string> folder =
            new("FOLDER") { Description = "Where the example's files go.", DefaultValueFactory = _ => "saefast-demo" };
        Add(folder);
        SetAction(parsed => run(Prepare(parsed.GetRequiredValue(folder))));
    }

    /// <summary>Writes an embedded file, unless it is there already. A user's own file of that name is never replaced.</summary>
    private static string Extract(string folder, string name)
    {
        using MemoryStream content = new();
        using (Stream resource = typeof(DemoCommand).Assembly.GetManifestResourceStream(name)!)
        {
            resource.CopyTo(content);
        }

        string path = Path.Combine(folder, name);
        if (!File.Exists(path))
        {
            using OutputFiles files = new([]);
            files.Reserve(path, "demo");
            files.Write(path, content.WriteTo);
            files.Commit();
        }
        else if (!File.ReadAllBytes(path).AsSpan().SequenceEqual(content.ToArray()))
        {
            throw NotOurs(path);
        }

        return path;
    }

    private static InputException NotOurs(string path) =>
        new($"{path} exists and is not the example's file. Name another folder: saefast demo FOLDER.");

    private string[] Prepare(string folder)
    {
        if (folder is ['-', '-', ..])
        {
            throw new InputException($"There is no option {folder}.");
        }

        try
        {
            Directory.CreateDirectory(folder);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"The folder {Phrases.Quote(folder)} cannot be made. Name another: saefast demo FOLDER.");
        }

        string report = Path.Combine(folder, "report.html");
        if (File.Exists(report) && !File.ReadAllText(report).Contains(Page.Generator, StringComparison.Ordinal))
        {
            throw NotOurs(report);
        }

        string[] arguments =
        [
            "estimate", "--survey", Extract(folder, "sample.csv"), "--weight", "weight", "--strata", "type", "--fpc", "fpc",
            "--areas", Extract(folder, "counties.csv"), "--area", "county", "--size", "schools",
            "--formula", "score ~ meals + ell", "--method", "direct,composite-rank,fh", "--report", report,
        ];
        terminal.Say($"saefast {string.Join(' ', arguments.Select(Shell.Quote))}");
        return arguments;
    }
}
