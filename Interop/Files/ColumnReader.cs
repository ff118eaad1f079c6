namespace SaeFast.Files;

/// <summary>Gathers one column of a text file, a batch at a time.</summary>
internal abstract class ColumnReader(int index)
{
    public int Index => index;

    /// <summary>The number of rows in the current batch.</summary>
    public int Count { get; protected set; }

    /// <summary>Whether this is a draft that met a cell which it cannot judge without the rows before it.</summary>
    public bool IsSpoilt { get; protected set; }

    protected bool IsDraft { get; init; }

    /// <summary>The table's row that is being added.</summary>
    protected int Row => checked(Taken + Count);

    private int Taken { get; set; }

    /// <summary>Makes room for a batch of this many rows. It can still grow past that.</summary>
    public abstract void MakeRoom(int rows);

    public abstract void Add(ReadOnlySpan<char> cell);

    /// <summary>A reader for rows further on, which another thread can fill.</summary>
    public abstract ColumnReader NewDraft();

    public abstract void Append(ColumnReader draft);

    /// <summary>Hands the batch over, and starts a new one.</summary>
    public abstract Column Take();

    protected static void Grow<T>(ref T[] buffer, int rows)
    {
        if (rows > buffer.Length)
        {
            Array.Resize(ref buffer, (int)Math.Clamp(buffer.Length * 3L / 2, rows, Array.MaxLength));
        }
    }

    protected T[] Take<T>(ref T[] buffer)
    {
        T[] batch = buffer;
        Array.Resize(ref batch, Count);
        (buffer, Taken, Count) = ([], Row, 0);
        return batch;
    }
}
