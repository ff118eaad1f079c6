using System.Globalization;

namespace SaeFast.Testing;

/// <summary>A plain CSV table with no commas in its cells, read without the product's own reader.</summary>
internal sealed class Sheet(string[] names, string[][] rows)
{
    public string[] Names => names;

    public string[][] Rows => rows;

    public static Sheet Parse(string text)
    {
        string[][] lines = [.. text.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line.Replace("\"", "").Split(','))];
        return new Sheet(lines[0], lines[1..]);
    }

    public static Sheet Read(string path) => Parse(File.ReadAllText(path));

    /// <summary>A file of the California schools example.</summary>
    public static Sheet Schools(string name) => Read(Repository.PathOf("examples", "schools", name));

    public static string Text(double value) => value.ToString(CultureInfo.InvariantCulture);

    public string[] Texts(string name) => [.. rows.Select(row => row[Array.IndexOf(names, name)])];

    public double[] Numbers(string name) =>
        [.. Texts(name).Select(text => text is "" or "NA" ? double.NaN : double.Parse(text, CultureInfo.InvariantCulture))];

    /// <summary>Each row's place among these labels.</summary>
    public int[] Indices(string name, string[] labels) => [.. Texts(name).Select(text => Array.IndexOf(labels, text))];

    public int[] Indices(string name) => Indices(name, [.. Texts(name).Distinct()]);

    public Sheet Where(string name, string value) => new(names, [.. rows.Where(row => row[Array.IndexOf(names, name)] == value)]);

    /// <summary>The same table with one column's cells changed, given each cell and its row.</summary>
    public Sheet With(string name, Func<string, int, string> change) => new(
        names, [.. rows.Select((row, k) => row.Select((cell, j) => names[j] == name ? change(cell, k) : cell).ToArray())]);

    public override string ToString() => string.Concat(rows.Prepend(names).Select(row => string.Join(',', row) + "\n"));
}
