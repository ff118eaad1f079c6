namespace SaeFast.ML;

/// <summary>A result table as a data view.</summary>
internal sealed class TableView : IDataView
{
    private readonly Table table;

    public TableView(Table table)
    {
        DataViewSchema.Builder builder = new();
        foreach (Column column in table.Columns)
        {
            builder.AddColumn(column.Name, column is TextColumn ? TextDataViewType.Instance : NumberDataViewType.Double);
        }

        (this.table, Schema) = (table, builder.ToSchema());
    }

    public bool CanShuffle => false;

    public DataViewSchema Schema { get; }

    public long? GetRowCount() => table.RowCount;

    public DataViewRowCursor GetRowCursor(IEnumerable<DataViewSchema.Column> columnsNeeded, Random? rand = null) => new Cursor(this);

    public DataViewRowCursor[] GetRowCursorSet(IEnumerable<DataViewSchema.Column> columnsNeeded, int n, Random? rand = null) =>
        [new Cursor(this)];

    private sealed class Cursor(TableView view) : DataViewRowCursor
    {
        private int row = -1;

        public override long Position => row < view.table.RowCount ? row : -1;

        public override long Batch => 0;

        public override DataViewSchema Schema => view.Schema;

        public override bool MoveNext() => (row = Math.Min(row + 1, view.table.RowCount)) < view.table.RowCount;

        public override bool IsColumnActive(DataViewSchema.Column column) => true;

        public override ValueGetter<DataViewRowId> GetIdGetter() => (ref id) => id = new((ulong)row, 0);

        public override ValueGetter<TValue> GetGetter<TValue>(DataViewSchema.Column column) => view.table.Columns[column.Index] switch
        {
            TextColumn text => (Delegate)new ValueGetter<ReadOnlyMemory<char>>((ref value) => value = text[row].AsMemory()),
            Column numbers => new ValueGetter<double>((ref value) => value = ((NumberColumn)numbers).Values[row]),
        } as ValueGetter<TValue> ?? throw new InvalidOperationException($"The column {column.Name} is of the type {column.Type}.");
    }
}
