using System.Buffers;

namespace SaeFast.Jobs;

/// <summary>Gathers one column of a table, a batch at a time.</summary>
internal abstract class ColumnReader(int index) : CellSink(index)
{
    /// <summary>The number of rows in the current batch.</summary>
    public int Count { get; protected set; }

    /// <summary>Whether this is a draft that met a cell which it cannot judge without the rows before it.</summary>
    public bool IsSpoilt { get; protected set; }

    protected bool IsDraft { get; init; }

    /// <summary>The table's row that is being added.</summary>
    protected int Row => checked(Taken + Count);

    protected int Taken { get; set; }

    /// <summary>Makes room for a batch of this many rows. It can still grow past that.</summary>
    public abstract void MakeRoom(int rows);

    /// <summary>Adds its own column's cells of some rows of text.</summary>
    public virtual void AddAll(CellBlock block)
    {
        for (int row = 0; row < block.Rows; row++)
        {
            Add(block.Read(row, Index));
        }
    }

    /// <summary>A reader for rows further on, which another thread can fill.</summary>
    public abstract ColumnReader NewDraft();

    public abstract void Append(ColumnReader draft);

    /// <summary>Hands over this many of the rows so far. The next batch may overwrite them.</summary>
    public abstract Column Take(int rows);
}

/// <summary>A column's buffers. A long table goes through the same few, so that it leaves no garbage.</summary>
internal abstract class ColumnReader<T>(int index) : ColumnReader(index)
{
    private T[] batch = [];
    private int handedOver;

    protected T[] Buffer { get; private set; } = [];

    public sealed override void MakeRoom(int rows)
    {
        if (rows > Buffer.Length)
        {
            int length = (int)Math.Clamp(Buffer.Length * 3L / 2, rows, Array.MaxLength);
            T[] larger = IsDraft ? ArrayPool<T>.Shared.Rent(length) : GC.AllocateUninitializedArray<T>(length);
            Buffer.AsSpan(0, Count).CopyTo(larger);
            Buffer = larger;
        }
    }

    /// <summary>Ends a draft, once it has been appended.</summary>
    protected void Release()
    {
        ArrayPool<T>.Shared.Return(Buffer);
        Buffer = [];
    }

    protected T[] TakeValues(int rows)
    {
        if (rows == Buffer.Length)
        {
            (batch, Buffer) = (Buffer, batch);
        }
        else
        {
            batch = batch.Length == rows ? batch : GC.AllocateUninitializedArray<T>(rows);
            Buffer.AsSpan(handedOver, rows).CopyTo(batch);
            handedOver += rows;

            // Whole batches are all taken before more rows are added, so only the last moves the rest to the front.
            if (Count < 2L * rows)
            {
                Buffer.AsSpan(handedOver, Count - rows).CopyTo(Buffer);
                handedOver = 0;
            }
        }

        (Taken, Count) = (Taken + rows, Count - rows);
        return batch;
    }
}
