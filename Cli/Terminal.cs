using System.Text;

namespace SaeFast.Cli;

/// <summary>Standard output and standard error, and whether a person is looking at each.</summary>
internal sealed class Terminal(Stream output, Stream error, bool showsOutput, bool showsErrors) : IDisposable
{
    public StreamWriter Output { get; } = new(output, new UTF8Encoding(false), leaveOpen: true) { NewLine = "\n" };

    public StreamWriter Error { get; } =
        new(new ForgivingStream(error), new UTF8Encoding(false), leaveOpen: true) { NewLine = "\n", AutoFlush = true };

    /// <summary>Opens standard input.</summary>
    public Func<Stream> OpenInput { get; init; } = () => Console.IsInputRedirected
        ? Console.OpenStandardInput()
        : throw new InputException("- stands for standard input, but nothing is piped in. Give a file's name.");

    public bool ShowsErrors => showsErrors;

    /// <summary>A user's text with its control and direction characters made visible, so that it cannot steer the terminal.</summary>
    public static string Harmless(string text) =>
        text.Any(Steers) ? string.Concat(text.Select(c => Steers(c) ? Invariant($"\\u{(int)c:X4}") : $"{c}")) : text;

    /// <summary>The same standard error, with results going nowhere.</summary>
    public Terminal WithoutOutput() => new(Stream.Null, Error.BaseStream, showsOutput: false, showsErrors);

    public void Say(string message) => Error.WriteLine(Harmless(message));

    /// <summary>Prints a table: aligned for a person, and as CSV for a program.</summary>
    public void Show(Table table)
    {
        if (showsOutput)
        {
            AlignedTable.Write(table, Output);
            Output.Flush();
        }
        else
        {
            CsvWriter.Write(table, output);
        }
    }

    /// <summary>Prints a further table and its conclusion to standard error, so that a pipe still gets one table.</summary>
    public void Show(TableFigure figure)
    {
        Error.WriteLine();
        Say(figure.Title);
        AlignedTable.Write(figure.Table, Error);
        Say(figure.Text);
    }

    public void Dispose()
    {
        Output.Dispose();
        Error.Dispose();
    }

    private static bool Steers(char c) => char.IsControl(c) || c is (>= '\u202A' and <= '\u202E') or (>= '\u2066' and <= '\u2069');
}
