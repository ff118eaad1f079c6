using System.CommandLine;

namespace SaeFast.Cli;

/// <summary>Writes the embedded examples, prints the estimate command for each, and runs that.</summary>
internal sealed class DemoCommand : Command
{
    private readonly Terminal terminal;
    private readonly Func<Terminal, string[], int> run;

    public DemoCommand(Terminal terminal, Func<Terminal, string[], int> run)
        : base("demo", "Write two surveys to a folder and estimate each, with a report: school scores, and a map of a prevalence.")
    {
        (this.terminal, this.run) = (terminal, run);
        Argument<string> folder =
            new("FOLDER") { Description = "Where the examples' files go.", DefaultValueFactory = _ => "saefast-demo" };
        Add(folder);
        SetAction(parsed => Run(parsed.GetRequiredValue(folder)));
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

    /// <summary>The path of a report, where no file but an earlier report may be.</summary>
    private static string ReportIn(string folder, string name)
    {
        string path = Path.Combine(folder, name);
        bool isForeign = File.Exists(path) && !File.ReadAllText(path).Contains(Page.Generator, StringComparison.Ordinal);
        return isForeign ? throw NotOurs(path) : path;
    }

    private static void Make(string folder)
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
    }

    private int Run(string folder)
    {
        Make(folder);
        (string schoolsReport, string mapReport) = (ReportIn(folder, "report.html"), ReportIn(folder, "prevalence.html"));
        string[] schools =
        [
            "estimate", "--survey", Extract(folder, "sample.csv"), "--weight", "weight", "--strata", "type", "--fpc", "fpc",
            "--areas", Extract(folder, "counties.csv"), "--area", "county", "--size", "schools",
            "--formula", "score ~ meals + ell", "--method", "direct,composite-rank,fh", "--report", schoolsReport,
        ];
        string[] prevalence =
        [
            "estimate", "--survey", Extract(folder, "survey.csv"), "--weight", "weight", "--strata", "stratum", "--cluster", "cluster",
            "--areas", Extract(folder, "districts.csv"), "--area", "district", "--size", "adults",
            "--formula", "positive ~ urban", "--method", "fh", "--transform", "logit", "--aggregate", "region,all", "--exceeds", "0.05",
            "--map", Extract(folder, "map.json"), "--reference", "true_prevalence", "--report", mapReport,
        ];
        int status = Announce(schools, terminal);

        // Standard output holds one table, so the second example's is only in its report.
        using Terminal quiet = terminal.WithoutOutput();
        status = status == 0 ? Announce(prevalence, quiet) : status;
        if (status == 0)
        {
            terminal.Say($"Open {mapReport} for a model that passes its checks, with maps, from a generated health survey.");
            terminal.Say($"Open {schoolsReport} for the schools, where the checks find more to do.");
        }

        return status;
    }

    private int Announce(string[] arguments, Terminal own)
    {
        terminal.Say($"saefast {string.Join(' ', arguments.Select(Shell.Quote))}");
        return run(own, arguments);
    }
}
