namespace SaeFast.Files;

/// <summary>The table on one sheet of a workbook.</summary>
internal sealed class SheetTable(string name, StoredColumn[] columns, List<int> rowNumbers, char? decimalMark, Action<string> warn)
    : MemoryTable(name, columns, rowNumbers.Count, decimalMark, warn)
{
    private const int MostCells = 200_000_000;

    public override string Advice => " A workbook drops the leading zeros of a number, so format a column of codes as text.";

    /// <summary>Reads the sheet that is named after the path, else that of --sheet, else the only one that has the key column.</summary>
    public static SheetTable Open(
        Workbook book, string? named, string keyColumn, ReadOptions options, Action<string> warn, CancellationToken cancellation)
    {
        Header[] headers = book.Guarded<Header[]>(() =>
            [.. Candidates(book, named, options.Sheet).Select(sheet => FindHeader(book, sheet, keyColumn)).OfType<Header>()]);
        Header[] keyed = headers.Any(header => header.HasKey) ? [.. headers.Where(header => header.HasKey)] : headers;
        string Choice() => Phrases.List([.. keyed.Select(header => Phrases.Quote(header.Sheet.Name))]);
        Header chosen = keyed is [Header only] ? only : throw new InputException(keyed.Length == 0
            ? $"{book.Name} is empty."
            : $"{book.Name} has several sheets {(keyed[0].HasKey || keyColumn == "" ? "that could be meant" : "but none with a column "
                + Phrases.Quote(keyColumn))}: {Choice()}. Name one with --sheet, or after the path, as {book.Name}#{keyed[0].Sheet.Name}.");
        string name = book.Sheets.Count > 1 ? $"{book.Name}#{chosen.Sheet.Name}" : book.Name;
        List<int> rowNumbers = [];
        return new(name, book.Guarded(() => Load(book, chosen, rowNumbers, cancellation)), rowNumbers, options.DecimalMark, warn);
    }

    protected override int NumberOf(int row) => rowNumbers[row];

    /// <summary>Excel keeps 15 digits.</summary>
    protected override double ExactBelow(int column) => 1e15;

    private static IEnumerable<SheetEntry> Candidates(Workbook book, string? named, string? general)
    {
        if ((named ?? general) is not string wanted)
        {
            return book.Sheets.Where(sheet => sheet.IsVisible);
        }

        SheetEntry? found = book.Sheets.Find(sheet => Labels.NameAlike(sheet.Name, wanted))
            ?? (int.TryParse(wanted, out int number) ? book.Sheets.ElementAtOrDefault(number - 1) : null);
        return found is not null ? [found] : throw new InputException($"{book.Name} has no sheet {Phrases.Quote(wanted)}. "
            + Phrases.Suggest(wanted, book.Sheets.Select(sheet => sheet.Name), "sheets"));
    }

    private static Header? FindHeader(Workbook book, SheetEntry sheet, string keyColumn)
    {
        SheetCell[][] rows = [.. SheetRows.Read(book, sheet).Take(HeaderSearch.MostRows).Select(row => row.Cells.ToArray())];
        int width = rows.Select(cells => cells[^1].Column + 1).DefaultIfEmpty().Max();
        string[][] texts = Array.ConvertAll(rows, cells =>
        {
            string[] row = [.. Enumerable.Repeat("", width)];
            Array.ForEach(cells, cell => row[cell.Column] = cell.Text ?? NumberText.AsCode(cell.Number));
            return row;
        });
        (int best, (bool hasKey, _)) = HeaderSearch.Best(texts, keyColumn);
        return best < 0 ? null : new(sheet, best, texts[best], hasKey);
    }

    /// <summary>A column with neither a name nor a value is left out.</summary>
    private static StoredColumn[] Load(Workbook book, Header header, List<int> rowNumbers, CancellationToken cancellation)
    {
        List<(double[]? Numbers, string?[]? Texts)> columns = [.. header.Names.Select(_ => ((double[]?)null, (string?[]?)null))];
        (int room, long held) = (1 << 8, 0);
        T[] Grown<T>(T[]? values, T empty)
        {
            Limits.Require(held += room - (values?.Length ?? 0), MostCells, $"{book.Name} needs", "cells", "Save the table as Parquet.");
            T[] larger = new T[room];
            Array.Fill(larger, empty);
            values?.CopyTo(larger, 0);
            return larger;
        }

        foreach ((int number, List<SheetCell> cells) in SheetRows.Read(book, header.Sheet).Skip(header.Row + 1))
        {
            cancellation.ThrowIfCancellationRequested();
            if (rowNumbers.Count == room)
            {
                room += room / 2;
                columns = columns.ConvertAll(
                    own => (own.Numbers is null ? null : Grown(own.Numbers, double.NaN), own.Texts is null
                        ? null
                        : Grown(own.Texts, null)));
            }

            columns.AddRange(Enumerable.Repeat<(double[]?, string?[]?)>(default, Math.Max(0, cells[^1].Column + 1 - columns.Count)));
            foreach (SheetCell cell in cells)
            {
                (double[]? numbers, string?[]? texts) = columns[cell.Column];
                if (!double.IsNaN(cell.Number))
                {
                    (numbers ??= Grown(null, double.NaN))[rowNumbers.Count] = cell.Number;
                }

                if (cell.Text is not null)
                {
                    (texts ??= Grown<string?>(null, null))[rowNumbers.Count] = cell.Text;
                }

                columns[cell.Column] = (numbers, texts);
            }

            rowNumbers.Add(number);
        }

        return [.. columns.Select((own, k) => new StoredColumn(header.Names.ElementAtOrDefault(k) ?? "", own.Numbers, own.Texts))
            .Where(column => column is not { Name: "", Numbers: null, Texts: null })];
    }

    private sealed record Header(SheetEntry Sheet, int Row, string[] Names, bool HasKey);
}
