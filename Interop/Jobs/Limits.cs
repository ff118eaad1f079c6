namespace SaeFast.Jobs;

/// <summary>Sizes well above real use, past which a run is refused before it takes hours or all memory.</summary>
internal static class Limits
{
    public const int Columns = 100_000, CellLength = 1_000_000, MatrixNumbers = 500_000_000, ResultRows = 50_000_000;

    /// <summary>Refuses a count that is over its limit.</summary>
    /// <param name="count">The count.</param>
    /// <param name="limit">Its limit.</param>
    /// <param name="subject">What has it, as "t.csv has".</param>
    /// <param name="noun">What is counted.</param>
    /// <param name="remedy">What to do.</param>
    public static void Require(double count, long limit, string subject, string noun, string remedy)
    {
        if (count > limit)
        {
            throw new InputException(Invariant($"{subject} more than the limit of {limit:N0} {noun}. {remedy}"));
        }
    }

    public static void RequireColumns(long count, string table) =>
        Require(count, Columns, $"{table} has", "columns", "Save only those that are needed.");

    /// <summary>Refuses a model that needs a matrix of so many numbers, which are described as "units times coefficients".</summary>
    public static void RequireMatrix(double numbers, string sides) =>
        Require(numbers, MatrixNumbers, "--formula needs a matrix with", $"numbers ({sides})", "Use fewer terms or levels.");
}
