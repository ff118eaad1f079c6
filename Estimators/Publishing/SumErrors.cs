namespace SaeFast.Estimators;

/// <summary>Estimates with their MSEs and intervals, in arrays that may still be changed.</summary>
internal sealed record Figures(double[] Estimates, double[] Mse, double[] Lower, double[] Upper)
{
    public Figures Copy() => new([.. Estimates], [.. Mse], [.. Lower], [.. Upper]);

    /// <summary>Moves the estimates, and adds the square of each whole move to its MSE.</summary>
    /// <param name="departures">Moves that say nothing new of the true values. An interval only grows to hold its estimate.</param>
    /// <param name="shifts">A benchmark's moves after those, which take the intervals along.</param>
    /// <param name="level">The intervals' level.</param>
    public void Shift(double[]? departures, double[]? shifts, double level)
    {
        for (int i = 0; i < departures?.Length; i++)
        {
            Estimates[i] += departures[i];
            Lower[i] = Math.Min(Lower[i], Estimates[i]);
            Upper[i] = Math.Max(Upper[i], Estimates[i]);
        }

        if (shifts is not null)
        {
            Benchmark.Shift(Estimates, Lower, Upper, shifts, level);
        }

        for (int i = 0; i < (departures ?? shifts)?.Length; i++)
        {
            double move = (departures?[i] ?? 0) + (shifts?[i] ?? 0);
            Mse[i] += move * move;
        }
    }

    /// <summary>Cuts the intervals at the ends of a range.</summary>
    public void Cut(double least, double most)
    {
        for (int i = 0; double.IsFinite(least) && i < Lower.Length; i++)
        {
            (Lower[i], Upper[i]) = (Math.Clamp(Lower[i], least, most), Math.Clamp(Upper[i], least, most));
        }
    }
}

/// <summary>The errors of sums of an estimator's areas, such as groups and changes, which count the areas' covariances.</summary>
/// <remarks>
/// An estimator that has a covariance of its own takes the MSE from that, with each area's error at its own MSE. Any other takes the
/// expected squared error under the model of the true values, which also holds the bias that its areas have in common.
/// </remarks>
/// <param name="run">The run.</param>
/// <param name="areas">Its figures before any benchmark.</param>
internal sealed class SumErrors(Estimation run, Figures areas)
{
    private readonly Lazy<TrueValues?> posterior = new(() => SourceOf(run).Values());
    private readonly Lazy<TrueValues?> linked = new(() => SourceOf(run).Values(run.Panel));

    /// <summary>The distribution from which the areas' intervals come.</summary>
    /// <remarks>A design's correlations within a period are too slight to move a rank.</remarks>
    public TrueValues Truth => field ??= (FollowsPosterior ? posterior.Value : null) ?? new(
        new(areas.Lower, run.Medians ?? areas.Estimates, areas.Upper, run.Options.Level, run.StudentFreedom),
        (run.AreDesignBased ? null : run.Covariance ?? posterior.Value?.Covariance) ?? ErrorCovariance.Independent(areas.Mse),
        IsNormal: false);

    private bool FollowsPosterior => run.Posterior is { GivesIntervals: true };

    /// <summary>Whether the estimator's own errors hold all that links an area's periods.</summary>
    private bool KnowsPeriods => run.AreDesignBased
        || (run.Changes is not null && (run.CountsOverlap || PeriodCorrelations.Of(run.Data, run.Panel!) is null));

    /// <summary>The figures of groups, and the distribution of their true values.</summary>
    /// <param name="sums">The groups.</param>
    /// <param name="freedom">The degrees of freedom of their design variances.</param>
    public (Figures Figures, Marginals Marginals) OfGroups(AreaSums sums, double[]? freedom) =>
        Of(sums, null, run.Covariance is not null || run.AreDesignBased, FollowsPosterior, posterior, freedom);

    /// <summary>The figures of changes.</summary>
    /// <param name="sums">The changes.</param>
    /// <param name="own">Their MSEs, if the estimator has worked those out.</param>
    public Figures OfChanges(AreaSums sums, double[]? own)
    {
        bool hasErrors = own is not null || run.Covariance is not null || run.AreDesignBased;
        bool isOwn = run.MseMethod == MseMethod.None || (KnowsPeriods && hasErrors);
        return Of(sums, isOwn ? own : null, isOwn, FollowsPosterior || !isOwn, linked, null).Figures;
    }

    /// <summary>How the true values of groups are correlated.</summary>
    public ErrorCovariance CovarianceOf(AreaSums sums) => run.AreDesignBased
        ? ErrorCovariance.Independent(Covariates.Ones(sums.Count))
        : new SummedCovariance(Truth.Covariance, sums.Times(Truth.Covariance.FactorsFor(Truth.Marginals.Moments().Variances)));

    /// <summary>An estimator that has no model of the true values is measured against one of its direct estimates.</summary>
    private static PosteriorSource SourceOf(Estimation run) => run.Posterior
        ?? PosteriorSource.Of(run, run.Data.Direct.AreProportions ? Transform.Logit : Transform.None);

    /// <summary>Each sum's mean, variance and skewness. The skewness is the one that it would have if the areas were independent.</summary>
    private static (double[] Means, double[] Variances, double[] Skewnesses) Moments(AreaSums sums, TrueValues truth)
    {
        (double[] means, double[] variances, double[] thirds) = truth.Marginals.Moments();
        double[] together = truth.Covariance.Of(sums.Times(truth.Covariance.FactorsFor(variances)));
        return (sums.Of(means), Array.ConvertAll(together, own => Math.Max(0, own)), Skewnesses(sums, variances, thirds));
    }

    private static double[] Skewnesses(AreaSums sums, double[] variances, double[] thirds) =>
        [.. sums.Of(thirds, power: 3).Zip(sums.Of(variances, power: 2), (third, own) => own > 0 ? third / own / Math.Sqrt(own) : 0)];

    private (Figures Figures, Marginals Marginals) Of(
        AreaSums sums, double[]? known, bool hasOwnMse, bool hasModelInterval, Lazy<TrueValues?> model, double[]? freedom)
    {
        (double[] estimates, double level) = (sums.Of(areas.Estimates), run.Options.Level);
        if (run.MseMethod == MseMethod.None)
        {
            double[] none = Array.ConvertAll(estimates, _ => double.NaN);
            return (new(estimates, none, [.. none], [.. none]), new(none, none, none, level));
        }

        TrueValues? truth = hasOwnMse && !hasModelInterval ? null : model.Value;
        (double[] means, double[] variances, double[] skewnesses) = truth is null ? ([], [], []) : Moments(sums, truth);
        double[] mse = hasOwnMse || truth is null
            ? known ?? OwnMse(sums)
            : [.. estimates.Select((estimate, k) => variances[k] + Math.Pow(estimate - means[k], 2))];
        bool usesModel = truth is not null && hasModelInterval;
        Marginals marginals = usesModel
            ? Marginals.WithMoments(means, variances, skewnesses, level)
            : Marginals.WithMoments(estimates, mse, OwnSkewnesses(sums), level, freedom);

        (double[] lower, double[] upper) = usesModel && truth!.IsNormal
            ? AreaPosterior.About(estimates, means, variances, level)
            : marginals.Ends;
        for (int k = 0; k < estimates.Length; k++)
        {
            (lower[k], upper[k]) = (Math.Min(lower[k], estimates[k]), Math.Max(upper[k], estimates[k]));
        }

        return (new(estimates, mse, lower, upper), marginals);
    }

    private double[] OwnMse(AreaSums sums)
    {
        if (run.Covariance is null && !run.AreDesignBased)
        {
            run.Warn(Problem.Substitution,
                "No model of the areas' joint errors can be fitted, so the errors of groups and changes take them as independent.");
        }

        ErrorCovariance covariance = run.Covariance ?? ErrorCovariance.Independent(areas.Mse);
        return Array.ConvertAll(covariance.Of(sums.Times(covariance.FactorsFor(areas.Mse))), mse => Math.Max(0, mse));
    }

    /// <summary>That which the areas' own intervals show. A design's intervals are lopsided for another reason.</summary>
    private double[] OwnSkewnesses(AreaSums sums)
    {
        if (run.AreDesignBased || run.Intervals is null)
        {
            return new double[sums.Count];
        }

        (_, double[] variances, double[] thirds) = Truth.Marginals.Moments();
        return Skewnesses(sums, variances, thirds);
    }
}
