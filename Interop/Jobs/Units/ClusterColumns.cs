namespace SaeFast.Jobs;

/// <summary>The columns that name the clusters of a formula's (1 | cluster), in the survey and, if it has them, in the register.</summary>
internal sealed class ClusterColumns
{
    private readonly Selection.Field[] inSurvey;
    private readonly Selection.Field[]? inRegister;
    private readonly AreaTable? register;
    private readonly Crossing crossing = new();
    private readonly ClusterSizes sizes = new();
    private Levels known = [];
    private int[] ranks = [];

    public ClusterColumns(string[] names, SurveyTable survey, AreaTable? register)
    {
        Selection.Field[] Fields(Selection selection) =>
            Array.ConvertAll(names, name => selection.Add(selection.Source.Find(name, "--formula"), asText: true));
        (inSurvey, this.register) = (Fields(survey.Selection), register);
        inRegister = register is not null && names.All(register.Source.Has) ? Fields(register.Selection) : null;
    }

    /// <summary>The survey's column that is to blame for a unit's cluster.</summary>
    public int ColumnAtFault(int unit) => (Array.Find(inSurvey, field => field.Column.IsMissing(unit)) ?? inSurvey[^1]).Index;

    /// <summary>Counts the register's current batch, and returns its clusters. Null if it has none.</summary>
    public TextColumn? AddBatch(TextColumn areas)
    {
        if (inRegister is null)
        {
            return null;
        }

        TextColumn[] parts = Array.ConvertAll(inRegister, field => field.Complete("a cluster").Text);
        TextColumn clusters = crossing.Cross(parts, register!.Selection.FirstRow);
        known = clusters.Levels;
        sizes.Add(areas.Codes, clusters.Codes);
        return clusters;
    }

    /// <summary>The sampled units' codes and the register's clusters. Codes follow the order of the texts, and not of the rows.</summary>
    public (int[] Codes, ClusterSizes? Register) Join(AreaList areas)
    {
        TextColumn sampled = new Crossing().Cross(Array.ConvertAll(inSurvey, field => field.Text), 0);
        if (inRegister is null)
        {
            return (sampled.Recode(sampled.Levels.Ranks()), null);
        }

        // A text that the register lacks gets a code that it lacks too, which the model refuses in the register's areas.
        (ranks, int[] own) = (known.Ranks(), sampled.Levels.Ranks());
        int[] codes = [.. sampled.Levels.Select((text, k) => known.Find(text) is int code and >= 0 ? ranks[code] : ranks.Length + own[k])];
        return (sampled.Recode(codes), sizes.Recoded(areas.Join(register!.Codes, register.Source), ranks));
    }

    /// <summary>After <see cref="Join"/>: replaces a batch's clusters by their codes.</summary>
    public void Recode(int[] clusters) => TextColumn.Recode(clusters, ranks, clusters);
}
