using SaeFast.Cli;

namespace SaeFast.Examples;

/// <summary>Runs saefast commands and shows each on standard error, so that a reader can repeat or change it.</summary>
/// <param name="runs">The number of samples that takes the place of each study's own.</param>
internal sealed class Runner(string? runs)
{
    /// <summary>Where generated populations and whole results go.</summary>
    public const string Folder = "artifacts/examples";

    public static string Write(string name, string header, IEnumerable<string> rows)
    {
        File.WriteAllLines($"{Folder}/{name}.csv", rows.Prepend(header));
        return $"{Folder}/{name}.csv";
    }

    /// <summary>Returns the path of the command's result.</summary>
    public static string Saefast(string name, string command)
    {
        command += $" --out {Folder}/{name}.csv";
        Console.Error.WriteLine($"saefast {command}");
        using Terminal terminal = new(Stream.Null, Console.OpenStandardError(), false, !Console.IsErrorRedirected);
        return new CommandLine(terminal, CancellationToken.None).Run([.. OptionFile.Split(command, name)]) == 0
            ? $"{Folder}/{name}.csv"
            : throw new InvalidOperationException("The command failed.");
    }

    /// <summary>Runs a command without showing it or its warnings. Null if it is refused.</summary>
    public static Sheet? Quietly(string command)
    {
        using MemoryStream output = new();
        using Terminal terminal = new(output, Stream.Null, false, false);
        int status = new CommandLine(terminal, CancellationToken.None).Run([.. OptionFile.Split(command, "command")]);
        return status == 0 ? Sheet.Parse(System.Text.Encoding.UTF8.GetString(output.ToArray())) : null;
    }

    /// <summary>Prints a Markdown table.</summary>
    public static void Show(IEnumerable<string> header, IEnumerable<IEnumerable<string>> rows)
    {
        Console.WriteLine($"\n| {string.Join(" | ", header)} |\n|---|{string.Concat(header.Skip(1).Select(_ => "---:|"))}");
        Console.WriteLine(string.Concat(rows.Select(row => $"| {string.Join(" | ", row)} |\n")));
    }

    public int Runs(int own) => runs is null ? own : int.Parse(runs, null);

    public Sheet Simulate(string name, int ownRuns, string options) =>
        Sheet.Read(Saefast($"{name}-result", $"simulate {options} --runs {Runs(ownRuns)}"));
}
