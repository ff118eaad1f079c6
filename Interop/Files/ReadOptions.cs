namespace SaeFast.Files;

/// <summary>What a user says of the input files, where it is not to be detected.</summary>
internal sealed record ReadOptions(
    Encoding? CodePage = null, char? Delimiter = null, char? DecimalMark = null, string? Sheet = null, bool IgnoresLabels = false)
{
    private static readonly Option<Encoding> EncodingOption = new(
        "encoding", "NAME", "The code page of input files that are not Unicode, such as windows-1250 or windows-1257.", FindEncoding);

    private static readonly Option<char> DelimiterOption = Option.Choice<char>(
        "delimiter", "What separates the cells of input files. Default: detected.", ("comma", ','), ("semicolon", ';'), ("tab", '\t'),
        ("bar", '|'));

    private static readonly Option<char> DecimalOption = Option.Choice<char>(
        "decimal", "The decimal mark of input files. Default: detected.", ("point", '.'), ("comma", ','));

    private static readonly Option<string> SheetOption = Option.Text(
        "sheet", "NAME", "The sheet of input workbooks, by name or number. FILE#NAME gives that of one. Default: the one that fits.");

    private static readonly Option<bool> LabelsOption = Option.Choice<bool>(
        "value-labels", "Whether a Stata variable with a label for every value is read as its labels.", ("use", false), ("ignore", true))
        .Or("use");

    public static IReadOnlyList<Option> Options { get; } = [EncodingOption, DelimiterOption, DecimalOption, SheetOption, LabelsOption];

    /// <summary>What a file is read as if it is not Unicode and no code page is named.</summary>
    public static Encoding AssumedCodePage => field ??= FindEncoding("windows-1252");

    public static string Assumption(string file) =>
        $"{file} is not Unicode, and was read as windows-1252. If its accents come out wrong, name its code page with --encoding.";

    public static ReadOptions From(IReadOnlyDictionary<string, string> values) => new(
        values.TryGetValue(EncodingOption.Name, out string? text) ? (Encoding)EncodingOption.Read(text) : null,
        values.TryGetValue(DelimiterOption.Name, out text) ? (char)DelimiterOption.Read(text) : null,
        values.TryGetValue(DecimalOption.Name, out text) ? (char)DecimalOption.Read(text) : null,
        values.TryGetValue(SheetOption.Name, out text) ? (string)SheetOption.Read(text) : null,
        values.TryGetValue(LabelsOption.Name, out text) && (bool)LabelsOption.Read(text));

    public static Encoding FindEncoding(string name)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        string known = name.StartsWith("cp", StringComparison.OrdinalIgnoreCase) ? name[2..] : name;
        try
        {
            return ushort.TryParse(known, out ushort page) && page > 0
                ? Encoding.GetEncoding(page, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback)
                : Encoding.GetEncoding(name, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw Option.Refusal("encoding", "a code page, such as windows-1250, windows-1252 or windows-1257", name);
        }
    }
}
