using SaeFast.Kernel;
using static SaeFast.Native.Boundary;

namespace SaeFast.Native;

/// <summary>The functions of saefast.h, which describes them.</summary>
internal static unsafe class Exports
{
    [UnmanagedCallersOnly(EntryPoint = "saefast_simd_width")]
    public static int SimdWidth() => Simd.Width;

    [UnmanagedCallersOnly(EntryPoint = "saefast_last_error")]
    public static byte* Error() => LastError;

    [UnmanagedCallersOnly(EntryPoint = "saefast_job_create")]
    public static Status Create(byte* command, nint* job) => Guard(() =>
    {
        *Required(job, "job") = 0;
        *job = Issue(new NativeJob(Text(command, "command")));
    });

    [UnmanagedCallersOnly(EntryPoint = "saefast_job_set_option")]
    public static Status SetOption(nint job, byte* name, byte* value) =>
        Guard(() => Find<NativeJob>(job).SetOption(Text(name, "name"), Text(value, "value")));

    [UnmanagedCallersOnly(EntryPoint = "saefast_job_add_column")]
    public static Status AddColumn(nint job, byte* table, ColumnView* column, long rows) =>
        Guard(() => Find<NativeJob>(job).Add(Text(table, "table"), *Required(column, "column"), Count(rows, "row_count")));

    [UnmanagedCallersOnly(EntryPoint = "saefast_job_run")]
    public static Status Run(nint job, delegate* unmanaged<double, nint, int> progress, nint context, nint* result) => Guard(() =>
    {
        *Required(result, "result") = 0;
        *result = Issue(new NativeResult(Find<NativeJob>(job).Run(progress, context)));
    });

    [UnmanagedCallersOnly(EntryPoint = "saefast_job_cancel")]
    public static Status Cancel(nint job) => Guard(() => Find<NativeJob>(job).Cancel());

    [UnmanagedCallersOnly(EntryPoint = "saefast_job_destroy")]
    public static Status DestroyJob(nint job) => Guard(() => Destroy<NativeJob>(job));

    [UnmanagedCallersOnly(EntryPoint = "saefast_result_tables")]
    public static Status Tables(nint result, TableView** tables, long* count) => Guard(() =>
    {
        *Required(count, "count") = Find<NativeResult>(result).TableCount;
        *Required((nint*)tables, "tables") = (nint)Find<NativeResult>(result).Tables;
    });

    [UnmanagedCallersOnly(EntryPoint = "saefast_result_warnings")]
    public static Status Warnings(nint result, nint* warnings, long* count) => Guard(() =>
    {
        *Required(count, "count") = Find<NativeResult>(result).WarningCount;
        *Required(warnings, "warnings") = (nint)Find<NativeResult>(result).Warnings;
    });

    [UnmanagedCallersOnly(EntryPoint = "saefast_result_summary")]
    public static Status Summary(nint result, nint* json) =>
        Guard(() => *Required(json, "json") = (nint)Find<NativeResult>(result).Summary);

    [UnmanagedCallersOnly(EntryPoint = "saefast_result_destroy")]
    public static Status DestroyResult(nint result) => Guard(() => Destroy<NativeResult>(result));

    [UnmanagedCallersOnly(EntryPoint = "saefast_least_squares")]
    public static Status Solve(double* x, double* weights, double* y, long rows, long columns, double* coefficients, double* covariance) =>
        OnKernel(() => LeastSquares.Solve(
            Values(x, (long)Count(rows, "rows") * Count(columns, "columns"), "x"), Values(weights, rows, "weights"), Values(y, rows, "y"),
            Values(coefficients, columns, "coefficients"), covariance is null ? [] : Values(covariance, columns * columns, "covariance")));

    [UnmanagedCallersOnly(EntryPoint = "saefast_rank_probabilities")]
    public static Status Ranks(double* means, double* deviations, long count, int draws, long seed, int threads, double* matrix) =>
        OnKernel(() =>
    {
        int length = Count(4 * (long)Math.Pow(Math.Min(Count(count, "count"), 1 << 20), 2), "The matrix's size");
        using HostMemory room = new(Required(matrix, "matrix"), length);
        if (draws == 0)
        {
            RankProbabilities.Exact(Values(means, count, "means"), Values(deviations, count, "deviations"), room.Memory, threads);
        }
        else
        {
            RankProbabilities.Simulate(
                Values(means, count, "means"), Values(deviations, count, "deviations"), draws, seed, room.Memory, threads);
        }
    });

    /// <summary>The kernel refuses bad numbers with an <see cref="ArgumentException"/>.</summary>
    private static Status OnKernel(Action call) => Guard(() =>
    {
        try
        {
            call();
        }
        catch (ArgumentException error)
        {
            throw new InputException(error.Message);
        }
    });

    /// <summary>The host's array, for threads to share.</summary>
    private sealed class HostMemory(double* start, int length) : System.Buffers.MemoryManager<double>
    {
        public override Span<double> GetSpan() => new(start, length);

        public override System.Buffers.MemoryHandle Pin(int elementIndex = 0) => new(start + elementIndex);

        public override void Unpin()
        {
        }

        protected override void Dispose(bool disposing)
        {
        }
    }
}
