using System.Globalization;

namespace SaeFast.Jobs;

/// <summary>What a front end has to do about an option.</summary>
internal enum OptionKind
{
    /// <summary>Pass its text on.</summary>
    Value,

    /// <summary>Pass "true" if it is present.</summary>
    Flag,

    /// <summary>Open the table that it names, when the job asks.</summary>
    Input,
}

/// <summary>A setting of a job, under the name that every front end uses.</summary>
/// <param name="Name">The name, without dashes in front.</param>
/// <param name="Placeholder">What stands for its value in a help text.</param>
/// <param name="Help">One or two sentences.</param>
internal abstract record Option(string Name, string Placeholder, string Help)
{
    public OptionKind Kind { get; init; }

    public bool IsRequired { get; init; }

    public static Option<string> Input(string name, string help) => Text(name, "FILE", help) with { Kind = OptionKind.Input };

    public static Option<string> Column(string name, string help) => Text(name, "COL", help);

    public static Option<string> Text(string name, string placeholder, string help) =>
        new(name, placeholder, help, text => text.Trim().Length > 0 ? text : throw new InputException($"--{name} is empty."));

    /// <summary>Distinct names with commas between them.</summary>
    public static Option<string[]> Names(string name, string placeholder, string help) => new(name, placeholder, help, text =>
    {
        string[] names = text.Split(',', StringSplitOptions.TrimEntries);
        return names.Contains("") || names.Distinct().Count() < names.Length
            ? throw Refusal(name, "distinct names with commas between them", text)
            : names;
    });

    public static Option<bool> Flag(string name, string help) =>
        new(name, "", help, text => bool.TryParse(text, out bool value) ? value : throw Refusal(name, "true or false", text))
        {
            Kind = OptionKind.Flag,
        };

    public static Option<double> Number(string name, string help, string rule, Func<double, bool> valid) => new(name, "X", help, text =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && Math.Abs(value) <= 1e60 && valid(value)
            ? value
            : throw Refusal(name, text.Contains(',') ? $"{rule}, written with a decimal point" : rule, text));

    public static Option<double> Positive(string name, string help) => Number(name, help, "a positive number", value => value > 0);

    public static Option<long> Whole(string name, string help) => new(name, "N", help, text =>
        long.TryParse(text, CultureInfo.InvariantCulture, out long value) ? value : throw Refusal(name, "a whole number", text));

    public static Option<int> Count(string name, string help, int least, int most = int.MaxValue) => new(name, "N", help, text =>
        int.TryParse(text, CultureInfo.InvariantCulture, out int value) && value >= least && value <= most
            ? value
            : throw Refusal(name, Invariant($"a whole number from {least} to {most}"), text));

    public static Option<T> Choice<T>(string name, string help, params (string Name, T Value)[] choices)
    {
        string[] names = Array.ConvertAll(choices, choice => choice.Name);
        return new(name, string.Join('|', names), help, text => Array.IndexOf(names, text.Trim().ToLowerInvariant()) is int k and >= 0
            ? choices[k].Value
            : throw Refusal(name, $"one of {string.Join(", ", names)}", text));
    }

    public static InputException Refusal(string name, string rule, string text) => new($"--{name} must be {rule}, not {Phrases.Quote(text)}.");

    /// <summary>The value that a text stands for.</summary>
    /// <exception cref="InputException">It stands for none.</exception>
    public abstract object? Read(string text);

    public sealed override string ToString() => $"--{Name}";
}

/// <summary>An option whose value is a <typeparamref name="T"/>.</summary>
internal sealed record Option<T>(string Name, string Placeholder, string Help, Func<string, T> Parse) : Option(Name, Placeholder, Help)
{
    public T Default { get; private init; } = default!;

    public Option<T> Required => this with { IsRequired = true };

    /// <summary>The same option with a default, which its help then states.</summary>
    public Option<T> Or(string text) => this with { Default = Parse(text), Help = $"{Help} Default: {text}." };

    public Option<T> Or(double number) => Or(Invariant($"{number}"));

    public override object? Read(string text) => Parse(text);
}
