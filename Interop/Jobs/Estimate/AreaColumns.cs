namespace SaeFast.Jobs;

/// <summary>The column, or the crossed columns, that hold a table's area codes.</summary>
internal sealed class AreaColumns
{
    private readonly Selection selection;
    private readonly Selection.Field[] fields;
    private readonly Crossing crossing = new();

    public AreaColumns(Selection selection, string[] names)
    {
        this.selection = selection;
        fields = Array.ConvertAll(names, name => selection.Add(selection.Source.Find(name, EstimateOption.Area), asText: true));
        selection.Source.RowLabel = ("area", Array.ConvertAll(fields, field => field.Index));
    }

    /// <summary>The codes of the current batch.</summary>
    public TextColumn Read(bool allowMissing) => crossing.Cross(
        Array.ConvertAll(fields, field => (allowMissing ? field : field.Complete("an area code")).Text), selection.FirstRow);
}
