using static SaeFast.Jobs.EstimateOption;

namespace SaeFast.Jobs;

/// <summary>The area file's own columns: the areas' sizes and, without a survey, their direct estimates.</summary>
internal sealed class AreaFile
{
    private readonly Arguments given;
    private readonly Selection.Field? size, estimate, error, sampleSize;

    public AreaFile(TableSource source, Arguments given)
    {
        (this.given, Table) = (given, new AreaTable(source, given.Get(Area)));
        Selection selection = Table.Selection;
        size = selection.Numbers(given, Size);
        if (!given.Has(EstimateOption.Survey))
        {
            // The standard errors are those of the column as it stands, so a function of it would have the wrong ones.
            EstimateName = given.Get(EstimateOption.Formula).Responses is [{ Value: Expression.Reference column, IsFactor: false }]
                ? column.Name
                : throw new InputException(
                    "Without --survey, the formula's left side must be one column of direct estimates as it stands.");
            estimate = selection.Add(source.Find(EstimateName, EstimateOption.Formula), asText: false);
            error = selection.Numbers(given, Se) ?? selection.Numbers(given, Variance);
            sampleSize = selection.Numbers(given, SampleSize);
        }
    }

    public AreaTable Table { get; }

    public string EstimateName { get; } = "";

    public double[]? Sizes(AreaList areas) => size is null ? null : ByArea(size, areas);

    public DirectEstimates Direct(AreaList areas)
    {
        double[] variances = ByArea(error!, areas);
        for (int area = 0; given.Has(Se) && area < variances.Length; area++)
        {
            variances[area] *= variances[area] < 0
                ? throw error!.Fault(areas.RowOf(area), "A standard error cannot be negative. Correct it, or leave the cell empty.")
                : variances[area];
        }

        int[]? counts = sampleSize is null ? null : [.. ByArea(sampleSize, areas).Select((n, area) => double.IsNaN(n) ? 0
            : n == Math.Floor(n) && Math.Abs(n) <= int.MaxValue ? (int)n
            : throw sampleSize.Fault(areas.RowOf(area), "A sample size must be a whole number."))];
        return new DirectEstimates(ByArea(estimate!, areas), variances, counts, given.Get(Proportion));
    }

    /// <summary>The column that a fault in an area lies in, if it is one of these.</summary>
    public Selection.Field? FieldOf(Problem problem) => problem switch
    {
        Problem.BadSize => size,
        Problem.BadDirectEstimate => estimate,
        Problem.BadVariance or Problem.UnusableVariance => error,
        Problem.BadSampleSize => sampleSize,
        _ => null,
    };

    private static double[] ByArea(Selection.Field field, AreaList areas) =>
        [.. Enumerable.Range(0, areas.Count).Select(area => field.Numbers[areas.RowOf(area)])];
}
