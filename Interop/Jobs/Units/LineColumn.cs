namespace SaeFast.Jobs;

/// <summary>A column that holds each area's poverty line: of the area file, or else of the register, or else of the survey.</summary>
internal sealed class LineColumn
{
    private readonly Selection.Field field;
    private readonly SurveyTable? survey;
    private readonly Dictionary<string, double> lines = [];

    /// <summary>Asks the first table that has the column for it, before the tables are read.</summary>
    public LineColumn(string name, AreaTable? areaFile, AreaTable? register, SurveyTable survey)
    {
        AreaTable? table = new[] { areaFile, register }.FirstOrDefault(own => own?.Source.Has(name) == true);
        Selection selection = table?.Selection ?? survey.Selection;
        field = selection.Add(selection.Source.Find(name, PovertyOption.Line), asText: false);
        this.survey = table is null ? survey : null;
        table?.OnBatch += Add;
    }

    /// <summary>Each area's line. One that the table lacks takes that of its period, if all areas have the same one there.</summary>
    public double[] ByArea(AreaList areas, Panel? panel)
    {
        if (survey is not null)
        {
            Add(survey.AreaCodes);
        }

        double[] own = [.. Enumerable.Range(0, areas.Count).Select(area => lines.GetValueOrDefault(areas.CodeOf(area), double.NaN))];
        ILookup<int, double> ofPeriods = own.Index().Where(line => !double.IsNaN(line.Item))
            .Select(line => (Period: panel?.Periods[line.Index] ?? 0, Line: line.Item)).Distinct()
            .ToLookup(line => line.Period, line => line.Line);
        return [.. own.Select((line, area) => !double.IsNaN(line) ? line
            : ofPeriods[panel?.Periods[area] ?? 0].ToArray() is [double common] ? common
            : throw new InputException(
                $"{field.Place} has no line for area {Phrases.Quote(areas.Names[area])}, and the other areas' lines differ. "
                + "Give every area its line, in the area file."))];
    }

    private void Add(TextColumn areas)
    {
        (double[] values, double[] known) = (field.Numbers, [.. areas.Levels.Select(code => lines.GetValueOrDefault(code, double.NaN))]);
        for (int row = 0; row < values.Length; row++)
        {
            (int code, double line) = (areas.Codes[row], values[row]);
            if (code == TextColumn.Missing || double.IsNaN(line) || line == known[code])
            {
                continue;
            }

            lines[areas.Levels[code]] = known[code] = line is not (> 0 and <= 1e60)
                ? throw field.Fault(row, "A poverty line must be positive.")
                : double.IsNaN(known[code]) ? line
                : throw field.Fault(row, Invariant(
                    $"An area has one poverty line, but an earlier row gives it {known[code]}. Where households have lines of their ")
                    + "own, estimate the income over the line, with --poverty-line 1.");
        }
    }
}
