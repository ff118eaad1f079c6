namespace SaeFast.Jobs;

/// <summary>The methods' scores for each variable, as a table and in words.</summary>
internal sealed class ComparisonTable((string Variable, MethodScores Scores)[] variables)
{
    private static readonly (string Name, Func<MethodScore, double> Of)[] Numbers =
    [
        ("areas", score => score.AreaCount),
        ("mse", score => score.Mse),
        ("mse_se", score => score.MseStandardError),
        ("rmse", score => score.Rmse),
        ("rmse_se", score => score.RmseStandardError),
        ("gap", score => score.Gap),
        ("gap_se", score => score.GapStandardError),
    ];

    private readonly (string Variable, MethodScore Score)[] rows =
        [.. variables.SelectMany(own => own.Scores.Scores, (own, score) => (own.Variable, score))];

    public TableFigure Draw()
    {
        Table table = new(
        [
            TextColumn.Of("variable", rows.Select(row => row.Variable)),
            TextColumn.Of("method", rows.Select(row => row.Score.Name)),
            .. Numbers.Select(column => new NumberColumn(column.Name, Array.ConvertAll(rows, row => column.Of(row.Score)))),
            TextColumn.Of("verdict", rows.Select(row => WordOf(row.Score))),
        ]);
        return new("Comparison", table, string.Join(' ', variables.SelectMany(own => Conclusion(own.Variable, own.Scores))))
        {
            IsPrinted = true,
            Picks = Array.ConvertAll(variables, own => (own.Variable, own.Scores.Best.Name, own.Scores.IsClear)),
        };
    }

    /// <summary>An entry for each row of the table.</summary>
    public Summary[] Summarise() => Array.ConvertAll(rows, row => new Summary(
    [
        new("variable", row.Variable),
        new("method", row.Score.Name),
        .. Numbers.Select(column => KeyValuePair.Create(column.Name, (object?)column.Of(row.Score))),
        new("verdict", WordOf(row.Score)),
    ]));

    public IEnumerable<string> Warnings() => variables.SelectMany(
        own => Doubts(own.Scores), (own, doubt) => $"{MethodComparison.Compare} of {own.Variable}: {doubt}");

    private static IEnumerable<string> Doubts(MethodScores scores) => Named(scores, Verdict.Tied) is [_, ..] tied
        ? scores.Warnings.Append($"The data cannot tell {scores.Best.Name} from {Or(tied)}.")
        : scores.Warnings;

    private static string WordOf(MethodScore score) => score.Verdict.ToString().ToLowerInvariant();

    private static string[] Named(MethodScores scores, Verdict verdict) =>
        [.. scores.Scores.Where(score => score.Verdict == verdict).Select(score => score.Name)];

    private static string Or(string[] names) =>
        names is [string only] ? only : $"{string.Join(", ", names[..^1])} or {names[^1]}";

    private static IEnumerable<string> Conclusion(string variable, MethodScores scores)
    {
        MethodScore best = scores.Best;
        string ending = Named(scores, Verdict.Tied) is [_, ..] tied
            ? $", but the data cannot tell it from {Or(tied)}."
            : scores.IsClear ? ", and every other method is clearly worse." : ".";
        yield return $"For {variable}, {best.Name} has the least estimated error{ending}";
        if (Named(scores, Verdict.Untested) is [_, ..] untested)
        {
            yield return $"It could not be set against {Or(untested)}.";
        }

        if (scores.Scores.Max(score => score.AreaCount) is int most && most > best.AreaCount)
        {
            yield return Invariant($"It has an estimate in only {best.AreaCount} of {most} areas, and is judged on those.");
        }

        if (!(best.Mse > 2 * best.MseStandardError))
        {
            yield return "The survey is too small to say how large that error is, so go by the gaps.";
        }
    }
}
