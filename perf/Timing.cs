using System.ComponentModel;
using System.Diagnostics;

namespace SaeFast.Perf;

/// <summary>Median wall-clock times, in seconds.</summary>
internal static class Timing
{
    private static readonly Lazy<string> Command = new(() =>
    {
        var folder = Repository.PathOf("artifacts", "perf-cli");
        Run("dotnet", ["publish", Repository.PathOf("Cli"), "-c", "Release", "-o", folder]);
        return Path.Combine(folder, "saefast");
    });

    /// <summary>Where timed commands write their results.</summary>
    public static string Scratch => Repository.PathOf("artifacts", "perf-result.csv");

    /// <summary>Repeats the work for two seconds to warm it up, and for two more to time it.</summary>
    public static double InProcess(Action work)
    {
        _ = Repeat(work, 1);
        return Median(Repeat(work, 3));
    }

    /// <summary>A whole run of the published command, from start to exit.</summary>
    public static double OfCommand(string[] arguments, int runs = 7) => Median(Repeat(() => Saefast(arguments), runs));

    /// <summary>Several commands in turn, again and again, so that a change in the machine's speed meets them all.</summary>
    public static double[] OfCommandsInTurn(int rounds, params string[][] commands)
    {
        var times = Array.ConvertAll(commands, _ => new List<double>());
        for (var run = 0; run < rounds * commands.Length; run++)
        {
            var start = Stopwatch.GetTimestamp();
            _ = Saefast(commands[run % commands.Length]);
            times[run % commands.Length].Add(Stopwatch.GetElapsedTime(start).TotalSeconds);
        }

        return Array.ConvertAll(times, Median);
    }

    /// <summary>Two runs side by side, which share nothing but the machine.</summary>
    public static double OfTwoCommands(string[] arguments, int runs) =>
        Median(Repeat(() => Parallel.Invoke(() => Saefast(arguments), () => Saefast(arguments)), runs));

    public static string Saefast(string[] arguments) => Run(Command.Value, arguments);

    /// <summary>The command's peak resident memory in megabytes, from GNU time. NaN without it.</summary>
    public static double MemoryOf(string[] arguments)
    {
        var report = Repository.PathOf("artifacts", "perf-memory.txt");
        return TryRun("/usr/bin/time", ["-o", report, "-f", "%M", Command.Value, .. arguments]) is null
            ? double.NaN
            : double.Parse(File.ReadAllText(report), null) * 1024 / 1e6;
    }

    /// <summary>The numbers that a script under perf/peers prints. All are NaN if R or the package is absent.</summary>
    public static double[] OfPeer(string package, string script, params string[] arguments) =>
        Has(package) ? Numbers(Script(script, arguments)) : [double.NaN, double.NaN];

    /// <summary>A whole run of such a script, from start to exit.</summary>
    public static double OfScript(string package, string script, params string[] arguments) =>
        Has(package) ? Median(Repeat(() => Script(script, arguments), 7)) : double.NaN;

    public static double[] Numbers(string output) => [.. output.Trim().Split('\n')[^1].Split(' ').Select(word => double.Parse(word, null))];

    public static string Run(string program, string[] arguments, params (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
        foreach (var (name, value) in environment)
        {
            start.Environment[name] = value;
        }

        using var process = Process.Start(start)!;
        var (errors, output) = (process.StandardError.ReadToEndAsync(), process.StandardOutput.ReadToEnd());
        process.WaitForExit();
        return process.ExitCode == 0 ? output : throw new InvalidOperationException($"{program} failed: {errors.Result}{output}");
    }

    public static string? TryRun(string program, string[] arguments)
    {
        try
        {
            return Run(program, arguments);
        }
        catch (Exception error) when (error is Win32Exception or InvalidOperationException)
        {
            return null;
        }
    }

    private static bool Has(string package)
    {
        var isAbsent = TryRun("Rscript", ["-e", $"library({package})"]) is null;
        Console.Error.Write(isAbsent ? $"Absent peer: R {package}\n" : "");
        return !isAbsent;
    }

    private static string Script(string script, string[] arguments) =>
        Run("Rscript", [Repository.PathOf("perf", "peers", script), .. arguments]);

    private static List<double> Repeat(Action work, int least)
    {
        List<double> times = [];
        for (var total = 0.0; times.Count < least || total < 2; total += times[^1])
        {
            var start = Stopwatch.GetTimestamp();
            work();
            times.Add(Stopwatch.GetElapsedTime(start).TotalSeconds);
        }

        return times;
    }

    private static double Median(List<double> times) => times.Order().ElementAt(times.Count / 2);
}
