namespace SaeFast.Estimators;

/// <summary>The predictions of all indicators and their bootstrap, which the runs of the single indicators share.</summary>
internal sealed class CensusResults
{
    private readonly Indicator[] indicators;
    private readonly int[]? earlier;
    private readonly double[] estimates;
    private readonly double[]? people, moments;
    private readonly double[]?[]? kept;
    private readonly int failed, groupCount;

    /// <param name="run">A run, for its areas and options.</param>
    /// <param name="fit">The model of the transformed incomes.</param>
    /// <param name="posterior">That model given the sample.</param>
    /// <param name="census">The register.</param>
    public CensusResults(Estimation run, UnitFit fit, EffectPosterior posterior, Census census)
    {
        int[][] members = [.. run.Options.Groups.SelectMany(level => level.Members(run.Data.Areas))];
        (indicators, groupCount, people) = (census.Indicators, members.Length, census.Register.People);
        earlier = fit.Sample.Links?.Lattice.Earlier;
        CensusPredictor model = new(fit, posterior, census, new(members, fit.Sample, census.Scale, indicators));
        estimates = model.Predict(run.Work.Quiet);
        if (run.MseMethod == MseMethod.None)
        {
            return;
        }

        kept = ModelBootstrap.RoomForErrors(run);
        moments = new double[earlier is null ? model.AreaQuantities : 2 * model.AreaQuantities];
        foreach ((int replicate, double[]? errors) in model.Errors(run.Options, run.Work).Index())
        {
            kept?[replicate] = errors;
            failed += errors is null ? 1 : 0;
            if (errors is not null)
            {
                ErrorSums.AddProducts(errors[..model.AreaQuantities], model.Earlier, moments);
            }
        }

        Spans.Scale(moments, 1.0 / (run.Options.Replicates - failed), moments);
    }

    /// <summary>Gives a run the results of the indicator with this index.</summary>
    public void Write(Estimation run, int index)
    {
        int areas = run.Estimates.Length;
        estimates.AsSpan(index * areas, areas).CopyTo(run.Estimates);
        run.WarnOfFailedReplicates(failed, run.Options.Replicates);
        ModelErrors.Write(run, earlier, moments is null ? null : ModelErrors.Part(moments, index, indicators.Length, areas));
        run.Covariance = ModelBootstrap.CovarianceOf(run, kept, index);
        run.People = people;
        if (indicators[index].IsLinear)
        {
            return;
        }

        // After all the areas come the groups of each indicator that is not linear, level by level.
        int first = (indicators.Length * areas) + (indicators[..index].Count(own => !own.IsLinear) * groupCount);
        run.OfGroups = new GroupEstimates[run.Options.Groups.Count];
        foreach ((int k, AreaGroups level) in run.Options.Groups.Index())
        {
            ErrorCovariance? errors = kept is null ? null : new DrawnCovariance(kept, first, level.Count);
            run.OfGroups[k] = new(estimates[first..(first + level.Count)], errors);
            first += level.Count;
        }
    }
}
