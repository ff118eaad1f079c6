using System.Globalization;
using System.IO.Compression;

namespace SaeFast.Files;

/// <summary>A table under the name that its sheet should have.</summary>
internal sealed record NamedSheet(string Name, Table Table)
{
    /// <summary>Whether its texts are sentences, which get wide columns and run over several lines.</summary>
    public bool IsProse { get; init; }
}

/// <summary>
/// Writes tables as a workbook's sheets. Text has the text format and the prefix that keeps it text when a user edits the cell.
/// </summary>
internal static class WorkbookWriter
{
    private const int MostRows = (1 << 20) - 1, MostColumns = 1 << 14, MostCharacters = (1 << 15) - 1;
    private const int LongestName = 31, TextStyle = 1, HeaderStyle = 2, ProseStyle = 3;
    private const string Schemas = "http://schemas.openxmlformats.org", Main = $"xmlns=\"{Schemas}/spreadsheetml/2006/main\"";
    private const string Links = $"{Schemas}/officeDocument/2006/relationships";
    private const string Kind = "application/vnd.openxmlformats-officedocument.spreadsheetml";

    private static readonly (string Name, string Xml)[] FixedParts =
    [
        ("_rels/.rels", $"""
            <Relationships xmlns="{Schemas}/package/2006/relationships">
            <Relationship Id="rId1" Type="{Links}/officeDocument" Target="xl/workbook.xml"/></Relationships>
            """),
        ("xl/styles.xml", $"""
            <styleSheet {Main}><fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>
            <font><b/><sz val="11"/><name val="Calibri"/></font></fonts>
            <fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
            <borders count="1"><border/></borders><cellStyleXfs count="1"><xf numFmtId="0" fontId="0"/></cellStyleXfs>
            <cellXfs count="4"><xf numFmtId="0" fontId="0" xfId="0"/>
            <xf numFmtId="49" fontId="0" xfId="0" applyNumberFormat="1" quotePrefix="1"/>
            <xf numFmtId="49" fontId="1" xfId="0" applyNumberFormat="1" applyFont="1" quotePrefix="1"/>
            <xf numFmtId="0" fontId="0" xfId="0" applyAlignment="1" quotePrefix="1"><alignment vertical="top" wrapText="1"/></xf></cellXfs>
            <cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>
            """),
    ];

    public static void Write(Table table, Stream stream) => Write([new("result", table)], stream);

    public static void Write(IReadOnlyList<NamedSheet> sheets, Stream stream)
    {
        Column[][] columns = [.. sheets.Select(sheet => Checked(sheet.Table))];
        using ZipArchive package = new(stream, ZipArchiveMode.Create, leaveOpen: true);
        foreach ((string name, string xml) in Contents(NamesOf(sheets)).Concat(FixedParts))
        {
            using StreamWriter part = Create(package, name);
            part.Write(xml);
        }

        foreach ((int k, NamedSheet sheet) in sheets.Index())
        {
            using StreamWriter part = Create(package, Invariant($"xl/worksheets/sheet{k + 1}.xml"));
            WriteSheet(sheet, columns[k], part);
        }
    }

    /// <summary>The columns as they are stored. A table that a spreadsheet cannot hold is refused.</summary>
    private static Column[] Checked(Table table)
    {
        Column[] columns = [.. table.Columns.Select(column => (column as TextColumn)?.Typed() ?? column)];
        const string Subject = "The workbook would have", Remedy = "Write .csv or .parquet.";
        Limits.Require(table.RowCount, MostRows, Subject, "rows", Remedy);
        Limits.Require(columns.Length, MostColumns, Subject, "columns", Remedy);
        Limits.Require(columns.Max(Longest), MostCharacters, Subject, "characters in a cell", Remedy);
        return columns;
    }

    /// <summary>Names that Excel opens: short, distinct in any case, and without the signs that its references use.</summary>
    private static string[] NamesOf(IReadOnlyList<NamedSheet> sheets)
    {
        static bool IsBarred(char c) => char.IsControl(c) || char.IsSurrogate(c) || c >= '\uFFFE' || @"[]:*?/\'".Contains(c);

        // Excel keeps this name for itself.
        HashSet<string> taken = new(StringComparer.OrdinalIgnoreCase) { "History" };
        string Free(string wanted) => Enumerable.Range(1, sheets.Count + 1)
            .Select(k => k == 1 ? "" : Invariant($" ({k})"))
            .Select(suffix => wanted[..Math.Min(wanted.Length, LongestName - suffix.Length)] + suffix)
            .First(taken.Add);
        return [.. sheets.Select(sheet => Free(string.Concat(sheet.Name.Select(c => IsBarred(c) ? '_' : c))))];
    }

    /// <summary>The parts that list the sheets.</summary>
    private static (string Name, string Xml)[] Contents(string[] names)
    {
        string Each(Func<int, FormattableString> xml) => string.Concat(names.Select((_, k) => Invariant(xml(k + 1))));
        string types = Each(k => $"<Override PartName=\"/xl/worksheets/sheet{k}.xml\" ContentType=\"{Kind}.worksheet+xml\"/>");
        string sheets = Each(k => $"<sheet name=\"{Escape(names[k - 1])}\" sheetId=\"{k}\" r:id=\"rId{k}\"/>");
        string links = Each(k => $"<Relationship Id=\"rId{k}\" Type=\"{Links}/worksheet\" Target=\"worksheets/sheet{k}.xml\"/>");
        return
        [
            ("[Content_Types].xml", $"""
                <Types xmlns="{Schemas}/package/2006/content-types">
                <Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
                <Default Extension="xml" ContentType="application/xml"/>
                <Override PartName="/xl/workbook.xml" ContentType="{Kind}.sheet.main+xml"/>{types}
                <Override PartName="/xl/styles.xml" ContentType="{Kind}.styles+xml"/></Types>
                """),
            ("xl/workbook.xml", $"""
                <workbook {Main} xmlns:r="{Links}"><bookViews><workbookView/></bookViews><sheets>{sheets}</sheets></workbook>
                """),
            ("xl/_rels/workbook.xml.rels", Invariant($"""
                <Relationships xmlns="{Schemas}/package/2006/relationships">{links}
                <Relationship Id="rId{names.Length + 1}" Type="{Links}/styles" Target="styles.xml"/></Relationships>
                """)),
        ];
    }

    private static void WriteSheet(NamedSheet own, Column[] columns, StreamWriter sheet)
    {
        sheet.Write(Invariant($"<worksheet {Main}><dimension ref=\"A1:{Letters(columns.Length - 1)}{own.Table.RowCount + 1}\"/>"));
        sheet.Write("""<sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" """);
        sheet.Write("""state="frozen"/></sheetView></sheetViews><cols>""");
        foreach ((int k, Column column) in columns.Index())
        {
            int width = Math.Clamp(Longest(column), 10, own.IsProse ? 110 : 40) + 2;
            sheet.Write(Invariant($"<col min=\"{k + 1}\" max=\"{k + 1}\" width=\"{width}\" customWidth=\"1\"/>"));
        }

        sheet.Write("</cols><sheetData>");
        WriteRows(columns, own.IsProse ? ProseStyle : TextStyle, sheet);
        sheet.Write("</sheetData></worksheet>");
    }

    private static void WriteRows(Column[] columns, int style, StreamWriter sheet)
    {
        string[] starts = [.. columns.Select((_, k) => $"<c r=\"{Letters(k)}")];
        string[][] texts =
            [.. columns.Select(column => (column as TextColumn)?.Levels.Select(text => TextCell(text, style)).ToArray() ?? [])];
        for (int row = -1; row < columns[0].Count; row++)
        {
            string number = (row + 2).ToString(CultureInfo.InvariantCulture);
            sheet.Write($"<row r=\"{number}\">");
            for (int k = 0; k < columns.Length; k++)
            {
                string? rest = columns[k] switch
                {
                    _ when row < 0 => TextCell(columns[k].Name, HeaderStyle),
                    TextColumn text when !text.IsMissing(row) => texts[k][text.Codes[row]],
                    NumberColumn { Values: double[] values } when double.IsFinite(values[row]) =>
                        string.Create(CultureInfo.InvariantCulture, $"\"><v>{values[row] + 0.0}</v></c>"),
                    _ => null,
                };
                sheet.Write(rest is null ? "" : starts[k] + number + rest);
            }

            sheet.Write("</row>");
        }
    }

    private static string TextCell(string text, int style) =>
        Invariant($"\" s=\"{style}\" t=\"inlineStr\"><is><t xml:space=\"preserve\">{Escape(text)}</t></is></c>");

    private static string Escape(string text)
    {
        StringBuilder cell = new();
        for (int k = 0; k < text.Length; k++)
        {
            bool escaped = text[k] is (< ' ' and not ('\t' or '\n')) or >= '\uFFFE'
                || (text.AsSpan(k) is ['_', 'x', _, _, _, _, ..] rest && rest[2..6].ToString().All(char.IsAsciiHexDigit));
            cell.Append(text[k] switch
            {
                '&' => "&amp;",
                '<' => "&lt;",
                '>' => "&gt;",
                '"' => "&quot;",
                char c => escaped ? Invariant($"_x{(int)c:X4}_") : $"{c}",
            });
        }

        return cell.ToString();
    }

    private static int Longest(Column column) => ((column as TextColumn)?.Levels ?? []).Append(column.Name).Max(text => text.Length);

    private static string Letters(int column) => (column < 26 ? "" : Letters((column / 26) - 1)) + (char)('A' + (column % 26));

    /// <summary>The time is fixed, so that the same table gives the same bytes.</summary>
    private static StreamWriter Create(ZipArchive package, string name)
    {
        ZipArchiveEntry entry = package.CreateEntry(name);
        entry.LastWriteTime = new DateTimeOffset(2000, 1, 1, 0, 0, 0, TimeSpan.Zero);
        StreamWriter writer = new(entry.Open(), new UTF8Encoding(false), 1 << 16);
        writer.Write("<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"yes\"?>\n");
        return writer;
    }
}
