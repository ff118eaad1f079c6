namespace SaeFast.Cli;

/// <summary>The classes of a map's values, and their colours.</summary>
/// <param name="Cuts">The upper end of each class but the last, in order.</param>
/// <param name="Palette">The letter of its styles in report.css.</param>
/// <param name="Colours">How many of those the classes are spread over.</param>
/// <param name="Format">Writes a value.</param>
internal sealed record MapScale(double[] Cuts, char Palette, int Colours, Func<double, string> Format)
{
    private const int Classes = 7;

    public static MapScale OfChances { get; } = new([0.05, 0.2, 0.5, 0.8, 0.95], 'd', 6, Html.Percent);

    /// <summary>Classes of about equal numbers of these values.</summary>
    public static MapScale OfEstimates(IEnumerable<double> estimates)
    {
        double[] values = [.. estimates.Where(double.IsFinite).Order().DefaultIfEmpty()];
        double spread = values[values.Length * 3 / 4] - values[values.Length / 4];
        double step = Math.Pow(10, Math.Floor(Math.Log10(Math.Max(1e-300, spread) / 4)));
        IEnumerable<double> cuts = Enumerable.Range(1, Classes - 1)
            .Select(k => values[values.Length * k / Classes])
            .Select(cut => step < 1e-200 ? cut : Math.Round(cut / step) * step);
        return new([.. cuts.Distinct()], 'v', Classes, Html.Number);
    }

    public static MapScale OfCvs(QualityRule rule)
    {
        double[] limits = [.. ((double[])[rule.Caution / 4, rule.Caution / 2, rule.Caution, rule.Suppress]).Distinct()];
        return new(limits, 'e', limits.Length + 1, Html.Percent);
    }

    /// <summary>Equal steps to both sides of zero, so that a fall and a rise never share a colour.</summary>
    public static MapScale OfChanges(IEnumerable<double> changes)
    {
        double[] sizes = [.. changes.Where(change => double.IsFinite(change) && change != 0).Select(Math.Abs).Order().DefaultIfEmpty(1)];

        // About a fifth of the changes reach the outer classes. The step has one digit.
        double half = sizes[sizes.Length * 4 / 5] / 2;
        double power = Math.Pow(10, Math.Floor(Math.Log10(half)));
        double step = Math.Round(half / power) * power;
        return new([-2 * step, -step, 0, step, 2 * step], 'd', 6, Html.Number);
    }

    public string StyleOf(double value) => StyleOfClass(Cuts.Count(cut => value > cut));

    public IEnumerable<string> Keys() => Cuts
        .Select((cut, k) => Plot.KeyOf($"{(k == 0 ? "up to" : "to")} {Format(cut)}", StyleOfClass(k)))
        .Append(Plot.KeyOf("above", StyleOfClass(Cuts.Length)));

    private string StyleOfClass(int rank) => Invariant($"{Palette}{rank * (Colours - 1) / Cuts.Length}");
}
