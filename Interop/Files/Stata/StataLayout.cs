namespace SaeFast.Files;

/// <summary>How Stata stores a variable. An alias refers to another frame, and has no values in the file.</summary>
internal enum StataType
{
    Text,
    LongText = 32768,
    Alias = 65525,
    Double,
    Float,
    Long,
    Int,
    Byte,
}

/// <summary>A variable of a Stata file, and where it lies in a row.</summary>
internal sealed record StataVariable(string Name, StataType Type, int Offset, int Width, string Format, string LabelSet);

/// <summary>Everything in a .dta file but its rows, by StataCorp's descriptions of the formats 110 to 121 ("help dta").</summary>
internal sealed class StataLayout
{
    private readonly StataReader input;
    private readonly Func<ReadOnlySpan<byte>, string> decode;

    public StataLayout(InputFile file, Func<ReadOnlySpan<byte>, string> decode)
    {
        (input, this.decode) = (new StataReader(file), decode);
        (long columns, long rows) = input.Take("<stata_dta><header><release>") ? TaggedHeader(file.Name) : PlainHeader();
        Limits.RequireColumns(columns, file.Name);
        Limits.Require(rows, Array.MaxLength, $"{file.Name} has", "rows", "Split it.");
        RowCount = rows >= 0 && columns > 0 ? (int)rows : throw input.Damaged();
        Variables = ReadVariables((int)columns);
        RowBytes = Variables[^1].Offset + Variables[^1].Width is int bytes and > 0 ? bytes : throw input.Damaged();
        SkipNotes();
        Tag("<data>");
        DataStart = input.Position;
        input.Skip((long)RowBytes * RowCount);
        Tag("</data><strls>");
        ReadLongTexts();
        Tag("</strls><value_labels>");
        while (IsTagged ? input.Take("<lbl>") : input.Left > 0)
        {
            ReadLabels();
            Tag("</lbl>");
        }

        Tag("</value_labels></stata_dta>");
    }

    public int Release { get; private set; }

    public bool IsBigEndian => input.IsBigEndian;

    public StataVariable[] Variables { get; }

    public int RowCount { get; }

    public int RowBytes { get; }

    public long DataStart { get; }

    /// <summary>The long texts, by the variable and the observation that first had each.</summary>
    public Dictionary<(long Variable, long Row), string> LongTexts { get; } = [];

    /// <summary>The value labels, by the name of their set.</summary>
    public Dictionary<string, Dictionary<int, string>> LabelSets { get; } = [];

    private bool IsTagged => Release >= 117;

    private int NameBytes => Release >= 118 ? 129 : 33;

    private int IndexBytes => Release is 119 or 121 ? 4 : 2;

    public static bool Begins(ReadOnlySpan<byte> start) =>
        start.StartsWith("<stata_dta>"u8) || start is [110 or 111 or 113 or 114 or 115, 1 or 2, 1, ..];

    private (long Columns, long Rows) TaggedHeader(string name)
    {
        Release = int.TryParse(input.Bytes(3), out int release) && release is >= 117 and <= 121
            ? release
            : throw new InputException($"{name} is in a Stata format that SaeFast does not know. Save it with saveold.");
        input.Expect("</release><byteorder>");
        input.IsBigEndian = input.Take("MSF");
        input.Expect(IsBigEndian ? "</byteorder><K>" : "LSF</byteorder><K>");
        long columns = input.Whole(IndexBytes);
        input.Expect("</K><N>");
        long rows = input.Whole(Release == 117 ? 4 : 8);
        input.Expect("</N><label>");
        input.Skip(input.Whole(Release == 117 ? 1 : 2));
        input.Expect("</label><timestamp>");
        input.Skip(input.Whole(1));
        input.Expect("</timestamp></header>");
        Skip("map", 14 * sizeof(long));
        return (columns, rows);
    }

    private (long Columns, long Rows) PlainHeader()
    {
        byte[] start = input.Bytes(4);
        (Release, input.IsBigEndian) = start[0] >= 110 ? (start[0], start[1] == 1) : throw input.Damaged();
        (long columns, long rows) = (input.Whole(2), input.Whole(4));
        input.Skip(81 + 18);
        return (columns, rows);
    }

    private StataVariable[] ReadVariables(int count)
    {
        T[] List<T>(string tag, Func<T> read)
        {
            Tag($"<{tag}>");
            T[] list = [.. Enumerable.Range(0, count).Select(_ => read())];
            Tag($"</{tag}>");
            return list;
        }

        (StataType Type, int Width)[] types = List("variable_types", () => TypeOf((int)input.Whole(IsTagged ? 2 : 1)));
        string[] names = List("varnames", () => Text(NameBytes));
        Skip("sortlist", (count + 1L) * IndexBytes);
        string[] formats = List("formats", () => Text(Release >= 118 ? 57 : Release >= 114 ? 49 : 12));
        string[] labels = List("value_label_names", () => Text(NameBytes));
        Skip("variable_labels", count * (Release >= 118 ? 321L : 81));
        int end = 0;
        return [.. types.Select((own, k) =>
            new StataVariable(names[k], own.Type, (end += own.Width) - own.Width, own.Width, formats[k], labels[k]))];
    }

    private (StataType Type, int Width) TypeOf(int code)
    {
        int modern = IsTagged ? code
            : Release > 110 ? (code > 250 ? (int)StataType.Double + 255 - code : code)
            : "dflib".IndexOf((char)code) is int place and >= 0 ? (int)StataType.Double + place
            : code - 127;
        return (StataType)modern switch
        {
            StataType.Double or StataType.LongText => ((StataType)modern, 8),
            StataType.Float or StataType.Long => ((StataType)modern, 4),
            StataType.Int => (StataType.Int, 2),
            StataType.Byte => (StataType.Byte, 1),
            StataType.Alias => (StataType.Alias, 0),
            _ => modern is >= 1 and <= 2045 ? (StataType.Text, modern) : throw input.Damaged(),
        };
    }

    private void SkipNotes()
    {
        Tag("<characteristics>");
        for (bool more = true; more && (!IsTagged || input.Take("<ch>"));)
        {
            more = IsTagged || input.Whole(1) != 0;
            input.Skip(input.Whole(4));
            Tag("</ch>");
        }

        Tag("</characteristics>");
    }

    private void ReadLongTexts()
    {
        while (IsTagged && input.Take("GSO"))
        {
            (long, long) key = (input.Whole(4), input.Whole(Release == 117 ? 4 : 8));
            input.Skip(1);
            LongTexts[key] = Text(input.Whole(4));
        }
    }

    private void ReadLabels()
    {
        input.Skip(4);
        Dictionary<int, string> labels = LabelSets[Text(NameBytes)] = [];
        input.Skip(3);
        (long count, long length) = (input.Whole(4), input.Whole(4));
        (byte[] offsets, byte[] values, byte[] texts) = (input.Bytes(4 * count), input.Bytes(4 * count), input.Bytes(length));
        for (int at = 0; at < offsets.Length; at += 4)
        {
            // Labels that share their text could unpack to far more than the file.
            long offset = StataReader.Whole(offsets.AsSpan(at, 4), IsBigEndian);
            ReadOnlySpan<byte> label = offset < texts.Length ? StataReader.Ended(texts.AsSpan((int)offset)) : throw input.Damaged();
            labels[(int)StataReader.Whole(values.AsSpan(at, 4), IsBigEndian)] =
                (length -= label.Length) >= 0 ? decode(label) : throw input.Damaged();
        }
    }

    private string Text(long bytes) => decode(StataReader.Ended(input.Bytes(bytes)));

    private void Tag(string tag) => input.Expect(IsTagged ? tag : "");

    private void Skip(string tag, long bytes)
    {
        Tag($"<{tag}>");
        input.Skip(bytes);
        Tag($"</{tag}>");
    }
}
