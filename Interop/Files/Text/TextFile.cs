using System.Buffers;
using System.Runtime.InteropServices;
using System.Text.Unicode;

namespace SaeFast.Files;

/// <summary>A run of whole rows of a file: its bytes, and the number of lines before it and in it.</summary>
internal sealed record Section(long Start, long End, int LinesBefore, int Lines);

/// <summary>A text file whose encoding is known, and which can be read any number of times.</summary>
internal sealed class TextFile
{
    private const int ChunkBytes = 1 << 16, SectionBytes = 1 << 20;

    private readonly InputFile file;
    private readonly Encoding encoding;

    /// <param name="file">The file.</param>
    /// <param name="codePage">What to read it as if it is not Unicode.</param>
    /// <param name="warn">Takes the warning that a code page had to be assumed.</param>
    public TextFile(InputFile file, Encoding? codePage, Action<string> warn)
    {
        this.file = file;
        using Stream stream = file.Open();
        byte[] chunk = new byte[ChunkBytes];
        Encoding? wide = WideEncoding(file.Start());
        bool isUtf8 = Scan(stream, chunk, isWide: wide is not null);
        encoding = wide ?? (isUtf8 ? Encoding.UTF8 : codePage ?? ReadOptions.AssumedCodePage);
        IsAssumed = wide is null && !isUtf8 && codePage is null;
        if (IsAssumed)
        {
            warn(ReadOptions.Assumption(Path));
        }
        else if (encoding == codePage)
        {
            RequireDecodable();
        }
    }

    public string Path => file.Name;

    /// <summary>Whether its code page had to be assumed.</summary>
    public bool IsAssumed { get; }

    /// <summary>The file, cut where no quotation is open, so that threads can share it. Only the first section is short.</summary>
    public List<Section> Sections { get; } = [];

    /// <summary>False if a stray quotation mark or rare line feeds left a section too long to hold in memory.</summary>
    public bool HasEvenSections => Sections.TrueForAll(section => section.End - section.Start <= 16 * SectionBytes);

    public Section Whole => new(0, Sections[^1].End, 0, Sections[^1].LinesBefore + Sections[^1].Lines);

    public StreamReader Open(Section section)
    {
        Stream stream = file.Open();
        if (section.End - section.Start < Whole.End)
        {
            using Stream whole = stream;
            stream = new PooledSlice(whole, section.Start, checked((int)(section.End - section.Start)));
        }

        return new(stream, encoding, detectEncodingFromByteOrderMarks: section.Start == 0, ChunkBytes / 4);
    }

    /// <summary>The last few thousand characters. The first of them may be garbled.</summary>
    public string End()
    {
        using Stream stream = file.Open();
        stream.Position = Math.Max(0, Whole.End - ChunkBytes) & ~1;
        byte[] bytes = new byte[Whole.End - stream.Position];
        stream.ReadExactly(bytes);
        Encoding lenient = (Encoding)encoding.Clone();
        lenient.DecoderFallback = DecoderFallback.ReplacementFallback;
        return lenient.GetString(bytes);
    }

    /// <summary>UTF-16 shows by its mark, or else by the zero in every other byte of Latin text.</summary>
    private static UnicodeEncoding? WideEncoding(ReadOnlySpan<byte> start) => start switch
    {
        [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => new UnicodeEncoding(bigEndian: false, byteOrderMark: true),
        [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => new UnicodeEncoding(bigEndian: true, byteOrderMark: true),
        _ => null,
    };

    /// <summary>Finds the sections, and tells whether the file is valid UTF-8.</summary>
    private bool Scan(Stream stream, byte[] chunk, bool isWide)
    {
        (bool valid, int lines, long quotes, int carried) = (true, 0, 0, 0);
        Section last = new(0, 0, 0, 0);
        for (int read; (read = stream.Read(chunk, carried, chunk.Length - carried)) > 0;)
        {
            Span<byte> bytes = chunk.AsSpan(0, carried + read);
            if (isWide ? MemoryMarshal.Cast<byte, ushort>(bytes).Contains((ushort)0) : bytes.Contains((byte)0))
            {
                throw new InputException($"{Path} is not a text file. Save it as CSV.");
            }

            (lines, quotes) = (lines + bytes.Count((byte)'\n'), quotes + bytes.Count((byte)'"'));
            Span<byte> open = bytes[(bytes.LastIndexOf((byte)'\n') + 1)..];
            bool due = !isWide && bytes.Length == chunk.Length && (last.End == 0 || stream.Position - last.End >= SectionBytes);
            if (due && open.Length < bytes.Length && (quotes - open.Count((byte)'"')) % 2 == 0)
            {
                Cut(stream.Position - open.Length);
            }

            // A character that the chunk may have cut is carried over to the next.
            int tail = bytes.LastIndexOfAnyExceptInRange((byte)0x80, (byte)0xBF);
            carried = !isWide && tail >= 0 && bytes[tail] >= 0xC0 && bytes.Length - tail <= 4 ? bytes.Length - tail : 0;
            valid = valid && Utf8.IsValid(bytes[..^carried]);
            bytes[^carried..].CopyTo(chunk);
        }

        Cut(stream.Position);
        return valid && Utf8.IsValid(chunk.AsSpan(0, carried));

        void Cut(long end)
        {
            int before = last.LinesBefore + last.Lines;
            Sections.Add(last = new Section(last.End, end, before, lines - before));
        }
    }

    private void RequireDecodable()
    {
        try
        {
            using StreamReader reader = Open(Whole);
            char[] text = new char[ChunkBytes / 4];
            while (reader.Read(text) > 0)
            {
                // The decoder refuses a byte that the code page lacks.
            }
        }
        catch (DecoderFallbackException)
        {
            throw new InputException($"{Path} is not in the code page that --encoding names.");
        }
    }

    /// <summary>Part of a stream, in a borrowed buffer.</summary>
    private sealed class PooledSlice : MemoryStream
    {
        private byte[]? buffer;

        public PooledSlice(Stream source, long start, int length)
            : this(ArrayPool<byte>.Shared.Rent(length), length)
        {
            source.Position = start;
            source.ReadExactly(buffer.AsSpan(0, length));
        }

        private PooledSlice(byte[] buffer, int length)
            : base(buffer, 0, length, writable: false) => this.buffer = buffer;

        protected override void Dispose(bool disposing)
        {
            if (Interlocked.Exchange(ref buffer, null) is byte[] borrowed)
            {
                ArrayPool<byte>.Shared.Return(borrowed);
            }

            base.Dispose(disposing);
        }
    }
}
