using System.Buffers;
using nietras.SeparatedValues;

namespace SaeFast.Files;

/// <summary>The text of a delimited file's cells.</summary>
internal static class CsvCell
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\t|\"\r\n");

    /// <summary>Splits rows into raw cells. The header, quotes, spaces and the number of cells are dealt with here, not by Sep.</summary>
    public static SepReader Split(TextReader text, char delimiter) =>
        Sep.New(delimiter).Reader(options => options with { HasHeader = false, DisableColCountCheck = true }).From(text);

    /// <summary>A raw cell without the spaces around it, its quotation marks, or the apostrophe of <see cref="Guard"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public static ReadOnlySpan<char> Read(ReadOnlySpan<char> raw) =>
        raw.Length > 0 && raw[0] is > '\'' and < '\u0080' && raw[^1] is > ' ' and < '\u0080' ? raw : Unwrap(raw);

    private static ReadOnlySpan<char> Unwrap(ReadOnlySpan<char> raw)
    {
        ReadOnlySpan<char> text = raw.Trim();
        if (text is ['"', .. ReadOnlySpan<char> inner, '"'])
        {
            text = inner.Contains('"') ? inner.ToString().Replace("\"\"", "\"") : inner;
        }

        return text is ['\'', ..] && CouldRun(text) ? text[1..] : text;
    }

    public static string[] ReadAll(SepReader.Row row)
    {
        string[] cells = new string[row.ColCount];
        for (int k = 0; k < cells.Length; k++)
        {
            cells[k] = Read(row[k].Span).ToString();
        }

        return cells;
    }

    /// <summary>A text as a cell that a spreadsheet will not run and that <see cref="Read"/> gives back.</summary>
    public static string Write(string text)
    {
        string guarded = Guard(text);
        return guarded.AsSpan().ContainsAny(NeedQuotes) || guarded.AsSpan().Trim().Length < guarded.Length
            ? $"\"{guarded.Replace("\"", "\"\"")}\""
            : guarded;
    }

    /// <summary>Puts an apostrophe before what a spreadsheet would take for a formula.</summary>
    private static string Guard(string text) => CouldRun(text) ? $"'{text}" : text;

    /// <summary>A signed number is no formula. Apostrophes in front are looked past, so that a guard can be told from the text.</summary>
    private static bool CouldRun(ReadOnlySpan<char> text) =>
        text.TrimStart('\'').TrimStart() is ['=' or '+' or '-' or '@', ..] rest && !NumberText.IsNumber(rest);
}
