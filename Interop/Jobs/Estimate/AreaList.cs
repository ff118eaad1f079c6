namespace SaeFast.Jobs;

/// <summary>
/// The areas of a run. They are numbered in the order of their codes, so that the order of a file's rows changes nothing.
/// </summary>
internal sealed class AreaList
{
    private readonly Levels levels;
    private readonly TableSource origin;
    private readonly int[] codes, numbers;

    /// <param name="levels">The area codes.</param>
    /// <param name="source">The table that they are from.</param>
    /// <param name="keepsOrder">Whether results follow that table's order, and not that of the codes.</param>
    /// <param name="warn">Takes doubts about the codes.</param>
    /// <param name="hasRows">Whether the codes know their rows in it.</param>
    public AreaList(Levels levels, TableSource source, bool keepsOrder, Action<string> warn, bool hasRows = true)
    {
        (this.levels, origin, codes) = (levels, source, levels.Sorted());
        numbers = Levels.Invert(codes);
        ResultOrder = keepsOrder ? numbers : [.. Enumerable.Range(0, Count)];
        Labels.WarnOfLookalikes(levels, $"{origin.Name}, area codes", warn);
        if (hasRows && levels.FirstOrDefault(Footers.IsFooter) is string footer)
        {
            warn(Footers.Warning(source, levels.FirstRowOf(levels.Find(footer)), footer));
        }
    }

    public TableSource Origin => origin;

    public int Count => codes.Length;

    /// <summary>The areas in the order in which results list them.</summary>
    public int[] ResultOrder { get; private set; }

    /// <summary>Whether each area serves only the fit, and so is not among the results. Null if none does.</summary>
    public bool[]? FitOnly
    {
        get;
        set => (field, ResultOrder) = (value, Array.FindAll(ResultOrder, area => value?[area] != true));
    }

    /// <summary>The areas as messages and figures call them.</summary>
    public string[] Names => field ??= [.. Enumerable.Range(0, Count).Select(area => CodeOf(area).Replace($"{Crossing.Separator}", " / "))];

    /// <summary>The area that has this code, or −1.</summary>
    public int Find(string code) => levels.Find(code) is int known and >= 0 ? numbers[known] : -1;

    public string CodeOf(int area) => levels[codes[area]];

    /// <summary>Each area's code among a table's, or <see cref="TextColumn.Missing"/>. The caller must not change them.</summary>
    public int[] CodesIn(Levels other) => other == levels ? codes : Array.ConvertAll(codes, code => other.Find(levels[code]));

    /// <summary>The row of the list's own table in which an area first appears.</summary>
    public int RowOf(int area) => levels.FirstRowOf(codes[area]);

    /// <summary>The area of each of another table's codes. Codes that the list lacks are refused.</summary>
    public int[] Join(Levels other, TableSource source)
    {
        int[] found = [.. other.Select(levels.Find)];
        int[] strays = [.. Enumerable.Range(0, found.Length).Where(code => found[code] == TextColumn.Missing)];
        if (strays.Length == 0)
        {
            return Array.ConvertAll(found, code => numbers[code]);
        }

        ILookup<string, string> loose = levels.ToLookup(Labels.Loosen);
        string names = Phrases.List([.. strays.Select(code => Phrases.Quote(other[code]))]);
        string remedy = strays.Select(code => other[code]).FirstOrDefault(code => loose.Contains(Labels.Loosen(code))) is string near
            ? $"It has {Phrases.Quote(loose[Labels.Loosen(near)].First())}, which differs from {Phrases.Quote(near)} only in "
                + "leading zeros, case or spaces. Write the codes alike in both files."
            : other.Concat(levels).FirstOrDefault(Labels.IsShortened) is string shortened ? Labels.Shortened(shortened)
            : "Add what is missing, or correct the codes.";
        remedy += source.Advice + (origin.Advice == source.Advice ? "" : origin.Advice);
        throw source.Fault(
            other.FirstRowOf(strays[0]), null, $"{origin.Name} lacks {Phrases.Count(strays.Length, "area")}: {names}. {remedy}");
    }
}
