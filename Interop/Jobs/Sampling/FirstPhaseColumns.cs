using SaeFast.Simulation;

namespace SaeFast.Jobs;

/// <summary>The design columns of a frame that is itself a sample.</summary>
internal sealed class FirstPhaseColumns
{
    public static readonly Option<string> Weight = Option.Column(
        "weight", "The weights of a frame that is itself a sample. The new weights then carry them.");

    public static readonly Option<string[]> Strata = Option.Names(
        "frame-strata", "COL[,COL]", "The strata from which such a frame was drawn.");

    public static readonly Option<string> Cluster = Option.Column(
        "frame-cluster", "The PSUs in which such a frame was drawn. Default: its column 'cluster', if it has one.");

    public static readonly Option[] Options = [Weight, Strata, Cluster];

    private readonly JobRun run;
    private readonly TableSource source;
    private readonly Selection.Field? weight, cluster;
    private readonly Selection.Field[] strata;

    /// <summary>Asks for the columns. The caller then reads the selection.</summary>
    public FirstPhaseColumns(JobRun run, Selection selection)
    {
        (this.run, source) = (run, selection.Source);
        Arguments given = run.Arguments;
        given.Forbid($"needs {Weight}.", given.Has(Weight) ? [] : [Strata, Cluster]);
        weight = selection.Numbers(given, Weight);
        strata = [.. (given.Get(Strata) ?? []).Select(name => selection.Add(source.Find(name, Strata), asText: true))];
        string? psus = given.Get(Cluster) ?? (weight is not null && source.Has("cluster") ? "cluster" : null);
        cluster = psus is null ? null : selection.Add(source.Find(psus, Cluster), asText: true);
    }

    /// <summary>Warns if a table that is taken for a whole population has a column with a usual name of sampling weights.</summary>
    public static void WarnOfWeights(JobRun run, TableSource source, string consequence)
    {
        if (source.ColumnNames.FirstOrDefault(IsNameOfWeights) is string column)
        {
            run.Warn($"{source.Name} has a column {Phrases.Quote(column)}, as if it were a sample, "
                + $"but it is taken for the whole population. {consequence}");
        }
    }

    /// <summary>Null if the frame is the whole population.</summary>
    public FirstPhase? Read()
    {
        if (weight is null)
        {
            WarnOfWeights(run, source, $"The new weights stand for its rows alone. To carry its own into them, name those in {Weight}.");
            return null;
        }

        weight.Complete("a weight").Check(value => value is >= 0 and <= 1e40, "A weight must be from 0 to 1e40.");
        if (Array.FindIndex(weight.Numbers, value => value is > 0 and < 1) is int row and >= 0)
        {
            run.Warn($"{source.Place(row, weight.Index)}: no chance gives a weight below 1. "
                + "If the weights were scaled down, so is the sample's fpc: leave it out of estimate.");
        }

        if (cluster is null)
        {
            run.Warn($"{source.Name} is taken for a sample of single units. If it was drawn in clusters, name them in {Cluster}.");
        }

        TextColumn[] parts = [.. strata.Select(field => field.Complete("a stratum").Text)];
        int[]? codes = parts.Length == 0 ? null : new Crossing().Cross(parts, 0).Codes;
        return new FirstPhase(weight.Numbers, codes, cluster?.Complete("a cluster").Text.Codes);
    }

    private static bool IsNameOfWeights(string name)
    {
        string letters = string.Concat(name.Where(char.IsLetter)).ToLowerInvariant();
        string[] starts = ["", "design", "sample", "sampling", "survey", "final", "base", "person", "per", "hh", "p"];
        string[] ends = ["weight", "weights", "wgt", "wt"];
        return letters == "pw" || starts.Any(start => ends.Any(end => letters == start + end));
    }
}
