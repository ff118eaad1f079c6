using System.Globalization;

namespace SaeFast.Files;

/// <summary>
/// Writes a table as UTF-8 with commas and decimal points. Numbers read back exactly, and a missing value is an empty cell.
/// </summary>
internal static class CsvWriter
{
    public static void Write(Table table, Stream stream)
    {
        using StreamWriter writer = new(stream, new UTF8Encoding(false), 1 << 16, leaveOpen: true);
        writer.Write(string.Join(',', table.Columns.Select(column => CsvCell.Write(column.Name))));
        writer.Write('\n');
        Column[] columns = [.. table.Columns];
        string[][] texts = [.. columns.Select(column => column is TextColumn text ? text.Levels.Select(CsvCell.Write).ToArray() : [])];

        // Beside copied numbers with decimal commas, 6.194 could be read back as thousands. 6.1940 cannot.
        bool pads = columns.OfType<TextColumn>().Any(text => text.Levels.Any(DecimalMarks.HasComma));
        Span<char> digits = stackalloc char[32];
        for (int row = 0; row < table.RowCount; row++)
        {
            for (int k = 0; k < columns.Length; k++)
            {
                if (columns[k] is TextColumn text)
                {
                    writer.Write(text.IsMissing(row) ? "" : texts[k][text.Codes[row]]);
                }
                else if (((NumberColumn)columns[k]).Values[row] is double value && double.IsFinite(value))
                {
                    // Adding 0 turns a negative zero into a plain one.
                    (value + 0.0).TryFormat(digits, out int length, default, CultureInfo.InvariantCulture);
                    writer.Write(digits[..length]);
                    writer.Write(pads && digits[..length] is [.., '.', not 'E', not 'E', _] ? "0" : "");
                }

                writer.Write(k + 1 < columns.Length ? ',' : '\n');
            }
        }
    }
}
