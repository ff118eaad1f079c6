using System.CommandLine;
using JobOption = SaeFast.Jobs.Option;

namespace SaeFast.Cli;

/// <summary>A job as a command: its own options, those of files, and where its results go.</summary>
internal sealed class JobCommand : Command
{
    private static readonly JobOption Out = JobOption.Text(
        "out", "FILE", "Write the result to this .csv, .csv.gz, .xlsx or .parquet file, not to standard output.");

    private static readonly JobOption SummaryFile = JobOption.Text(
        "summary", "FILE", "Write the parameters, warnings and options of the run to this file, as JSON.");

    private static readonly JobOption ReportFile = JobOption.Text("report", "FILE", "Write a report to this file, as one HTML page.");

    private static readonly JobOption WorkbookFile = JobOption.Text(
        "workbook", "FILE", "Write the result to this .xlsx file too, with a sheet for each level and one of notes.");

    private readonly Job job;
    private readonly Terminal terminal;
    private readonly string[] optionFiles;
    private readonly CancellationToken cancellation;
    private readonly Dictionary<string, Func<ParseResult, string?>> readers = [];

    public JobCommand(Job job, Terminal terminal, string[] optionFiles, CancellationToken cancellationToken)
        : base(job.Name, job.Description)
    {
        (this.job, this.terminal, this.optionFiles, cancellation) = (job, terminal, optionFiles, cancellationToken);
        JobOption[] outputs = job is EstimateJob ? [Out, SummaryFile, ReportFile, WorkbookFile] : [Out, SummaryFile, ReportFile];
        foreach (JobOption option in (JobOption[])[.. job.Options, .. ReadOptions.Options, .. outputs])
        {
            readers[option.Name] = Declare(option);
        }

        SetAction(Run);
    }

    private Func<ParseResult, string?> Declare(JobOption option)
    {
        if (option.Kind == OptionKind.Operand)
        {
            Argument<string> operand = new(option.Placeholder) { Description = option.Help, Arity = ArgumentArity.ZeroOrOne };
            Add(operand);
            return parsed => parsed.GetValue(operand);
        }

        if (option.Kind == OptionKind.Flag)
        {
            System.CommandLine.Option<bool> flag = new(option.ToString()) { Description = option.Help, Arity = ArgumentArity.Zero };
            Add(flag);
            return parsed => parsed.GetValue(flag) ? "true" : null;
        }

        System.CommandLine.Option<string> declared = new(option.ToString())
        {
            Description = option.IsRequired ? $"{option.Help} Required." : option.Help,
            HelpName = option.Placeholder.Length > 24 ? "CHOICE" : option.Placeholder,
            Arity = ArgumentArity.ExactlyOne,
        };
        declared.Description += declared.HelpName == option.Placeholder ? "" : $" One of: {option.Placeholder.Replace("|", ", ")}.";
        Add(declared);
        return parsed => parsed.GetResult(declared)?.Tokens[0].Value;
    }

    private void Run(ParseResult parsed)
    {
        Dictionary<string, string> values = [];
        foreach ((string name, Func<ParseResult, string?> read) in readers)
        {
            if (read(parsed) is string value)
            {
                values[name] = value;
            }
        }

        string command = Shell.Command(job, values);
        JobOption[] given = [.. job.Options.Where(option => values.ContainsKey(option.Name))];
        IEnumerable<string> inputs = given.SelectMany(option => option.TablesIn(values[option.Name])).Select(InputTables.PathOf);
        using OutputFiles files = new([.. optionFiles, .. inputs]);
        Action<Table> write = values.Remove(Out.Name, out string? path) ? Reserve(files, path, Out) : terminal.Show;
        Dictionary<string, Action<Table>> writers = given.Where(option => option.Kind == OptionKind.Output)
            .ToDictionary(option => option.Name, option => Reserve(files, values[option.Name], option));
        string? summaryPath = Take(SummaryFile, values, files);
        string? reportPath = Take(ReportFile, values, files);
        string? workbookPath = Take(WorkbookFile, values, files);
        if (workbookPath?.EndsWith(".xlsx", StringComparison.OrdinalIgnoreCase) == false)
        {
            throw new InputException($"{WorkbookFile} {workbookPath}: end the name with .xlsx.");
        }

        Detail detail = (reportPath ?? workbookPath) is not null ? Detail.Report : summaryPath is not null ? Detail.Summary : Detail.Table;
        JobResult result = Compute(values, detail);
        cancellation.ThrowIfCancellationRequested();

        // A result that is too large for a workbook is refused before any of it is printed.
        if (workbookPath is not null)
        {
            files.Write(workbookPath, stream => WorkbookWriter.Write(EstimateWorkbook.Of(result, command), stream));
        }

        write(result.Table);
        foreach ((string name, Table table) in result.Outputs)
        {
            writers[name](table);
        }

        if (summaryPath is not null)
        {
            files.Write(summaryPath, result.Summary.WriteJson);
        }

        if (reportPath is not null)
        {
            files.Write(reportPath, stream => Report.Write(job, result, command, stream));
        }

        cancellation.ThrowIfCancellationRequested();
        files.Commit();
        foreach (TableFigure figure in result.Figures.OfType<TableFigure>().Where(figure => figure.IsPrinted))
        {
            terminal.Show(figure);
        }

        foreach (string warning in result.Warnings)
        {
            terminal.Say($"warning: {warning}");
        }
    }

    /// <summary>Takes an output's option from the job's values, and checks its path. Null if it was not given.</summary>
    private static string? Take(JobOption option, Dictionary<string, string> values, OutputFiles files)
    {
        if (values.Remove(option.Name, out string? path))
        {
            files.Reserve(path, option.ToString());
        }

        return path;
    }

    /// <summary>Checks a table's path before the work starts, and returns what writes the table there.</summary>
    private Action<Table> Reserve(OutputFiles files, string path, JobOption option)
    {
        if (option == Out && path is "-" or "/dev/stdout")
        {
            return terminal.Show;
        }

        files.Reserve(path, option.ToString());
        Action<Table, Stream> write = TableWriters.For(path, option.ToString());
        return table => files.Write(path, stream => write(table, stream));
    }

    private JobResult Compute(Dictionary<string, string> values, Detail detail)
    {
        using InputTables inputs = new(ReadOptions.From(values), terminal.OpenInput, cancellation);
        Dictionary<string, string> ofFiles = [];
        foreach (JobOption option in ReadOptions.Options)
        {
            if (values.Remove(option.Name, out string? value))
            {
                ofFiles[option.Name] = value;
            }
        }

        using ProgressBar? bar = terminal.ShowsErrors ? new ProgressBar(terminal.Error, TimeSpan.FromSeconds(0.5)) : null;
        JobResult result = job.Run(values, inputs.Open, detail, bar, cancellation);
        foreach ((string name, string value) in ofFiles)
        {
            ((Summary)result.Summary["options"]!)[name] = value;
        }

        return result;
    }
}
