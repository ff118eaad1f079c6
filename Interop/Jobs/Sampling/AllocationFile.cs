using static SaeFast.Jobs.SampleOption;

namespace SaeFast.Jobs;

/// <summary>A table of each stratum's sample size, in the column n. The columns before its sizes or bounds name the strata.</summary>
internal sealed class AllocationFile
{
    private readonly TableSource source;
    private readonly Selection.Field[] keys;
    private readonly Selection.Field n;
    private readonly Selection.Field? size, lower, upper, takeAll;
    private readonly Levels codes;

    public AllocationFile(JobRun run, string path)
    {
        source = run.Open(path, "n");
        Selection selection = new(source);
        Selection.Field? Numbers(string name) => source.Has(name) ? selection.Add(source.Find(name, Allocation), asText: false) : null;
        n = selection.Add(source.Find("n", Allocation), asText: false);
        (size, lower, upper) = (Numbers("size"), Numbers("lower"), Numbers("upper"));
        takeAll = source.Has("take_all") ? selection.Add(source.Find("take_all", Allocation), asText: true) : null;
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
    /// <remarks>A value that no stratum holds goes to the one below it, or else to the lowest, as in the library.</remarks>
    public TextColumn Assign(TextColumn[] groups, Selection.Field x, Action<string> warn)
    {
        static string Key(IEnumerable<TextColumn> parts, int row) => string.Join(Crossing.Separator, parts.Select(part => part[row]));
        (double[] lowers, double[] uppers) = (lower!.Complete("a bound").Numbers, upper!.Complete("a bound").Numbers);
        ILookup<string, int> rows = Enumerable.Range(0, codes.Count).OrderBy(row => lowers[row])
            .ToLookup(row => Key(keys[..^1].Select(key => key.Text), row));
        (int[] found, int strays) = (new int[x.Numbers.Length], 0);
        foreach ((int unit, double value) in x.Numbers.Index())
        {
            IEnumerable<int> own = rows[Key(groups, unit)];
            int row = own.FirstOrDefault(row => lowers[row] <= value && value <= uppers[row], -1);
            if (row < 0)
            {
                row = own.Any()
                    ? own.LastOrDefault(row => lowers[row] <= value, own.First())
                    : throw x.Fault(unit, $"{source.Name} has no strata for this unit's group. Stratify this very frame.");
                strays++;
            }

            found[unit] = row;
        }

        if (strays > 0)
        {
            warn($"{x.Place}: the bounds in {source.Name} leave out {Phrases.Count(strays, "unit")}. Each joins the stratum below it, "
                + "or else the lowest. The planned CV may not hold: stratify this very frame to be sure.");
        }

        return TextColumn.Of(KeyNames[^1], found.Select(row => keys[^1].Text[row]));
    }

    /// <summary>The sample size of each of the frame's strata.</summary>
    /// <param name="strata">The frame's strata.</param>
    /// <param name="warn">Takes the warnings.</param>
    /// <param name="followsGrowth">Whether a take-all stratum stays so when it has grown. In version 1.0 it did not.</param>
    public int[] Counts(FrameStrata strata, Action<string> warn, bool followsGrowth)
    {
        int[] rows = Array.ConvertAll(strata.Labels, codes.Find);
        if (strata.Labels.Where((_, h) => rows[h] < 0).Select(Phrases.Quote).ToArray() is [_, ..] lacking)
        {
            throw new InputException(
                $"{source.Name} lacks these strata of the frame: {Phrases.List(lacking)}. Write the codes alike in both.{source.Advice}");
        }

        int[] sizes = new int[codes.Count];
        Array.ForEach(strata.OfUnit, h => sizes[rows[h]]++);
        int[] counts = [.. sizes.Select((units, row) => IsTakenWhole(row) && (followsGrowth || units < n.Numbers[row])
            ? units
            : (int)n.Numbers[row])];
        for (int row = 0; row < sizes.Length; row++)
        {
            if (counts[row] > sizes[row])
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

        Doubt(row => counts[row] != n.Numbers[row], n, Invariant(
            $"a take-all stratum has another size in the frame, and is still taken whole, so the sample has {counts.Sum()} units in all."));
        Doubt(
            row => size is not null && size.Numbers[row] != sizes[row] && !IsTakenWhole(row),
            size,
            "the frame has another size, which the weights follow.");
        Doubt(row => counts[row] == 0 && sizes[row] > 0, n, "the stratum's units have no chance, so national estimates leave them out.");
        return counts.Sum() > 0 ? Array.ConvertAll(rows, row => counts[row]) : throw n.Fault(0, "No stratum has a sample.");
    }

    /// <summary>Whether the table plans a census of the stratum, by those of the columns size and take_all that it has.</summary>
    private bool IsTakenWhole(int row)
    {
        bool? bySize = size is null ? null : n.Numbers[row] == size.Numbers[row];
        bool? byWord = takeAll?.Text[row] is string word ? word.Trim().ToLowerInvariant() is "true" or "yes" or "1" : null;
        return n.Numbers[row] > 0 && (bySize ?? byWord) == true && byWord != false;
    }
}
