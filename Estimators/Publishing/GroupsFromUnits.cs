namespace SaeFast.Estimators;

/// <summary>An estimator's own results for one level's groups.</summary>
/// <param name="Estimates">Each group's estimate.</param>
/// <param name="Errors">Their covariance, whose variances are their MSEs. Null if no errors are wanted.</param>
internal sealed record GroupEstimates(double[] Estimates, ErrorCovariance? Errors);

/// <summary>The groups whose values are no sums of their areas' estimates, and so come from their units.</summary>
internal static class GroupsFromUnits
{
    /// <summary>One level's results. Null if they are sums of the areas'.</summary>
    public static AreaEstimates? Of(Estimation run, int level)
    {
        AreaGroups groups = run.Options.Groups[level];
        EstimateOptions options = run.Options with { Groups = [], Benchmark = null, Ensemble = null };
        Estimation NewRun(EstimateOptions own) => new(run.Data.Grouped(groups), own, run.Work.Quiet);
        if (run.OfGroups?[level] is GroupEstimates given)
        {
            Estimation own = NewRun(options);
            given.Estimates.CopyTo(own.Estimates, 0);
            given.Errors?.Variances.CopyTo(own.Mse, 0);
            (own.MseMethod, own.Covariance) = (run.MseMethod, given.Errors);
            (own.AreProportions, own.ModelsIncomes) = (run.AreProportions, true);
            AreaNotes doubts = run.Notes.Aggregate(AreaNotes.None, (all, note) => all | note) & AreaNote.Doubts;
            own.Note(_ => true, doubts);
            if (run.Changes is not null && groups.Panel is Panel panel)
            {
                AreaSums changes = AreaSums.OfEach(Covariates.Ones(groups.Count)).Changes(panel.Earlier);
                own.Changes = (panel.Earlier, given.Errors?.Of(changes) ?? [.. own.Mse]);
            }

            return new(own);
        }

        // A benchmark moves the areas, and the levels agree only if they are sums of those.
        if (run.OfUnits is Estimator direct && run.Data.Samples is not null && run.Options.Benchmark is null)
        {
            return direct.Estimate(run.Data.Grouped(groups), options, null, run.Work.Cancellation);
        }

        if (run.Indicator is not { IsLinear: false })
        {
            return null;
        }

        run.Warn(Problem.Substitution,
            "A group's value of this indicator is no mean of its areas' values, so the groups have their direct estimates.");
        return Hajek.Of(NewRun(options with { Mse = run.MseMethod == MseMethod.None ? MseMethod.None : null }));
    }
}
