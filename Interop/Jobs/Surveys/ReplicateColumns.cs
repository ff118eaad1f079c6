using System.IO.Enumeration;
using static SaeFast.Jobs.EstimateOption;

namespace SaeFast.Jobs;

/// <summary>The survey's columns of replicate weights. A pattern such as REPWTP* may also meet a flag, which is left out.</summary>
internal sealed class ReplicateColumns
{
    private readonly TableSource source;
    private readonly Action<string> warn;
    private readonly List<(Selection.Field Field, bool IsMatched)> columns = [];

    public ReplicateColumns(Selection selection, Selection.Field weight, JobRun run)
    {
        (source, warn) = (selection.Source, run.Warn);
        string[] patterns = run.Arguments.Get(ReplicateWeights);
        int[] named = [.. patterns.Where(pattern => !pattern.Contains('*')).Select(name => source.Find(name, ReplicateWeights))];
        foreach (int column in patterns.SelectMany(pattern => Matches(pattern, weight.Index)).Distinct())
        {
            // Text among numbered columns is a flag. In a numbered column it is a fault, which the reading reports.
            if (!named.Contains(column) && !IsNumbered(column) && source.HoldsText(column))
            {
                LeaveOut(column);
                continue;
            }

            columns.Add((selection.Add(column, asText: false), !named.Contains(column)));
        }

        RequireTwo(columns.Count);
    }

    /// <summary>The columns that hold weights, once the table is read.</summary>
    public Selection.Field[] Fields => field ??= Choose();

    /// <summary>Each one's scale: that of their kind, times its own from --replicate-scales.</summary>
    public double[] Scales(JobRun run)
    {
        Arguments given = run.Arguments;
        double common = given.Find(ReplicateScale)
            ?? SurveyDesign.ScaleOf(given.Get(SurveyOption.ReplicateType), Fields.Length, given.Get(SurveyOption.Fay));
        if (!given.Has(SurveyOption.ReplicateScales))
        {
            return Array.ConvertAll(Fields, _ => common);
        }

        NamedNumbers scales = new(run, SurveyOption.ReplicateScales, "replicate", "scale", name => name.Trim().ToUpperInvariant());
        scales.Numbers.Check(scale => scale is >= 0 and <= 1e30, "A scale must be 0 or more.");
        string[] names = Array.ConvertAll(Fields, field => source.ColumnNames[field.Index]);
        double[] own = scales.Of(names);
        if (scales.Others(names) is [int row, ..])
        {
            throw scales.Names.Fault(row, $"{ReplicateWeights} has no such column. Add it there, or remove this row.");
        }

        return own.Max() > 0 ? Array.ConvertAll(own, scale => scale * common) : throw scales.Numbers.Fault(0, "All scales are 0.");
    }

    private int[] Matches(string pattern, int weight)
    {
        int[] found = pattern.Contains('*')
            ? [.. source.ColumnNames.Index()
                .Where(column => column.Index != weight && FileSystemName.MatchesSimpleExpression(pattern, column.Item))
                .Select(column => column.Index)]
            : [source.Find(pattern, ReplicateWeights)];
        return found.Length > 0 ? found : throw new InputException(
            $"{source.Name} has no column that matches {Phrases.Quote(pattern)}, which {ReplicateWeights} names.");
    }

    private bool IsNumbered(int column) => source.ColumnNames[column].Any(char.IsAsciiDigit);

    private Selection.Field[] Choose()
    {
        (double Sum, bool IsFlag)[] shapes = [.. columns.Select(column => ShapeOf(column.Field.Numbers))];
        double[] sums = [.. shapes.Select(shape => shape.Sum).Where(sum => !double.IsNaN(sum)).Order()];
        double typical = sums.ElementAtOrDefault(sums.Length / 2);
        bool mostAreNumbered = 2 * columns.Count(column => IsNumbered(column.Field.Index)) > columns.Count;
        bool mostAreFlags = 2 * shapes.Count(shape => shape.IsFlag) > columns.Count;
        bool IsStray(int k)
        {
            // A bootstrap of a few PSUs can halve the sum of the weights, so a column with a name like the others' gets much room.
            double factor = Math.Max(shapes[k].Sum / typical, typical / shapes[k].Sum);
            bool hasOddName = mostAreNumbered && !IsNumbered(columns[k].Field.Index);
            return columns[k].IsMatched && (hasOddName ? !(factor is > 0 and < 1.25) || (shapes[k].IsFlag && !mostAreFlags)
                : factor > 20 || (factor > 2 && shapes[k].IsFlag && !mostAreFlags));
        }

        ILookup<bool, Selection.Field> byFate = Enumerable.Range(0, columns.Count).ToLookup(IsStray, k => columns[k].Field);
        byFate[true].ToList().ForEach(stray => LeaveOut(stray.Index));
        RequireTwo(byFate[false].Count());
        return [.. byFate[false]];
    }

    /// <summary>A flag has one value throughout, or only 0 and 1.</summary>
    private static (double Sum, bool IsFlag) ShapeOf(double[] values) =>
        (Kernel.Spans.Sum(values), Array.TrueForAll(values, value => value is 0 or 1) || !values.AsSpan().ContainsAnyExcept(values[0]));

    private void LeaveOut(int column) => warn(
        $"{source.Name}, column {Phrases.Quote(source.ColumnNames[column])} matches {ReplicateWeights}, but does not hold weights as "
        + "the others do, so it is left out. To keep it, add its whole name to the list.");

    private void RequireTwo(int count)
    {
        if (count < 2)
        {
            throw new InputException($"{ReplicateWeights} must name at least two columns of {source.Name}, such as \"rw*\".");
        }
    }
}
