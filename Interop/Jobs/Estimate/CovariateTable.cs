namespace SaeFast.Jobs;

/// <summary>Sets each unit-level covariate in the survey beside the same in the population, and warns where they differ.</summary>
internal static class CovariateTable
{
    private const string Remedy = "A model carries its coefficient from the survey to the population, so its estimates are biased "
        + "if the two define, code or date it differently. Make them alike, or take it out of --formula.";

    public static void Add(JobRun run, AreaData data, Summary summary)
    {
        if (data is not { Units: { HasAreaMeans: true, Names: [_, ..] }, Areas.Sizes: not null, Samples.Survey.Whole: null })
        {
            return;
        }

        CovariateComparison[] all = CovariateComparison.Of(data, testsAll: run.Detail > Detail.Table);
        CovariateComparison[] differing = Array.FindAll(all, own => own.Differs);
        foreach (CovariateComparison own in differing)
        {
            run.Warn(Invariant($"The covariate {own.Name} differs: its mean is {own.SurveyMean:G4} in the survey and ")
                + Invariant($"{own.PopulationMean:G4} in the population ({Diagnostics.Chance(own.P)}). {Remedy}"));
        }

        (string Name, Func<CovariateComparison, double> Value)[] numbers =
        [
            ("survey_mean", own => own.SurveyMean), ("standard_error", own => own.StandardError),
            ("population_mean", own => own.PopulationMean), ("gap_in_sd", own => own.Gap), ("p", own => own.P),
        ];
        summary["covariates"] = Array.ConvertAll(all, own => new Summary(numbers
            .Select(column => KeyValuePair.Create(column.Name, (object?)column.Value(own)))
            .Prepend(new("name", own.Name))
            .Append(new("differs", own.Differs))));
        Table table = new(
        [
            TextColumn.Of("covariate", all.Select(own => own.Name)),
            .. numbers.Select(column => new NumberColumn(column.Name, [.. all.Select(column.Value)])),
            TextColumn.Of("differs", all.Select(own => own.Differs ? "yes" : "no")),
        ]);
        run.Figures.Add(new TableFigure("Covariates", table, differing is []
            ? "No covariate's mean differs between the survey and the population by more than sampling explains, or enough to matter."
            : $"The survey and the population differ in {Phrases.List([.. differing.Select(own => own.Name)])}. {Remedy}"));
    }
}
