using System.Text;

namespace SaeFast.Cli;

/// <summary>A text in a table, with its class in report.css.</summary>
internal readonly record struct Cell(string Text, string? Style = null);

/// <summary>A report as it is put together. Every text that it is given is escaped, except where a parameter is called html.</summary>
internal sealed class Page(string title)
{
    /// <summary>What marks a file as a report.</summary>
    public const string Generator = "<meta name=\"generator\" content=\"SaeFast";

    private const int MostRows = 100_000, MostOpenWarnings = 12;

    private readonly StringBuilder body = new();
    private readonly List<string> sections = [];

    public void Section(string name)
    {
        sections.Add(name);
        Add(Invariant($"<h2 id=\"s{sections.Count}\">{Html.Escape(name)}</h2>"));
    }

    public void Heading(string text) => Add($"<h3>{Html.Escape(text)}</h3>");

    public void Lead(string text) => Add($"<p class=\"lead\">{Html.Prose(text)}</p>");

    public void Say(string text) => Add($"<p>{Html.Prose(text)}</p>");

    public void Add(string html) => body.Append(html).Append('\n');

    /// <summary>Figures side by side under a heading, if there are any.</summary>
    public void Figures(string? heading, string? text, IEnumerable<string> html)
    {
        if (string.Concat(html) is [_, ..] figures)
        {
            Add($"<section>{(heading is null ? "" : $"<h3>{Html.Escape(heading)}</h3>")}");
            Add(text is null ? "" : $"<p>{Html.Escape(text)}</p>");
            Add($"<div class=\"figures\">{figures}</div></section>");
        }
    }

    public void Warnings(IReadOnlyList<string> warnings, string otherwise)
    {
        static string List(IEnumerable<string> items) =>
            $"<ul class=\"warnings\">{string.Concat(items.Select(item => $"<li>{Html.Prose(item)}</li>"))}</ul>";
        Add(warnings.Count == 0 ? $"<p class=\"clear\">{Html.Escape(otherwise)}</p>" : List(warnings.Take(MostOpenWarnings)));
        if (warnings.Count > MostOpenWarnings)
        {
            Add(Invariant(
                $"<details><summary>{warnings.Count - MostOpenWarnings} more</summary>{List(warnings.Skip(MostOpenWarnings))}</details>"));
        }
    }

    /// <summary>A small table, whose first row is its header and whose first column names its rows.</summary>
    public void Facts(IEnumerable<IEnumerable<string>> rows) => Facts(rows.Select(row => row.Select(text => new Cell(text))), "");

    /// <summary>The same with styles, which are classes of report.css.</summary>
    public void Facts(IEnumerable<IEnumerable<Cell>> rows, string style)
    {
        static string Element(string tag, Cell cell) =>
            $"<{tag}{(cell.Style is null ? "" : $" class=\"{cell.Style}\"")}>{Html.Escape(cell.Text)}";
        IEnumerable<string> lines = rows.Select(
            (row, r) => $"<tr>{string.Concat(row.Select((cell, k) => Element(r == 0 || k == 0 ? "th" : "td", cell)))}</tr>");
        Add($"<div class=\"wide\"><table class=\"{$"facts {style}".TrimEnd()}\">{string.Concat(lines)}</table></div>");
    }

    /// <summary>Topics, each with a sentence or two.</summary>
    public void Topics(IEnumerable<(string Topic, string Text)> topics) =>
        Add($"<dl>{string.Concat(topics.Select(own => $"<dt>{Html.Escape(own.Topic)}</dt><dd>{Html.Prose(own.Text)}</dd>"))}</dl>");

    /// <summary>A run's further table, in a section of its own and under its conclusion.</summary>
    public void Show(TableFigure figure)
    {
        static Cell[] Cells(Column column) => column is TextColumn text
            ? [new(column.Name, "text"), .. text.Codes.Select((_, row) => new Cell(text[row] ?? "", "text"))]
            : [new(column.Name), .. AlignedTable.Numbers((NumberColumn)column).Select(number => new Cell(number))];
        Cell[][] columns = [.. figure.Table.Columns.Select(Cells)];
        Section(figure.Title);
        Say(figure.Text);
        Facts(Enumerable.Range(0, figure.Table.RowCount + 1).Select(row => columns.Select(cells => cells[row])), "further");
    }

    /// <summary>A table that can be sorted and searched. Columns with no values are left out.</summary>
    public void Results(Table table, Func<string, bool> isShown)
    {
        Column[] columns = [.. table.Columns.Where(column =>
            isShown(column.Name) && Enumerable.Range(0, column.Count).Any(row => !column.IsMissing(row)))];
        string[][] cells = Array.ConvertAll(columns, column => column is TextColumn text
            ? text.Levels.Select(Html.Escape).ToArray() is string[] levels
                ? Array.ConvertAll(text.Codes, code => code < 0 ? "" : levels[code])
                : []
            : [.. AlignedTable.Numbers((NumberColumn)column)]);
        IEnumerable<string> right = columns.Index().Where(own => own.Item is NumberColumn)
            .Select(own => Invariant($"#results td:nth-child({own.Index + 1})"));
        Add($"<style>{string.Join(',', right.Append("#results .number"))}{{text-align:right}}</style>");
        Add("<p class=\"tools\" hidden><input id=\"search\" type=\"search\" placeholder=\"Search\" aria-label=\"Search the table\">");
        Add("<span id=\"count\" role=\"status\"></span><button id=\"more\">Show more</button></p>");
        Add("<div class=\"wide\"><table id=\"results\"><thead><tr>");
        Array.ForEach(columns, own =>
            body.Append($"<th{(own is NumberColumn ? " class=\"number\"" : "")}><button>{Html.Escape(own.Name)}</button>"));
        Add("<tbody>");
        for (int row = 0; row < Math.Min(MostRows, table.RowCount); row++)
        {
            body.Append("<tr>");
            Array.ForEach(cells, own => body.Append("<td>").Append(own[row]));
        }

        Add("</table></div>");
        Say((table.RowCount > MostRows ? Invariant($"These are the first {MostRows:N0} rows. ") : "")
            + "--out writes every row, column and digit.");
    }

    /// <summary>The page's policy lets it load nothing, whatever it holds.</summary>
    public void Write(Stream stream)
    {
        using StreamWriter writer = new(stream, new UTF8Encoding(false), leaveOpen: true);
        string links = string.Concat(sections.Select((name, k) => Invariant($"<a href=\"#s{k + 1}\">{Html.Escape(name)}</a>")));
        writer.Write($"""
            <!DOCTYPE html>
            <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy"
              content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:">
            {Generator} {Job.Version}"><link rel="icon" href="data:,"><title>{Html.Escape(title)}</title>
            <style>{Resource("report.css")}</style><script>{Resource("report.js")}</script></head>
            <body><header><p>SaeFast {Job.Version}</p><h1>{Html.Escape(title)}</h1><nav>{links}</nav></header><main>

            """);
        writer.Write(body);
        writer.Write("</main></body></html>\n");
    }

    private static string Resource(string name)
    {
        using StreamReader reader = new(typeof(Page).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }
}
