using System.Globalization;
using SaeFast.Simulation;
using static SaeFast.Jobs.SimulateOption;

namespace SaeFast.Jobs;

/// <summary>What a study does to a sample before the methods see it: non-response, and then calibration to the population.</summary>
internal sealed class Weighting
{
    private readonly Dictionary<string, double> totals = [];

    /// <summary>Reads the population's columns, if the options name any.</summary>
    /// <param name="run">A run of simulate, with one variant's options.</param>
    /// <param name="unitCount">The population's size.</param>
    public Weighting(JobRun run, int unitCount)
    {
        Given = run.Arguments;
        Formula? formula = Given.Get(SurveyOption.Calibrate);
        Given.Forbid($"needs {SurveyOption.Calibrate}.", formula is null ? [SurveyOption.Distance, SurveyOption.Bounds] : []);
        if (!OfWeighting.Any(Given.Has))
        {
            return;
        }

        string[] keys = SpaceTimeOption.Keys(Given);
        Selection selection = new(run.Open(PopulationFile, keys[0])!);
        _ = new AreaColumns(selection, keys);
        double? rate = ConstantRate();
        Selection.Field? chances = rate is null ? selection.Numbers(Given, ResponseRate) : null;
        CalibrationColumns? columns = formula is null ? null : new(formula, selection);
        selection.ReadAll(run);

        chances?.Complete("a chance of responding").Check(chance => chance is >= 0 and <= 1, "A chance must be from 0 to 1.");
        Nonresponse = rate is double common ? new([.. Enumerable.Repeat(common, unitCount)])
            : chances is null ? null
            : new(chances.Numbers);
        Terms = columns?.Terms(run.Warn) ?? [];
        Array.ForEach(Terms, term => AddTotals(term, unitCount));
    }

    public Arguments Given { get; }

    public Nonresponse? Nonresponse { get; }

    /// <summary>The calibration's terms in the whole population.</summary>
    public CalibrationTerm[] Terms { get; } = [];

    /// <summary>The units that respond, and their design with its final weights.</summary>
    /// <exception cref="EstimationException">They have no variance, or cannot be calibrated.</exception>
    public (DrawnSample Respondents, SurveyDesign Design) Apply(DrawnSample drawn)
    {
        DrawnSample sample = Nonresponse?.Respondents(drawn) ?? drawn;
        if (Terms.Length == 0)
        {
            return (sample, sample.Design);
        }

        T[]? Sampled<T>(T[]? column) => column is null ? null : sample.Take(column);
        CalibrationTerm[] terms = [.. Terms.Select(all => new CalibrationTerm(all.Names, Sampled(all.Categories), Sampled(all.Values)))];
        return (sample, sample.Design.Calibrated(SurveyOption.CalibrationOf(Given, terms, totals)));
    }

    /// <summary>Null unless the option is a number.</summary>
    private double? ConstantRate()
    {
        string? text = Given.Get(ResponseRate);
        return !double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double rate) ? null
            : rate is > 0 and <= 1 ? rate
            : throw Option.Refusal(ResponseRate.Name, "a column, or a chance above 0 and at most 1, such as 0.7", text);
    }

    private void AddTotals(CalibrationTerm term, int unitCount)
    {
        double[] sums = new UnitColumns(term.Names.Length, [new(0, term.Categories, term.Values)]).Totals(Covariates.Ones(unitCount));
        foreach ((string name, double sum) in term.Names.Zip(sums))
        {
            totals[name] = sum;
        }
    }
}
