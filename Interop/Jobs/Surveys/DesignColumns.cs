using static SaeFast.Jobs.EstimateOption;

namespace SaeFast.Jobs;

/// <summary>The survey's columns that say how it was drawn and weighted.</summary>
internal sealed class DesignColumns
{
    private readonly JobRun run;
    private readonly Selection selection;
    private readonly AreaTable? register;
    private readonly Selection.Field? strata;
    private readonly Selection.Field[] clusters, fpcs = [];
    private readonly CalibrationColumns? calibration;

    /// <summary>Asks the survey and the register for their columns, before they are read.</summary>
    public DesignColumns(Selection selection, AreaTable? register, JobRun run)
    {
        (this.run, this.selection, this.register) = (run, selection, register);
        Arguments given = run.Arguments;
        Weight = selection.Numbers(given, EstimateOption.Weight);
        clusters = [.. ColumnsOf(Cluster).Select((column, stage) => selection.Add(new(column, true) { AsLabels = stage > 0 }))];
        Replicates = given.Has(ReplicateWeights) ? new(selection, Weight!, run) : null;
        if (Replicates is null)
        {
            (strata, fpcs) = (selection.Text(given, Strata), Array.ConvertAll(ColumnsOf(Fpc), column => selection.Add(column, false)));
        }
        else if (given.Has(Strata) || given.Has(Fpc) || given.Has(SinglePsu))
        {
            run.Warn("The replicate weights carry the design, so --strata, --fpc and --single-psu are not used.");
        }

        if (fpcs.Length > clusters.Length + 1)
        {
            throw new InputException($"{Fpc} names more stages than there are: those of {Cluster}, and the units within the last of them.");
        }

        if (clusters.Length > fpcs.Length + 1 && Replicates is null)
        {
            string first = Phrases.Quote(selection.Source.ColumnNames[clusters[fpcs.Length].Index]);
            run.Warn($"Without an fpc, {first} counts as drawn with replacement. Its variance then holds that of the later stages.");
        }

        Formula? terms = given.Get(SurveyOption.Calibrate) ?? given.Get(SurveyOption.CalibratedOn);
        calibration = terms is null ? null : new(terms, selection);
        foreach (Term term in given.Has(SurveyOption.Calibrate) && !given.Has(SurveyOption.Totals) ? terms!.Terms : [])
        {
            register!.Supply(term);
        }
    }

    public Selection.Field? Weight { get; }

    public ReplicateColumns? Replicates { get; }

    /// <summary>The design, once the tables are read.</summary>
    /// <param name="unitAreas">Each unit's area.</param>
    /// <param name="areas">The areas.</param>
    public SurveyDesign Build(int[] unitAreas, Areas areas)
    {
        Arguments given = run.Arguments;
        CalibrationTerm[]? terms = calibration?.Terms(run.Warn);
        SurveyDesign design = AsDrawn(given.Has(SurveyOption.CalibratedOn) ? new(terms!) : null);
        design.Threads = design.ResamplesWholePsus && !given.Has(SurveyOption.Calibrate) ? 1 : run.Work.Threads;
        if (given.Get(RescaleWeights))
        {
            double known = areas.RequireSizes($"{RescaleWeights}").Where((_, area) => areas.IsPublished(area)).Sum();
            design = design.RescaledTo(known, Array.ConvertAll(unitAreas, area => area >= 0 && areas.IsPublished(area) ? area : -1));
        }
        else if (Weight is null && fpcs.Length > 0 && !SurveyOption.OfTarget.Any(given.Has) && areas.Sizes?.Sum() is double size and > 0
            && PopulationWeights.Miss(design, unitAreas, size))
        {
            design = design.RescaledTo(size, unitAreas);
            run.Warn($"The weights that follow from {Fpc} miss the areas' sizes, so they are rescaled to them. If a stage is left out, "
                + $"add its fpc or give {EstimateOption.Weight}.");
        }

        return !given.Has(SurveyOption.Calibrate) ? design : design.Calibrated(SurveyOption.CalibrationOf(
            given, terms!, given.Has(SurveyOption.Totals)
                ? CalibrationTotals.FromTable(calibration!, run)
                : CalibrationTotals.FromRegister(calibration!, register!)));
    }

    /// <summary>Labels are numbered in the order of their texts, so that a seed draws the same PSUs in any order of the rows.</summary>
    private static int[]? Numbered(Selection.Field? field, string what) => field?.Complete(what).Text.Recode(field.Text.Levels.Ranks());

    /// <summary>One column's name may hold commas.</summary>
    private int[] ColumnsOf(Option<string> option) => run.Arguments.Get(option) is not string text ? []
        : [.. (selection.Source.Has(text) ? [text] : text.Split(',', StringSplitOptions.TrimEntries))
            .Select(name => selection.Source.Find(name, option))];

    private SurveyDesign AsDrawn(Calibration? calibratedOn)
    {
        Arguments given = run.Arguments;
        (int[]? strataCodes, int[]? psus) = (Numbered(strata, "a stratum"), Numbered(clusters.FirstOrDefault(), "a cluster"));
        if (strata is not null)
        {
            Labels.WarnOfLookalikes(strata.Text.Levels, strata.Place, run.Warn);
        }

        SamplingStage StageOf(int s) => new(s == 0 ? psus : null, fpcs.ElementAtOrDefault(s)?.Numbers)
        {
            Labels = s == 0 ? null : clusters.ElementAtOrDefault(s)?.Complete("a cluster").Numbers,
        };
        try
        {
            return Replicates is null
                ? SurveyDesign.FromStages(
                    selection.RowCount, [.. Enumerable.Range(0, Math.Max(1, Math.Max(clusters.Length, fpcs.Length))).Select(StageOf)],
                    Weight?.Numbers, strataCodes, given.Get(SinglePsu), calibratedOn)
                : SurveyDesign.FromReplicates(
                    Weight!.Numbers, [.. Replicates.Fields.Select(field => field.Numbers)], Replicates.Scales(run),
                    given.Get(SurveyOption.ReplicateCenter), psus, calibratedOn);
        }
        catch (EstimationException error) when (error.Unit is int unit)
        {
            Selection.Field? field = (error.Problem, error.Column) switch
            {
                (Problem.BadReplicateWeight, int replicate) => Replicates!.Fields[replicate],
                (Problem.BadPopulationPsus, int stage) => fpcs[stage],
                (Problem.SinglePsu, int stage and > 0) => clusters[stage - 1],
                (Problem.SinglePsu, _) => strata ?? clusters.FirstOrDefault(),
                _ => Weight,
            };
            throw selection.Source.Fault(unit, field?.Index, Remedies.Explain(error.Problem, error.Message));
        }
    }
}
