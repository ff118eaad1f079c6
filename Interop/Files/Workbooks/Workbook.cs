using System.Globalization;
using System.IO.Compression;
using System.Text.RegularExpressions;
using System.Xml;

namespace SaeFast.Files;

/// <summary>A sheet of a workbook, and the part of the package that holds it.</summary>
internal sealed record SheetEntry(string Name, bool IsVisible, string Part);

/// <summary>What a number format does to a cell: it makes a date of it, or pads it with zeros to so many digits.</summary>
internal readonly record struct CellFormat(bool IsDate, int Digits);

/// <summary>What the sheets of an .xlsx file share (ECMA-376, part 1). Namespaces are ignored, so strict files read too.</summary>
internal sealed partial class Workbook
{
    private const long MostUnpackedBytes = 2_000_000_000;

    private readonly InputFile file;
    private readonly Dictionary<string, ZipArchiveEntry> parts = new(StringComparer.OrdinalIgnoreCase);

    public Workbook(InputFile file)
    {
        this.file = file;
        _ = Guarded(Load);
    }

    public string Name => file.Name;

    public List<SheetEntry> Sheets { get; } = [];

    public List<string> Strings { get; } = [];

    /// <summary>The format of each cell style.</summary>
    public List<CellFormat> Formats { get; } = [];

    /// <summary>The days that the workbook's dates lack of those that count from 1900.</summary>
    public int DateShift { get; private set; }

    /// <summary>The text of the string element at which the reader stands, without its phonetic guide.</summary>
    public static string ReadString(XmlReader xml)
    {
        (string text, int depth, bool counts) = ("", xml.Depth, false);
        for (bool open = !xml.IsEmptyElement, guide = false; open && xml.Read() && xml.Depth > depth;)
        {
            if (xml.NodeType is XmlNodeType.Element or XmlNodeType.EndElement)
            {
                bool opens = xml.NodeType == XmlNodeType.Element && !xml.IsEmptyElement;
                (guide, counts) = (xml.LocalName == "rPh" ? opens : guide, opens && xml.LocalName == "t");
            }
            else if (counts && !guide && text.Length <= Limits.CellLength)
            {
                text += xml.Value;
            }
        }

        return Unescape(text);
    }

    /// <summary>A character that XML cannot hold is written as _x001B_.</summary>
    public static string Unescape(string text) => !text.Contains("_x", StringComparison.Ordinal) ? text : Escape().Replace(
        text, match => $"{(char)ushort.Parse(match.ValueSpan[2..6], NumberStyles.HexNumber, CultureInfo.InvariantCulture)}");

    public XmlReader Open(string part) => XmlReader.Create(
        parts.GetValueOrDefault(part)?.Open() ?? throw Damaged(),
        new XmlReaderSettings { CloseInput = true, IgnoreComments = true, CheckCharacters = false });

    public InputException Damaged() => file.Damaged("a workbook");

    /// <summary>Reads from the package, and words any fault in it.</summary>
    public T Guarded<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error
            is InvalidDataException or XmlException or FormatException or OverflowException or IOException or NotSupportedException)
        {
            throw Damaged();
        }
    }

    private static CellFormat FormatOf(int id, string? code) => code is null
        ? new(id is (>= 14 and <= 22) or (>= 27 and <= 36) or (>= 45 and <= 47) or (>= 50 and <= 58), 0)
        : new(Literals().Replace(code, "").Any("dDmMyYhHsS".Contains), code.Length <= 30 && code.All('0'.Equals) ? code.Length : 0);

    private bool Load()
    {
        // A part never unpacks to more than its entry says.
        ZipArchive package = new(file.Open(1 << 12), ZipArchiveMode.Read);
        double unpacked = package.Entries.Sum(entry => (double)entry.Length);
        Limits.Require(unpacked, MostUnpackedBytes, $"{Name} unpacks to", "bytes", "Save the table as CSV or Parquet.");
        foreach (ZipArchiveEntry entry in package.Entries)
        {
            parts[entry.FullName.Replace('\\', '/').TrimStart('/')] = entry;
        }

        string? main = parts.ContainsKey("_rels/.rels") ? Links("").Find(link => link.Kind == "officeDocument").Part : null;
        if (main is null || !main.EndsWith(".xml", StringComparison.OrdinalIgnoreCase))
        {
            throw new InputException($"{Name} is a zip archive, but no .xlsx workbook. Unpack it, or save it as .xlsx or CSV.");
        }

        List<(string Id, string Kind, string Part)> links = Links(main);
        ILookup<string, string> sheets = links.Where(link => link.Kind == "worksheet").ToLookup(link => link.Id, link => link.Part);
        foreach (XmlReader xml in Elements(main))
        {
            DateShift = xml.LocalName == "workbookPr" && xml["date1904"] is "1" or "true" ? 1462 : DateShift;
            if (xml.LocalName == "sheet" && xml["name"] is string name)
            {
                bool visible = xml["state"] is null or "visible";
                while (xml.MoveToNextAttribute())
                {
                    Sheets.AddRange(xml.LocalName != "id" ? [] : sheets[xml.Value].Select(part => new SheetEntry(name, visible, part)));
                }
            }
        }

        Strings.AddRange(
            Elements(links.Find(link => link.Kind == "sharedStrings").Part).Where(x => x.LocalName == "si").Select(ReadString));
        LoadFormats(links.Find(link => link.Kind == "styles").Part);
        return true;
    }

    private void LoadFormats(string? part)
    {
        (Dictionary<int, string?> codes, string list) = ([], "");
        foreach (XmlReader xml in Elements(part))
        {
            list = xml.Depth == 1 ? xml.LocalName : list;
            if (xml.Depth == 2 && list is "numFmts" or "cellXfs")
            {
                int id = XmlConvert.ToInt32(xml["numFmtId"] ?? "0");
                if (list == "numFmts")
                {
                    codes[id] = xml["formatCode"];
                }
                else
                {
                    Formats.Add(FormatOf(id, codes.GetValueOrDefault(id)));
                }
            }
        }
    }

    /// <summary>The parts that a part refers to.</summary>
    private List<(string Id, string Kind, string Part)> Links(string part)
    {
        string folder = part[..(part.LastIndexOf('/') + 1)];
        return [.. Elements($"{folder}_rels/{part[folder.Length..]}.rels").Where(xml => xml["Target"] is not null).Select(xml => (
            xml["Id"] ?? "", (xml["Type"] ?? "").Split('/')[^1], xml["Target"] is ['/', .. string whole]
                ? whole
                : folder + xml["Target"]))];
    }

    private IEnumerable<XmlReader> Elements(string? part)
    {
        using XmlReader? xml = part is null ? null : Open(part);
        while (xml?.Read() == true)
        {
            if (xml.NodeType == XmlNodeType.Element)
            {
                yield return xml;
            }
        }
    }

    [GeneratedRegex("_x[0-9A-Fa-f]{4}_")]
    private static partial Regex Escape();

    [GeneratedRegex("""[\\_*].|"[^"]{0,255}"|\[[^\]]{0,255}\]""")]
    private static partial Regex Literals();
}
