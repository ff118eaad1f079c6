using System.Globalization;

namespace SaeFast.ML;

/// <summary>Reads a data view's columns of numbers, text, truth values and dates. Vectors are left out.</summary>
internal static class ViewReader
{
    public static void Read(IDataView view, string table, MemoryRun run, CancellationToken cancellation)
    {
        DataViewSchema.Column[] wanted = [.. view.Schema.Where(column => !column.IsHidden && column.Type is PrimitiveDataViewType)];
        using DataViewRowCursor cursor = view.GetRowCursor(wanted);
        (string Name, Func<(double, string?)> Read, List<(double Number, string? Text)> Cells)[] columns = [.. wanted
            .Select(column => (column.Name, Read: Reader(cursor, column), new List<(double, string?)>()))
            .Where(own => own.Read is not null)!];
        while (cursor.MoveNext())
        {
            cancellation.ThrowIfCancellationRequested();
            Array.ForEach(columns, column => column.Cells.Add(column.Read()));
        }

        foreach ((string name, _, List<(double Number, string? Text)> cells) in columns)
        {
            string?[]? texts = cells.Exists(cell => cell.Text is not null) ? [.. cells.Select(cell => cell.Text)] : null;
            run.Add(table, new(name, [.. cells.Select(cell => cell.Number)], texts), cells.Count);
        }
    }

    private static Func<(double, string?)>? Reader(DataViewRowCursor cursor, DataViewSchema.Column column)
    {
        Func<(double, string?)> As<T>(Func<T, (double, string?)> convert)
        {
            (ValueGetter<T> get, T value) = (cursor.GetGetter<T>(column), default!);
            return () =>
            {
                get(ref value);
                return convert(value);
            };
        }

        static (double, string?) Long(decimal whole) =>
            ((double)whole, Math.Abs(whole) < 1L << 53 ? null : whole.ToString(CultureInfo.InvariantCulture));
        return Type.GetTypeCode(column.Type.RawType) switch
        {
            _ when column.Type is KeyDataViewType => null,
            _ when column.Type is TextDataViewType => As<ReadOnlyMemory<char>>(text => (double.NaN, text.ToString())),
            TypeCode.Double => As<double>(value => (value, null)),
            TypeCode.Single => As<float>(value => (value, null)),
            TypeCode.Int64 => As<long>(value => Long(value)),
            TypeCode.UInt64 => As<ulong>(value => Long(value)),
            TypeCode.Int32 => As<int>(value => (value, null)),
            TypeCode.UInt32 => As<uint>(value => (value, null)),
            TypeCode.Int16 => As<short>(value => (value, null)),
            TypeCode.UInt16 => As<ushort>(value => (value, null)),
            TypeCode.SByte => As<sbyte>(value => (value, null)),
            TypeCode.Byte => As<byte>(value => (value, null)),
            TypeCode.Boolean => As<bool>(value => (double.NaN, value ? "TRUE" : "FALSE")),
            TypeCode.DateTime => As<DateTime>(value => (double.NaN, DateText.Of(value))),
            _ => null,
        };
    }
}
