using System.Runtime.ExceptionServices;

namespace SaeFast.Kernel;

/// <summary>How a long job runs: on how many threads, whom it tells of its progress, and what cancels it.</summary>
/// <remarks>
/// Results must not depend on the thread count. So a job cuts itself into parts by its size alone, each part writes its
/// own result, and the results are combined in the parts' order.
/// </remarks>
internal readonly record struct Work(int Threads, IProgress<double>? Progress = null, CancellationToken Cancellation = default)
{
    /// <summary>One thread and no progress reports, for a job nested in a part of this one.</summary>
    public Work Nested => new(1, null, Cancellation);

    /// <summary>The same threads with no progress reports.</summary>
    public Work Quiet => this with { Progress = null };

    /// <summary>The items of one part, when <paramref name="count"/> items are cut into nearly equal runs.</summary>
    public static (int Start, int End) Share(int count, int parts, int part) =>
        ((int)((long)count * part / parts), (int)((long)count * (part + 1) / parts));

    /// <summary>A stage of this job, whose progress from 0 to 1 is the job's from one fraction to another.</summary>
    public Work Stage(double from, double to) => Progress is null ? this : this with { Progress = new StageProgress(Progress, from, to) };

    /// <summary>Runs the parts 0 to <paramref name="parts"/> − 1.</summary>
    public void Run(int parts, Action<int> body) => Run(parts, () => body, static (part, action) => action(part));

    /// <summary>Runs the parts with one workspace for each thread, which is disposed afterwards if it can be.</summary>
    public void Run<TWorkspace>(int parts, Func<TWorkspace> create, Action<int, TWorkspace> body)
        where TWorkspace : class
    {
        int started = 0, finished = 0;
        ExceptionDispatchInfo? failure = null;
        (IProgress<double>? progress, CancellationToken cancellation) = (Progress, Cancellation);

        void Worker()
        {
            TWorkspace? workspace = null;
            try
            {
                for (int part; failure is null && (part = Interlocked.Increment(ref started) - 1) < parts;)
                {
                    cancellation.ThrowIfCancellationRequested();
                    body(part, workspace ??= create());
                    progress?.Report((double)Interlocked.Increment(ref finished) / parts);
                }
            }
            catch (Exception error)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(error), null);
            }
            finally
            {
                (workspace as IDisposable)?.Dispose();
            }
        }

        Task[] helpers = new Task[Math.Max(0, Math.Min(Threads, parts) - 1)];
        for (int k = 0; k < helpers.Length; k++)
        {
            helpers[k] = Task.Run(Worker, CancellationToken.None);
        }

        Worker();
        Task.WaitAll(helpers, CancellationToken.None);
        failure?.Throw();
    }

    private sealed class StageProgress(IProgress<double> whole, double from, double to) : IProgress<double>
    {
        public void Report(double value) => whole.Report(from + (value * (to - from)));
    }
}
