namespace SaeFast.Cli;

/// <summary>Commands as a user can paste them into a POSIX shell, or into a file of options.</summary>
internal static class Shell
{
    private const int Width = 90;

    public static string Quote(string word) =>
        word.Length > 0 && word.All(c => char.IsLetterOrDigit(c) || "-_./,:=+".Contains(c)) ? word
        : !word.Any("\"$`\\!".Contains) ? $"\"{word}\""
        : $"'{word.Replace("'", "'\"'\"'")}'";

    /// <summary>The command that gives a job these options.</summary>
    public static string Command(Job job, Dictionary<string, string> values)
    {
        List<string> lines = [$"saefast {job.Name}"];
        foreach ((string name, string value) in values)
        {
            string words = job.Options.FirstOrDefault(option => option.Name == name)?.Kind switch
            {
                OptionKind.Operand => Quote(value),
                OptionKind.Flag => $"--{name}",
                _ => $"--{name}{(value is ['-' or '@', _, ..] ? '=' : ' ')}{Quote(value)}",
            };
            lines.AddRange(lines[^1].Length + words.Length > Width ? [" "] : []);
            lines[^1] += $" {words}";
        }

        return string.Join(" \\\n", lines);
    }
}
