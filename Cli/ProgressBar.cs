using System.Diagnostics;

namespace SaeFast.Cli;

/// <summary>A bar on standard error, which appears once the work has taken a while and is wiped at the end.</summary>
internal sealed class ProgressBar(TextWriter writer, TimeSpan delay) : IProgress<double>, IDisposable
{
    private const int Width = 30;

    private readonly long start = Stopwatch.GetTimestamp();
    private readonly Lock gate = new();
    private int shown = -1;

    public void Report(double value)
    {
        int percent = (int)(100 * Math.Clamp(value, 0, 1));
        lock (gate)
        {
            if (percent > shown && Stopwatch.GetElapsedTime(start) >= delay)
            {
                shown = percent;
                writer.Write(Invariant($"\r[{new string('#', percent * Width / 100),-Width}] {percent,3}%"));
            }
        }
    }

    public void Dispose()
    {
        if (shown >= 0)
        {
            writer.Write($"\r{"",Width + 7}\r");
        }
    }
}
