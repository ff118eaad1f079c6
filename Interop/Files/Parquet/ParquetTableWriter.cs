using Parquet;
using Parquet.Schema;

namespace SaeFast.Files;

/// <summary>Writes a table as Parquet: text as strings, numbers as doubles, and missing values as nulls.</summary>
internal static class ParquetTableWriter
{
    private const int GroupRows = 1 << 17;

    public static void Write(Table table, Stream stream) => WriteAsync(table, stream).GetAwaiter().GetResult();

    private static async Task WriteAsync(Table table, Stream stream)
    {
        Column[] columns = [.. table.Columns.Select(column => (column as TextColumn)?.Typed() ?? column)];
        HashSet<string> taken = [.. columns.Select(column => column.Name)], used = [];
        DataField[] fields = [.. columns.Select((column, k) => new DataField(
            column.Name.Length > 0 && used.Add(column.Name) ? column.Name : FreeName(column.Name, k, taken),
            column is TextColumn ? typeof(string) : typeof(double),
            isNullable: true))];
        await using ParquetWriter writer = await ParquetWriter.CreateAsync(new ParquetSchema(fields), stream);
        for (int first = 0; first < table.RowCount; first += GroupRows)
        {
            using ParquetRowGroupWriter group = writer.CreateRowGroup();
            IEnumerable<int> rows = Enumerable.Range(first, Math.Min(GroupRows, table.RowCount - first));
            foreach ((Column column, DataField field) in columns.Zip(fields))
            {
                await (column is NumberColumn { Values: double[] values }
                    ? group.WriteAsync<double>(field,
                        rows.Select(row => double.IsFinite(values[row]) ? values[row] + 0.0 : (double?)null).ToArray())
                    : group.WriteAsync(field, [.. rows.Select(row => ((TextColumn)column)[row])]));
            }
        }
    }

    /// <summary>Parquet needs a name of its own for every column, so one that has none gets its place added.</summary>
    private static string FreeName(string name, int column, HashSet<string> taken) =>
        Invariant($"{name}_{column + 1}") is string longer && taken.Add(longer) ? longer : FreeName($"{name}_", column, taken);
}
