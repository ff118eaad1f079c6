namespace SaeFast.Estimators;

/// <summary>
/// Turns what an estimator has found into what is published: the benchmarked areas, their groups, and the changes, ranks and chances of
/// each. All of that needs only the estimates and their joint errors.
/// </summary>
internal sealed class Publication
{
    private readonly Estimation run;
    private readonly Figures unmoved;
    private readonly SumErrors errors;

    // How far the published estimates lie from the estimator's own before a benchmark, and how far that then moves them.
    private readonly double[]? departures, shifts;

    // What each mean is multiplied by to give its result.
    private readonly double[] sizes;

    /// <param name="run">The run.</param>
    /// <param name="areas">Its figures on the scale of means, which become the results.</param>
    public Publication(Estimation run, Figures areas)
    {
        bool isPlain = run.Options is { Groups: [], RanksAreas: false, Threshold: null } && !HasChanges(run);
        (this.run, Values, unmoved) = (run, areas, isPlain ? areas : areas.Copy());
        errors = new(run, unmoved);
        sizes = run.ScalesToTotals ? run.Data.Areas.Bases! : isPlain ? [] : Covariates.Ones(areas.Estimates.Length);
        if (run is { Regression: null, Options: { Ensemble: null, Benchmark: null } })
        {
            return;
        }

        static double[] Gaps(double[] to, double[] from) => [.. to.Zip(from, (a, b) => a - b)];
        double[] moved = [.. run.Regression ?? areas.Estimates];
        if (run.Options.Ensemble is Ensemble rule)
        {
            SpreadEstimates.Correct(run, rule, moved);
        }

        departures = run is { Regression: null, Options.Ensemble: null } ? null : Gaps(moved, areas.Estimates);
        if (run.Options.Benchmark is Benchmark benchmark)
        {
            double[] before = moved;
            moved = benchmark.Apply(run, before);
            shifts = Gaps(moved, before);
        }

        areas.Shift(departures, shifts, run.Options.Level);
        moved.CopyTo(areas.Estimates, 0);
    }

    private Figures Values { get; }

    /// <summary>The ends of the target's range, on the scale of means.</summary>
    private (double Least, double Most) Range => run.Range;

    /// <summary>The areas, with the levels above them.</summary>
    public PublishedLevel Finish()
    {
        KeepInRange();
        if (run.ScalesToTotals)
        {
            double[][] draws = run.Draws?.AreaValues ?? [];

            // An MSE takes the size twice.
            double[][] scaled = [Values.Estimates, Values.Lower, Values.Upper, Values.Mse, Values.Mse, .. draws];
            Array.ForEach(scaled, own => Spans.Multiply(own, sizes, own));
        }

        ImmutableArray<AreaEstimates> groups = [.. run.Options.Groups.Select(OfGroups)];
        PublishedLevel level = new(Values, run.Weights, run.Notes) { DegreesOfFreedom = run.DegreesOfFreedom, Groups = groups };
        if (HasChanges(run))
        {
            AreaSums each = AreaSums.OfEach(sizes);
            Figures before = new(
                each.Of(unmoved.Estimates), each.Of(unmoved.Mse, power: 2), each.Of(unmoved.Lower), each.Of(unmoved.Upper));
            level = level with { Changes = Changes(each, before, run.Panel!, run.Changes?.Mse, () => run.Data.Samples) };
        }

        return WithChances(level, () => errors.Truth.Marginals.Moved(shifts, sizes), () => errors.Truth.Covariance, run.Panel);
    }

    /// <summary>A study measures no changes, and so does not pay for them.</summary>
    private static bool HasChanges(Estimation run) => run.Panel is not null && !run.Options.InStudy;

    /// <summary>Cuts the intervals at the ends of the target's range, and flags the estimates that lie beyond.</summary>
    private void KeepInRange()
    {
        (double least, double most) = Range;
        Values.Cut(least, most);
        bool IsOutside(int i) => run.Estimates[i] < least - 1e-12 || run.Estimates[i] > most + 1e-12;
        if (double.IsFinite(least))
        {
            run.Flag(IsOutside, AreaNotes.OutOfRange, Problem.OutsideUnitInterval, run.AreProportions
                ? "the estimated proportion is outside [0, 1]. It is not clipped."
                : Invariant($"the estimate is below {least}, which this indicator cannot be. It is not clipped."));
        }
    }

    private AreaEstimates OfGroups(AreaGroups groups, int index)
    {
        if (GroupsFromUnits.Of(run, index) is AreaEstimates ofUnits)
        {
            return ofUnits;
        }

        (AreaSums sums, AreaNotes[] notes) = GroupMembers.Of(run, groups, sizes);
        AreaSamples? Samples() => run.Data.Samples is null ? null : run.Data.Grouped(groups).Samples;
        double[]? freedom = run.AreDesignBased ? Samples()?.Direct.PsuCounts!.Select(m => Math.Max(1, m - 1)).ToArray() : null;
        (Figures values, Marginals marginals) = errors.OfGroups(sums, freedom);

        // A group of one area is that area.
        for (int k = 0; k < sums.Count; k++)
        {
            if (sums[k] is [(int area, double a)])
            {
                values.Mse[k] = a * a * unmoved.Mse[area];
                (values.Lower[k], values.Upper[k]) = (a * unmoved.Lower[area], a * unmoved.Upper[area]);
            }
        }

        Figures? changes = groups.Panel is Panel panel ? Changes(sums, values, panel, null, Samples) : null;
        double[]? own = shifts is null ? null : sums.Of(shifts);
        values.Shift(departures is null ? null : sums.Of(departures), own, run.Options.Level);
        double least = Range.Least is 0 || !run.GivesTotals ? Range.Least : double.NegativeInfinity;
        values.Cut(least, run.GivesTotals ? double.MaxValue : Range.Most);
        double[] noWeights = Array.ConvertAll(notes, _ => double.NaN);
        PublishedLevel level = new(values, noWeights, notes) { DegreesOfFreedom = freedom, Changes = changes };
        return new(run, WithChances(level, () => marginals.Moved(own), () => errors.CovarianceOf(sums), groups.Panel));
    }

    /// <param name="sums">What changes.</param>
    /// <param name="values">Its figures before any benchmark.</param>
    /// <param name="panel">Its periods.</param>
    /// <param name="known">The changes' MSEs, if the estimator has worked those out.</param>
    /// <param name="samples">Gives its samples.</param>
    private Figures Changes(AreaSums sums, Figures values, Panel panel, double[]? known, Func<AreaSamples?> samples)
    {
        AreaSums differences = sums.Changes(panel.Earlier);
        Figures changes = errors.OfChanges(differences, known);
        for (int k = 0; k < sums.Count; k++)
        {
            changes.Mse[k] = double.IsNaN(changes.Estimates[k]) ? double.NaN : changes.Mse[k];
        }

        if (run.AreDesignBased)
        {
            DirectChanges.WriteIntervals(run, values, changes, panel.Earlier, samples());
        }

        double[]? Differences(double[]? moves) => moves is null ? null : differences.Of(moves);
        changes.Shift(Differences(departures), Differences(shifts), run.Options.Level);
        changes.Cut(run.GivesTotals ? double.NegativeInfinity : Range.Least - Range.Most, Range.Most - Range.Least);
        return changes;
    }

    private PublishedLevel WithChances(PublishedLevel level, Func<Marginals> distributions, Func<ErrorCovariance> covariance, Panel? panel)
    {
        if (run.Options is { RanksAreas: false, Threshold: null })
        {
            return level;
        }

        double[] estimates = level.Values.Estimates;
        Marginals marginals = run.MseMethod == MseMethod.None
            ? new(level.Values.Lower, estimates, level.Values.Upper, run.Options.Level)
            : distributions().Moved(null, Array.ConvertAll(estimates, estimate => double.IsNaN(estimate) ? double.NaN : 1));
        if (run.Options.RanksAreas && run.MseMethod != MseMethod.None && level.Notes == run.Notes)
        {
            run.Flag(i => !double.IsNaN(estimates[i]) && !marginals.Has(i), AreaNotes.None, Problem.Substitution,
                "the estimate has no interval, so the other areas are ranked without it.");
        }

        double Above(int i, double threshold) => !marginals.Has(i) ? double.NaN
            : run.GivesTotals ? (threshold < 0 && Range.Least >= 0 ? 1 : marginals.Above(i, threshold))
            : threshold < Range.Least ? 1
            : threshold >= Range.Most ? 0
            : marginals.Above(i, threshold);
        ErrorCovariance Correlations() => run.MseMethod == MseMethod.None ? ErrorCovariance.Independent(level.Values.Mse) : covariance();
        return level with
        {
            Ranks = run.Options.RanksAreas ? RankedAreas.Of(marginals, Correlations(), panel, run) : null,
            Exceedances = run.Options.Threshold is double threshold ? [.. estimates.Select((_, i) => Above(i, threshold))] : null,
        };
    }
}
