using static SaeFast.Jobs.SampleOption;

namespace SaeFast.Jobs;

/// <summary>A table of each stratum's sample size, in the column n. The columns before its sizes or bounds name the strata.</summary>
internal sealed class AllocationFile
{
    private readonly TableSource source;
    private readonly Selection.Field[] keys;
    private readonly Selection.Field n;
    private readonly Selection.Field? size, lower, upper;
    private readonly Levels codes;

    public AllocationFile(JobRun run, string path)
    {
        source = run.Open(path, "n");
        Selection selection = new(source);
        Selection.Field? Numbers(string name) => source.Has(name) ? selection.Add(source.Find(name, Allocation), asText: false) : null;
        n = selection.Add(source.Find("n", Allocation), asText: false);
        (size, lower, upper) = (Numbers("size"), Numbers("lower"), Numbers("upper"));
        string[] own = [.. source.ColumnNames.Take(new[] { n, size, lower }.Min(field => field?.Index ?? n.Index))];
        KeyNames = run.Arguments.Get(Strata) ?? own;
        keys = [.. (KeyNames.All(source.Has) ? KeyNames : own).Select(name => selection.Add(source.Find(name, Allocation), asText: true))];
        if (keys.Length == 0 || keys.Length != KeyNames.Length)
        {
            throw new InputException($"{source.Name} must begin with the columns that name its strata. Give them as {Strata} does.");
        }

        selection.ReadAll(run);
        source.RowLabel = ("stratum", Array.ConvertAll(keys, key => key.Index));
        n.Complete("a sample size")
            .Check(value => value is >= 0 and <= int.MaxValue && value % 1 == 0, "This must be a whole number, 0 or more.");
        TextColumn crossed = new Crossing().Cross([.. keys.Select(key => key.Complete("a stratum").Text)], 0);
        codes = crossed.Levels.Count == crossed.Count ? crossed.Levels : throw source.Fault(
            Enumerable.Range(0, crossed.Count)
                .First(row => crossed.Codes[row] != row), null, "This stratum is listed twice. Keep one row.");
    }

    /// <summary>The frame's columns that name the strata.</summary>
    public string[] KeyNames { get; }

    /// <summary>Whether the last of those can be found from the size measure, as it can in a table from stratify.</summary>
    public bool HasBounds => lower is not null && upper is not null;

    /// <summary>The last part of each unit's stratum, given the other parts and its size measure.</summary>
    public TextColumn Assign(TextColumn[] groups, Selection.Field x)
    {
        static string Key(IEnumerable<TextColumn> parts, int row) => string.Join(Crossing.Separator, parts.Select(part => part[row]));
        ILookup<string, int> rows = Enumerable.Range(0, codes.Count).ToLookup(row => Key(keys[..^1].Select(key => key.Text), row));
        return TextColumn.Of(KeyNames[^1], x.Numbers.Select((value, unit) => keys[^1].Text[
            rows[Key(groups, unit)]
                .FirstOrDefault(row => lower!.Numbers[row] <= value && value <= upper!.Numbers[row], -1) is int own and >= 0
                ? own
                : throw x.Fault(unit, $"No stratum of {source.Name} holds this value. Stratify this very frame.")]));
    }

    /// <summary>The sample size of each of the frame's strata.</summary>
    public int[] Counts(FrameStrata strata, Action<string> warn)
    {
        int[] rows = Array.ConvertAll(strata.Labels, codes.Find);
        if (strata.Labels.Where((_, h) => rows[h] < 0).Select(Phrases.Quote).ToArray() is [_, ..] lacking)
        {
            throw new InputException(
                $"{source.Name} lacks these strata of the frame: {Phrases.List(lacking)}. Write the codes alike in both.{source.Advice}");
        }

        int[] sizes = new int[codes.Count];
        Array.ForEach(strata.OfUnit, h => sizes[rows[h]]++);
        for (int row = 0; row < sizes.Length; row++)
        {
            if (n.Numbers[row] > sizes[row])
            {
                throw n.Fault(row, $"The frame has only {Phrases.Count(sizes[row], "unit")} in this stratum.");
            }
        }

        void Doubt(Func<int, bool> test, Selection.Field? field, string text)
        {
            if (Enumerable.Range(0, sizes.Length).Where(test).ToArray() is [int first, ..] all)
            {
                warn($"{source.Place(first, field!.Index)}: {text} That is so in {Phrases.Count(all.Length, "row")}.");
            }
        }

        Doubt(row => size is not null && size.Numbers[row] != sizes[row], size, "the frame has another size, which the weights follow.");
        Doubt(row => n.Numbers[row] == 0 && sizes[row] > 0, n, "the stratum's units have no chance, so national estimates leave them out.");
        return n.Numbers.Sum() > 0 ? Array.ConvertAll(rows, row => (int)n.Numbers[row]) : throw n.Fault(0, "No stratum has a sample.");
    }
}
