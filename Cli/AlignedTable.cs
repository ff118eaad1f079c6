using System.Globalization;

namespace SaeFast.Cli;

/// <summary>A table for reading: text to the left, and numbers to the right, rounded and with their decimal points in line.</summary>
internal static class AlignedTable
{
    private const int Digits = 4;

    public static void Write(Table table, TextWriter writer)
    {
        string[][] columns = [.. table.Columns.Select(Cells)];
        for (int line = 0; line < columns[0].Length; line++)
        {
            writer.WriteLine(string.Join("  ", columns.Select(cells => cells[line])).TrimEnd());
        }
    }

    /// <summary>The name, a rule and the values, all of one width.</summary>
    private static string[] Cells(Column column)
    {
        string[] cells = [Terminal.Harmless(column.Name), "", .. column is TextColumn text ? Texts(text) : Numbers((NumberColumn)column)];
        int width = cells.Max(cell => cell.Length);
        cells[1] = new string('-', width);
        return Array.ConvertAll(cells, cell => column is TextColumn ? cell.PadRight(width) : cell.PadLeft(width));
    }

    private static IEnumerable<string> Texts(TextColumn column)
    {
        string[] levels = [.. column.Levels.Select(Terminal.Harmless)];
        return column.Codes.Select(code => code == TextColumn.Missing ? "" : levels[code]);
    }

    public static IEnumerable<string> Numbers(NumberColumn column) => column.Values.Select(FormatOf(column.Values));

    /// <summary>The values' median size sets the decimals. A value that they would hide gets an exponent.</summary>
    public static Func<double, string> FormatOf(double[] values)
    {
        double[] sizes = [.. values.Where(value => double.IsFinite(value) && value != 0).Select(Math.Abs).Order()];
        int decimals = Array.TrueForAll(sizes, double.IsInteger)
            ? 0
            : Math.Clamp(Digits - 1 - (int)Math.Floor(Math.Log10(sizes[sizes.Length / 2])), 0, 8);
        double least = Math.Pow(10, -decimals);
        string Format(double size) => size != 0 && (size < least || size >= 1e15) ? "0.0##e0" : Invariant($"F{decimals}");
        return value => double.IsFinite(value) ? (value + 0.0).ToString(Format(Math.Abs(value)), CultureInfo.InvariantCulture) : "";
    }
}
