using System.Collections.Concurrent;
using System.Text.Unicode;

namespace SaeFast.Files;

/// <summary>A Stata file as a table.</summary>
/// <remarks>
/// A variable whose every value has a label of its own is read as its labels. Stata's encode and R's factors number the labels afresh in
/// each file, so joining by those numbers would mix the areas up.
/// </remarks>
internal sealed class StataTable : StoredTable
{
    private const int BlockBytes = 1 << 22;

    private static readonly DateTime Epoch = new(1960, 1, 1);

    private readonly InputFile file;
    private readonly ReadOptions options;
    private readonly StataLayout layout;
    private readonly ConcurrentDictionary<int, Labelling> labellings = [];
    private bool assumedCodePage;

    public StataTable(InputFile file, ReadOptions options, Action<string> warn)
        : base(options.DecimalMark, warn)
    {
        (this.file, this.options) = (file, options);
        layout = new StataLayout(file, Decode);
        ColumnNames = Array.ConvertAll(layout.Variables, variable => variable.Name);
    }

    public override string Name => file.Name;

    public override IReadOnlyList<string> ColumnNames { get; }

    public override string Advice => (assumedCodePage ? $" {ReadOptions.Assumption(Name)}" : "")
        + (labellings.Values.Any(own => own.Texts is not null)
            ? $" {Name} was read by its value labels, and --value-labels ignore reads the numbers."
            : "");

    protected override int RowCount => layout.RowCount;

    public override bool IsReadable(int column) => layout.Variables[column].Type != StataType.Alias;

    public override bool HoldsText(int column) => LabellingOf(column).IsComplete || base.HoldsText(column);

    protected override bool StoresNumbers(int column) =>
        layout.Variables[column].Type >= StataType.Double && DateOf(0, layout.Variables[column].Format) is null;

    protected override double ExactBelow(int column) => layout.Variables[column].Type == StataType.Float
        ? 1 << 24
        : base.ExactBelow(column);

    protected override IEnumerable<Block> Blocks() =>
        Chunks().Select(chunk => new Block(chunk.Rows, sink => Fill(sink, chunk.Bytes, chunk.Rows)));

    /// <summary>A date's text, by the variable's display format. Null if it is no date.</summary>
    private static string? DateOf(double value, ReadOnlySpan<char> format)
    {
        string Period(int perYear, string name) =>
            Invariant($"{1960 + Math.Floor(value / perYear)}-{name}{value - (perYear * Math.Floor(value / perYear)) + 1:0.#}");
        return format.TrimStart("%-") switch
        {
            ['t', 'd', ..] or ['d', ..] when Math.Abs(value) < 7e5 => DateText.Of(Epoch.AddDays(value)),
            ['t', 'c' or 'C', ..] when Math.Abs(value) < 6e13 => DateText.Of(Epoch.AddMilliseconds(value)),
            ['t', 'm', ..] when Math.Abs(value) < 2e4 => DateText.Of(Epoch.AddMonths((int)value))[..7],
            ['t', 'q', ..] when Math.Abs(value) < 7e3 => Period(4, "Q"),
            _ => null,
        };
    }

    /// <summary>The rows' bytes, some megabytes at a time. The next overwrite them.</summary>
    private IEnumerable<(byte[] Bytes, int Rows)> Chunks()
    {
        int most = Math.Min(RowCount, Math.Max(1, BlockBytes / layout.RowBytes));
        byte[] bytes = new byte[most * layout.RowBytes];
        using Stream stream = file.Open();
        stream.Position = layout.DataStart;
        for (int left = RowCount; left > 0; left -= most)
        {
            stream.ReadExactly(bytes, 0, Math.Min(most, left) * layout.RowBytes);
            yield return (bytes, Math.Min(most, left));
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Fill(CellSink sink, byte[] bytes, int rows)
    {
        (StataVariable variable, Labelling labelling) = (layout.Variables[sink.Index], LabellingOf(sink.Index));
        bool isDate = DateOf(0, variable.Format) is not null;
        if (labelling.Stray is string stray && sink is NumberColumnReader)
        {
            Doubt($"{Place(sink.Index)}: {stray}, and counts as that number. If it stands for a missing value, make it one.");
        }

        for (int row = 0; row < rows; row++)
        {
            ReadOnlySpan<byte> cell = bytes.AsSpan((row * layout.RowBytes) + variable.Offset, variable.Width);
            if (variable.Type < StataType.Double)
            {
                sink.Add(TextOf(cell, variable));
            }
            else if (NumberOf(cell, variable.Type) is double number && !double.IsNaN(number)
                && (labelling.Texts?[(int)number] ?? (isDate ? DateOf(number, variable.Format) : null)) is string shown)
            {
                sink.Add(number, shown);
            }
            else
            {
                sink.Add(NumberOf(cell, variable.Type));
            }
        }
    }

    /// <summary>The largest values of each type are the missing ones: . and, from format 113, .a to .z.</summary>
    [MethodImpl(AggressiveInlining)]
    private double NumberOf(ReadOnlySpan<byte> cell, StataType type)
    {
        (long bits, int lettered) = (StataReader.Whole(cell, layout.IsBigEndian), layout.Release >= 113 ? 26 : 0);
        (double value, double firstMissing) = type switch
        {
            StataType.Double => (BitConverter.Int64BitsToDouble(bits), 8.98846567431158e307),
            StataType.Float => (BitConverter.Int32BitsToSingle((int)bits), 1.7014118346046923e38),
            StataType.Long => ((int)bits, int.MaxValue - lettered),
            StataType.Int => ((short)bits, short.MaxValue - lettered),
            _ => ((sbyte)bits, sbyte.MaxValue - lettered),
        };
        return value < firstMissing ? value : double.NaN;
    }

    private string TextOf(ReadOnlySpan<byte> cell, StataVariable variable)
    {
        if (variable.Type == StataType.Text)
        {
            return Decode(StataReader.Ended(cell));
        }

        int split = variable.Type == StataType.Alias
            ? throw new InputException($"{Name}: {Phrases.Quote(variable.Name)} is an alias. Copy its values with frunalias.")
            : layout.Release == 117 ? 4 : layout.Release is 119 or 121 ? 3 : 2;
        (long, long) key = (StataReader.Whole(cell[..split], layout.IsBigEndian), StataReader.Whole(cell[split..], layout.IsBigEndian));
        return key == (0, 0) ? "" : layout.LongTexts.GetValueOrDefault(key) ?? throw file.Damaged("a Stata file");
    }

    private string Decode(ReadOnlySpan<byte> bytes)
    {
        if (Utf8.IsValid(bytes))
        {
            return Encoding.UTF8.GetString(bytes);
        }

        if (options.CodePage is null && !assumedCodePage)
        {
            assumedCodePage = true;
            Doubt(ReadOptions.Assumption(Name));
        }

        try
        {
            return (options.CodePage ?? ReadOptions.AssumedCodePage).GetString(bytes);
        }
        catch (DecoderFallbackException)
        {
            throw new InputException($"{Name} is not in the code page that --encoding names.");
        }
    }

    private Labelling LabellingOf(int column) => labellings.GetOrAdd(column, _ =>
    {
        StataVariable variable = layout.Variables[column];
        if (options.IgnoresLabels || !StoresNumbers(column)
            || !layout.LabelSets.TryGetValue(variable.LabelSet, out Dictionary<int, string>? set))
        {
            return new(null, false, null);
        }

        (SortedSet<int> met, bool complete) = ([], true);
        foreach ((byte[] bytes, int rows) in Chunks())
        {
            for (int row = 0; row < rows; row++)
            {
                double value = NumberOf(bytes.AsSpan((row * layout.RowBytes) + variable.Offset, variable.Width), variable.Type);
                bool labelled = value == (int)value && set.ContainsKey((int)value);
                complete &= labelled || double.IsNaN(value);
                if (labelled)
                {
                    met.Add((int)value);
                }
            }
        }

        bool distinct = met.Select(value => set[value]).Where(label => !NumberText.IsMissing(label.Trim())).Distinct().Count() == met.Count;
        bool numeric = met.All(value => set[value] == NumberText.AsCode(value));
        return met.Count == 0 || numeric ? new(null, false, null)
            : complete ? new(distinct ? set : null, true, null)
            : new(null, false, Invariant($"the value {met.Max} has the label {Phrases.Quote(set[met.Max])}"));
    });

    /// <summary>What a variable's value labels mean for it.</summary>
    /// <param name="Texts">The labels, if the variable is read as them.</param>
    /// <param name="IsComplete">Whether every value has one, which makes the values categories.</param>
    /// <param name="Stray">Otherwise, a phrase on a value that has one.</param>
    private sealed record Labelling(Dictionary<int, string>? Texts, bool IsComplete, string? Stray);
}
