using static SaeFast.Native.Boundary;

namespace SaeFast.Native;

/// <summary>saefast_job.</summary>
internal sealed unsafe class NativeJob(string command) : IProgress<double>, IDisposable
{
    private const int PollMilliseconds = 50, StackBytes = 8 << 20;

    private readonly MemoryRun run = new(command);
    private readonly CancellationTokenSource cancellation = new();
    private readonly Lock gate = new();
    private double done;

    public void SetOption(string name, string value)
    {
        lock (gate)
        {
            run.Options[name] = value;
        }
    }

    public void Add(string table, ColumnView column, int rows)
    {
        string name = Text(column.Name, "The column's name"), place = $"{table}, column {Phrases.Quote(name)}";
        StoredColumn stored = column.Numbers is not null && column.Texts is not null
            ? throw new InputException($"{place} has both numbers and texts.")
            : column.Texts is null && column.Codes is null ? new(name, Values(column.Numbers, rows, place).ToArray(), null)
            : new(name, null, TextsOf(column, rows, place));
        lock (gate)
        {
            run.Add(table, stored, rows);
        }
    }

    /// <summary>
    /// With a callback the work has a thread of its own, so that the host is only ever called on the thread that it called from.
    /// </summary>
    public JobResult Run(delegate* unmanaged<double, nint, int> progress, nint context)
    {
        using CancellationTokenSource own = CancellationTokenSource.CreateLinkedTokenSource(cancellation.Token);
        lock (gate)
        {
            own.Token.ThrowIfCancellationRequested();
            if (progress is null)
            {
                return run.Run(null, own.Token);
            }

            done = 0;
            Task<JobResult> work = new(() => run.Run(this, own.Token));
            Thread thread = new(work.RunSynchronously, StackBytes) { IsBackground = true };
            for (thread.Start(); !thread.Join(PollMilliseconds);)
            {
                if (!own.IsCancellationRequested && progress(Volatile.Read(ref done), context) != 0)
                {
                    own.Cancel();
                }
            }

            own.Token.ThrowIfCancellationRequested();
            return work.GetAwaiter().GetResult();
        }
    }

    public void Report(double value) => Volatile.Write(ref done, Math.Max(done, value));

    public void Cancel() => cancellation.Cancel();

    public void Dispose()
    {
        Cancel();
        cancellation.Dispose();
    }

    private static string?[] TextsOf(ColumnView column, int rows, string place)
    {
        (string?[] texts, string subject) = (new string?[Count(column.TextCount, "text_count")], $"A text in {place}");
        Span<nint> pointers = Values((nint*)column.Texts, texts.Length, place);
        for (int k = 0; k < texts.Length; k++)
        {
            texts[k] = pointers[k] == 0 ? null : Text((byte*)pointers[k], subject);
        }

        return column.Codes is null
            ? texts.Length == rows ? texts : throw new InputException($"{place} has no codes, so it needs a text for each row.")
            : Array.ConvertAll(Values(column.Codes, rows, place).ToArray(), code => code == -1 ? null
                : (uint)code < texts.Length ? texts[code]
                : throw new InputException($"{place} has a code that points to no text."));
    }
}
