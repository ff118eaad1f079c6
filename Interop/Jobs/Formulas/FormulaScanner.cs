using System.Globalization;

namespace SaeFast.Jobs;

/// <summary>Reads a formula's names, numbers and symbols, and words the faults in it.</summary>
internal sealed class FormulaScanner(string text, string option)
{
    private const int MostDepth = 50;

    private int depth;

    public int Position { get; private set; }

    public bool AtEnd => Rest.IsEmpty;

    private ReadOnlySpan<char> Rest => text.AsSpan(Position).TrimStart();

    public string Since(int start) => text[start..Position].Trim();

    /// <summary>Takes the first of these symbols that comes next, if any does.</summary>
    public string? Take(params ReadOnlySpan<string> symbols)
    {
        foreach (string symbol in symbols)
        {
            if (Rest.StartsWith(symbol, StringComparison.Ordinal))
            {
                Advance(symbol.Length);
                return symbol;
            }
        }

        return null;
    }

    public void Expect(string symbol)
    {
        if (Take(symbol) is null)
        {
            throw Unexpected($"'{symbol}'");
        }
    }

    /// <summary>Takes a name, which backticks may enclose, if one comes next.</summary>
    public string? TakeName()
    {
        ReadOnlySpan<char> rest = Rest;
        if (rest is ['`', ..])
        {
            int length = rest[1..].IndexOf('`');
            return length > 0 ? Advance(length + 2)[1..^1] : throw Fault("A name in backticks is empty or not closed.");
        }

        int end = 0;
        while (end < rest.Length && IsInName(rest[end]) && (end > 0 || char.IsLetter(rest[0]) || rest[0] == '_'))
        {
            end++;
        }

        return end > 0 ? Advance(end) : null;
    }

    /// <summary>Takes a text in single or double quotes, if one comes next.</summary>
    public string? TakeText()
    {
        ReadOnlySpan<char> rest = Rest;
        return rest is not ['"' or '\'', ..] ? null
            : rest[1..].IndexOf(rest[0]) is int length and > 0 ? Accents.Compose(Advance(length + 2).AsSpan()[1..^1].Trim()).ToString()
            : throw Fault("A text in quotes is empty or not closed.");
    }

    /// <summary>Takes the longest number that comes next, if one does.</summary>
    public double? TakeNumber()
    {
        ReadOnlySpan<char> rest = Rest;
        int end = 0;
        while (end < rest.Length && (IsInName(rest[end]) || (end > 0 && rest[end] is '+' or '-' && rest[end - 1] is 'e' or 'E')))
        {
            end++;
        }

        const NumberStyles Unsigned = NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;
        if (!double.TryParse(rest[..end], Unsigned, CultureInfo.InvariantCulture, out double value) || !double.IsFinite(value))
        {
            return null;
        }

        Advance(end);
        return value;
    }

    /// <summary>Parses something that can hold more of its own kind, to a limited depth.</summary>
    public T Nested<T>(Func<T> parse)
    {
        T result = ++depth <= MostDepth ? parse() : throw Fault(Invariant($"It is nested more than the limit of {MostDepth} deep."));
        depth--;
        return result;
    }

    public InputException Unexpected(string wanted) => Fault(AtEnd
        ? $"It ends where {wanted} should follow."
        : $"{Phrases.Quote(Rest.ToString())} stands where {wanted} should. A name with spaces or symbols goes in backticks: `my name`.");

    public InputException Fault(string problem) => new($"{option} {Phrases.Quote(text)}: {problem}");

    private static bool IsInName(char c) =>
        char.IsLetterOrDigit(c) || c is '_' or '.' || char.GetUnicodeCategory(c) == UnicodeCategory.NonSpacingMark;

    private string Advance(int length)
    {
        Position = text.Length - Rest.Length + length;
        return text[(Position - length)..Position];
    }
}
