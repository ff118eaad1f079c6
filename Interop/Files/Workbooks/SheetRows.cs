using System.Globalization;
using System.Xml;

namespace SaeFast.Files;

/// <summary>A filled cell: its column, and a number, a text, or a number and the text that it is shown as.</summary>
internal readonly record struct SheetCell(int Column, double Number, string? Text);

/// <summary>The rows of a sheet that hold anything.</summary>
internal static class SheetRows
{
    /// <summary>What stands in a cell whose formula was never computed. It is no number, so it cannot pass for a missing one.</summary>
    public const string Uncomputed = "#formula without a saved result";

    private const int MostColumns = 1 << 14;

    /// <summary>Each row's number, and its cells. The next row overwrites them.</summary>
    public static IEnumerable<(int Number, List<SheetCell> Cells)> Read(Workbook book, SheetEntry sheet)
    {
        using XmlReader xml = book.Open(sheet.Part);
        List<SheetCell> cells = [];
        (int row, int column) = (0, -1);
        while (xml.Read())
        {
            if (xml.NodeType == XmlNodeType.EndElement && xml.LocalName == "row" && cells.Count > 0)
            {
                yield return (row, cells);
                cells.Clear();
            }
            else if (xml.NodeType == XmlNodeType.Element && xml.LocalName == "row")
            {
                (row, column) = (xml["r"] is string number ? XmlConvert.ToInt32(number) : row + 1, -1);
            }
            else if (xml.NodeType == XmlNodeType.Element && xml.LocalName == "c")
            {
                int next = xml["r"] is string place ? ColumnOf(place) : column + 1;
                column = next > column && next < MostColumns ? next : throw book.Damaged();
                if (!xml.IsEmptyElement && ReadCell(book, xml) is (double value, var text)
                    && !(double.IsNaN(value) && string.IsNullOrWhiteSpace(text)))
                {
                    cells.Add(new(column, value, text));
                }
            }
        }
    }

    private static int ColumnOf(string place)
    {
        int column = 0;
        for (int k = 0; k < Math.Min(place.Length, 4) && char.IsAsciiLetter(place[k]); k++)
        {
            column = (26 * column) + (place[k] & 0x1F);
        }

        return column - 1;
    }

    private static (double Number, string? Text) ReadCell(Workbook book, XmlReader xml)
    {
        (string? type, string? style, int depth) = (xml["t"], xml["s"], xml.Depth);
        (string value, string inside, bool hasFormula, bool hasValue) = ("", "", false, false);
        while (xml.Read() && xml.Depth > depth)
        {
            if (xml.NodeType == XmlNodeType.Element)
            {
                inside = xml.IsEmptyElement ? "" : xml.LocalName;
                (hasFormula, hasValue) = (hasFormula || xml.LocalName == "f", hasValue || xml.LocalName is "v" or "is");
                (value, type) = inside == "is" ? (Workbook.ReadString(xml), "inlineStr") : (value, type);
            }
            else if (xml.NodeType == XmlNodeType.EndElement)
            {
                inside = "";
            }
            else if (inside == "v" && value.Length <= Limits.CellLength)
            {
                value += xml.Value;
            }
        }

        return type switch
        {
            _ when value.Length == 0 => (double.NaN, hasFormula && !(hasValue && type == "str") ? Uncomputed : null),
            null or "n" => Shown(book, double.Parse(value, NumberStyles.Float, CultureInfo.InvariantCulture), style),
            "s" => (double.NaN, book.Strings.ElementAtOrDefault(XmlConvert.ToInt32(value)) ?? throw book.Damaged()),
            "b" => XmlConvert.ToBoolean(value) ? (double.NaN, "TRUE") : (double.NaN, "FALSE"),
            "str" => (double.NaN, Workbook.Unescape(value)),
            _ => (double.NaN, value),
        };
    }

    /// <summary>A date is text, so that a number which Excel took for one is refused.</summary>
    private static (double Number, string? Text) Shown(Workbook book, double number, string? style)
    {
        CellFormat format = style is null ? default : book.Formats.ElementAtOrDefault(XmlConvert.ToInt32(style));
        return format.IsDate && number is >= 0 and < 2e6 ? (double.NaN, DateText.Of(DateTime.FromOADate(number + book.DateShift)))
            : format.Digits > 1 && number >= 0 && double.IsInteger(number) && NumberText.AsCode(number) is string digits
                && digits.Length < format.Digits ? (number, digits.PadLeft(format.Digits, '0'))
            : (number, null);
    }
}
