using SaeFast.Optimization;
using static SaeFast.Jobs.AllocateOption;

namespace SaeFast.Jobs;

/// <summary>The result of the allocate command: each stratum's sample, and the precision to expect.</summary>
internal sealed class AllocateTable(Arguments given, StrataTable table, Allocation allocation)
{
    private readonly List<Column> columns = [.. table.Codes];

    /// <summary>Returns the table, and adds the allocation's entries to the summary.</summary>
    public Table Describe(Summary summary)
    {
        Add("size", h => table.Sizes[h]);
        Add("n_real", h => allocation.RealSampleSizes[h]);
        Add("n", h => allocation.SampleSizes[h]);
        if (table.Costs is double[] costs)
        {
            Add("cost", h => costs[h] * allocation.SampleSizes[h]);
        }

        // Without standard deviations, errors are known only as multiples of a common one.
        StratumVariable[] variables = given.Has(Sd) ? table.Variables : [new(Array.ConvertAll(table.Sizes, _ => 1.0))];
        string?[] names = given.Get(Mean) ?? given.Get(Sd) ?? new string?[1];
        summary["strata"] = table.Sizes.Length;
        summary["n"] = allocation.SampleSize;
        summary["cost"] = given.Has(Cost) ? allocation.Cost : null;
        summary["proven"] = allocation.IsProven;
        summary["gap"] = allocation.Gap;
        summary["precision"] = variables.SelectMany((variable, k) => AddPrecision(variable, names[k], names.Length > 1)).ToList();
        return DesignOption.WithDistinctNames(columns);
    }

    /// <summary>Adds a variable's columns, and returns its entries for the nation and for each group.</summary>
    private List<Summary> AddPrecision(StratumVariable variable, string? name, bool isOneOfSeveral)
    {
        string suffix = isOneOfSeveral ? $":{name}" : "", error = given.Has(Sd) ? "se" : "se_per_sd";
        void AddLevel(string prefix, Func<int, Precision> precision)
        {
            Add(prefix + error + suffix, h => precision(h).StandardError);
            if (given.Has(Mean))
            {
                Add($"{prefix}cv{suffix}", h => precision(h).Cv);
            }
        }

        Summary Entry(string? group, Precision precision) =>
            new() { ["variable"] = name, ["group"] = group, [error] = precision.StandardError, ["cv"] = precision.Cv };

        Precision[] own = [.. allocation.ExpectInEach(variable)];
        AddLevel("", h => own[h]);
        if (given.Find(VarianceRatio) is double ratio)
        {
            Add($"composite_{error}", h => variable.StandardDeviations[h] * Math.Sqrt(CompositeMse(h, ratio)));
        }

        Dictionary<string, Precision> groups = [];
        if (table.Groups is string[] labels)
        {
            groups = Enumerable.Range(0, labels.Length).GroupBy(h => labels[h])
                .ToDictionary(group => group.Key, group => allocation.Expect(variable, [.. group]));
            AddLevel("group_", h => groups[labels[h]]);
        }

        Precision national = allocation.Expect(variable);
        AddLevel("national_", _ => national);
        return [Entry(null, national), .. groups.Select(group => Entry(group.Key, group.Value))];
    }

    /// <summary>
    /// The best composite's MSE over S². It is 1/(1/v + 1/ω), where v = (1 − f)/n is the direct mean's variance. That is the formula in
    /// the annex of Dehnel, Gołata and Klimanek (2004), with the sampled share f, which they take as 0.
    /// </summary>
    private double CompositeMse(int stratum, double ratio)
    {
        double n = allocation.SampleSizes[stratum];
        double unsampled = 1 - (n / table.Sizes[stratum]);
        return ratio * unsampled / (unsampled + (n * ratio));
    }

    private void Add(string name, Converter<int, double> ofStratum) =>
        columns.Add(new NumberColumn(name, Array.ConvertAll(table.RowOrder, ofStratum)));
}
