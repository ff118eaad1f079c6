using System.Text;

namespace SaeFast.Cli;

/// <summary>Options from a file that is named as @FILE.</summary>
/// <remarks>
/// Spaces and line ends separate words, quotation marks keep them together, and # at the start of a word begins a comment.
/// </remarks>
internal static class OptionFile
{
    /// <summary>The arguments with each @FILE replaced by its words, which are not expanded again.</summary>
    public static string[] Expand(string[] arguments) => [.. arguments.SelectMany(word => word is ['@', _, ..] ? Read(word[1..]) : [word])];

    /// <summary>The files that <see cref="Expand"/> reads.</summary>
    public static IEnumerable<string> Paths(string[] arguments) => arguments.Where(word => word is ['@', _, ..]).Select(word => word[1..]);

    public static List<string> Split(string line, string place)
    {
        List<string> words = [];
        StringBuilder? word = null;
        char? quote = null;
        foreach (char c in line + " ")
        {
            if (c == quote)
            {
                quote = null;
            }
            else if (quote is null && (c == '"' || (c == '\'' && (word is null || word is [.., '=']))))
            {
                (quote, word) = (c, word ?? new StringBuilder());
            }
            else if (quote is null && c == '#' && word is null)
            {
                break;
            }
            else if (quote is not null || !char.IsWhiteSpace(c))
            {
                (word ??= new StringBuilder()).Append(c);
            }
            else if (word is not null)
            {
                words.Add(word.ToString());
                word = null;
            }
        }

        // A command pasted from a script has a backslash at the end of each line.
        return quote is not null ? throw new InputException($"{place}: a quotation mark is not closed.")
            : words is [.., "\\"] ? words[..^1]
            : words;
    }

    private static List<string> Read(string path)
    {
        using InputFile input = InputFile.At(path);
        TextFile file = new(input, null, _ => throw new InputException($"{path} is not Unicode. Save it as UTF-8."));
        using StreamReader reader = file.Open(file.Whole);
        List<string> words = [];
        for (int number = 1; reader.ReadLine() is string line; number++)
        {
            words.AddRange(Split(line, Invariant($"{path}, line {number}")));
        }

        return words;
    }
}
