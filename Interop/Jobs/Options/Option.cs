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

    /// <summary>The same for several tables, with commas between their names.</summary>
    Inputs,

    /// <summary>The same for the job's main table, which a command line gives first and without the option's name.</summary>
    Operand,

    /// <summary>Write the job's further table of this name where the option says.</summary>
    Output,
}

/// <summary>A setting of a job, under the name that every front end uses.</summary>
/// <param name="name">The name, without dashes in front.</param>
/// <param name="placeholder">What stands for its value in a help text.</param>
/// <param name="help">One or two sentences.</param>
/// <param name="read">Gives the value that a text stands for, or throws an <see cref="InputException"/>.</param>
internal abstract class Option(string name, string placeholder, string help, Func<string, object> read)
{
    public string Name => name;

    public string Placeholder => placeholder;

    public string Help => Default is null ? help : $"{help} Default: {Default}.";

    /// <summary>The text that counts if the option is not given.</summary>
    public string? Default { get; protected set; }

    public OptionKind Kind { get; private set; }

    public bool IsRequired { get; protected set; }

    public static Option<string> Input(string name, string help) => Text(name, "FILE", help).As<string>(OptionKind.Input);

    public static Option<string[]> Inputs(string name, string help) => Names(name, "FILE", help).As<string[]>(OptionKind.Inputs);

    /// <summary>One or more of an option's values, with commas between them.</summary>
    public static Option<T[]> Several<T>(Option<T> one) => new(one.Name, one.Placeholder, one.Help, text =>
        Array.ConvertAll(text.Split(',', StringSplitOptions.TrimEntries), part => (T)one.Read(part)).Distinct().ToArray());

    public static Option<string> Operand(string name, string help) =>
        Text(name, name.ToUpperInvariant(), help).Required().As<string>(OptionKind.Operand);

    public static Option<string> Output(string name, string help) => Text(name, "FILE", help).As<string>(OptionKind.Output);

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
        Choice<bool>(name, help, ("true", true), ("false", false)).As<bool>(OptionKind.Flag);

    public static Option<double> Number(string name, string help, string rule, Func<double, bool> valid) => new(name, "X", help, text =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && Math.Abs(value) <= 1e60 && valid(value)
            ? value
            : throw Refusal(name, text.Contains(',') ? $"{rule}, written with a decimal point" : rule, text));

    public static Option<double> Positive(string name, string help) => Number(name, help, "a positive number", value => value > 0);

    public static Option<double> Amount(string name, string help) => Number(name, help, "a number of 0 or more", value => value >= 0);

    public static Option<long> Whole(string name, string help) => new(name, "N", help, text =>
        long.TryParse(text, CultureInfo.InvariantCulture, out long value) ? value : throw Refusal(name, "a whole number", text));

    public static Option<int> Count(string name, string help, int least, int most = int.MaxValue) => new(name, "N", help, text =>
        int.TryParse(text, CultureInfo.InvariantCulture, out int value) && value >= least && value <= most
            ? value
            : throw Refusal(name, Invariant($"a whole number from {least} to {most}"), text));

    public static Option<T> Choice<T>(string name, string help, params (string Name, object Value)[] choices) =>
        new(name, Alternatives(choices), help, Chooser(name, choices));

    public static InputException Refusal(string name, string rule, string text) =>
        new($"--{name} must be {rule}, not {Phrases.Quote(text)}.");

    public object Read(string text) => read(text);

    /// <summary>The tables that this text names, if the option is one that names any to read.</summary>
    public string[] TablesIn(string text) =>
        Kind == OptionKind.Inputs ? (string[])Read(text) : Kind is OptionKind.Input or OptionKind.Operand ? [text] : [];

    public override string ToString() => Kind == OptionKind.Operand ? Placeholder : $"--{Name}";

    private static string Alternatives((string Name, object Value)[] choices) =>
        string.Join('|', Array.ConvertAll(choices, choice => choice.Name));

    private static Func<string, object> Chooser(string name, (string Name, object Value)[] choices) => text =>
        Array.Find(choices, choice => choice.Name.Equals(text.Trim(), StringComparison.OrdinalIgnoreCase)).Value
        ?? throw Refusal(name, $"one of {Alternatives(choices).Replace("|", ", ")}", text);

    private Option<T> As<T>(OptionKind kind)
    {
        Kind = kind;
        return (Option<T>)this;
    }
}

/// <summary>An option whose value is a <typeparamref name="T"/>. The class is thin, since each T costs time at start-up.</summary>
internal sealed class Option<T>(string name, string placeholder, string help, Func<string, object> read)
    : Option(name, placeholder, help, read)
{
    /// <summary>Makes the option required, while it is being declared.</summary>
    public Option<T> Required()
    {
        IsRequired = true;
        return this;
    }

    /// <summary>Gives the option a default, while it is being declared.</summary>
    public Option<T> Or(string text)
    {
        Default = text;
        return this;
    }
}
