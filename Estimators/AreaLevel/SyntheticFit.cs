namespace SaeFast.Estimators;

/// <summary>
/// The regression of the direct estimates H on the covariates with weights 1/ψ (Čiginas 2020, eq. 3 and 4). Every area-level
/// estimator starts from that of the whole sample, and a bootstrap refits a copy of it for each replicate.
/// </summary>
internal sealed class SyntheticFit
{
    private readonly Lazy<double> adjustedAreaVariance;

    // In a regression that is linearised about a fit: the values of that fit.
    private double[]? offsets;

    private SyntheticFit(OrthogonalBasis basis, VarianceSmoother smoother, double[] precisions)
    {
        (Regression, Smoother, Precisions) = (new WeightedRegression(basis), smoother, precisions);
        (Response, Values, Variances) = (new double[basis.RowCount], new double[basis.RowCount], new double[basis.RowCount]);
        adjustedAreaVariance = new Lazy<double>(() => new AreaVarianceSearch(this, VarianceFit.Adjusted).Find(Response).Variance);
    }

    public WeightedRegression Regression { get; }

    /// <summary>The columns, where they have names.</summary>
    public Covariates? Covariates { get; private init; }

    public VarianceSmoother Smoother { get; }

    /// <summary>For working data, the effective sample that they stand for.</summary>
    public EffectiveSample? Sample { get; set; }

    /// <summary>H, which is NaN in an unsampled area.</summary>
    public double[] Direct { get; private set; } = [];

    /// <summary>H, with 0 in an unsampled area.</summary>
    public double[] Response { get; }

    /// <summary>ψ, which is infinite in an unsampled area.</summary>
    public double[] Smoothed { get; private set; } = [];

    /// <summary>1/ψ.</summary>
    public double[] Precisions { get; }

    /// <summary>N̂. Null without a survey.</summary>
    public double[]? WeightSums { get; private set; }

    public int SampledCount { get; private set; }

    /// <summary>S = x′β̂.</summary>
    public double[] Values { get; }

    /// <summary>g = x′(Σxx′/ψ)⁻¹x, the variance of S.</summary>
    public double[] Variances { get; }

    /// <summary>The covariance of S with H, which in a regression is g.</summary>
    public double[] Covariances => Outside?.Covariances ?? Variances;

    /// <summary>A composite's S and g, if they are not this regression's.</summary>
    public OutsideEstimates? Outside { get; private init; }

    /// <summary>Whether S comes from outside the survey.</summary>
    public bool IsGiven => Outside is { Replicates: null };

    /// <summary>Â of the adjusted Fay-Herriot fit, which is never zero.</summary>
    public double AdjustedAreaVariance => adjustedAreaVariance.Value;

    public static SyntheticFit Of(AreaData data)
    {
        RequireAreas(data.Direct.SampledCount, data.Areas.Covariates);
        (VarianceSmoother smoother, double[] smoothed) = (VarianceSmoother.Of(data), new double[data.Areas.Count]);
        smoother.Apply(data.Direct, data.Areas.Sizes, smoothed);
        return Of(data.Areas.Covariates, data.Direct.Values, smoothed, smoother, data.Direct.WeightSums);
    }

    /// <summary>The regression of any values, such as transformed ones. An unsampled area has NaN, and an infinite variance.</summary>
    public static SyntheticFit Of(
        Covariates covariates, double[] values, double[] smoothed, VarianceSmoother smoother, double[]? weightSums = null)
    {
        RequireAreas(values.Length - values.AsSpan().Count(double.NaN), covariates);
        (int p, double[] precisions) = (covariates.Names.Length, new double[smoothed.Length]);
        Spans.Reciprocal(smoothed, 0, precisions);
        OrthogonalBasis basis = new(covariates.Values, p, precisions);
        SyntheticFit fit = new(basis, smoother, precisions) { Covariates = covariates };
        if (basis.CollinearSets.Count > 0 || !fit.TryFit(values, smoothed, weightSums))
        {
            IEnumerable<string> sets = basis.CollinearSets.Select(set => set.Length == 1
                ? $"{covariates.Names[set[0]]} is zero in all of them"
                : string.Join(", ", set.Select(j => covariates.Names[j])));
            throw new EstimationException(
                Problem.Collinear, $"These covariates are collinear in the sampled areas: {string.Join("; ", sets)}.");
        }

        return fit;
    }

    public bool IsSampled(int area) => Precisions[area] > 0;

    /// <summary>The same data with other synthetic estimates. An area that has none counts as unsampled.</summary>
    public SyntheticFit With(OutsideEstimates outside)
    {
        SyntheticFit other = new(Regression.Basis, Smoother, new double[Precisions.Length]) { Covariates = Covariates, Outside = outside };
        return other.TryFit(Direct, Smoothed, WeightSums, outside.Values)
            ? other
            : throw new EstimationException(Problem.TooFewAreas, "Fewer than two sampled areas have a synthetic estimate.");
    }

    /// <summary>A run's design replicates, with S in each if that is another method's.</summary>
    public DesignReplicates ReplicatesIn(Estimation run) => Outside?.Replicates ?? run.Replicates;

    /// <summary>The same data on other covariates.</summary>
    public SyntheticFit On(Covariates covariates) => Of(covariates, Direct, Smoothed, Smoother, WeightSums);

    /// <summary>The same data on other columns. Null if those are collinear.</summary>
    public SyntheticFit? On(double[] columns)
    {
        OrthogonalBasis basis = new(columns, columns.Length / Precisions.Length, Precisions);
        SyntheticFit other = new(basis, Smoother, new double[Precisions.Length]);
        return basis.CollinearSets.Count == 0 && other.TryFit(Direct, Smoothed, WeightSums) ? other : null;
    }

    /// <summary>The same data under a non-linear regression, as the linear one that touches it at its fit.</summary>
    /// <param name="values">S at that fit.</param>
    /// <param name="slopes">The slope of each S in x′β.</param>
    /// <param name="smoothed">ψ.</param>
    public SyntheticFit Tangent(double[] values, double[] slopes, double[] smoothed)
    {
        double[] columns = [.. Regression.Basis.Columns];
        for (int at = 0; at < columns.Length; at++)
        {
            columns[at] *= slopes[at % slopes.Length];
        }

        double[] precisions = Array.ConvertAll(smoothed, psi => 1 / psi);
        OrthogonalBasis basis = new(columns, Regression.Basis.ColumnCount, precisions);
        SyntheticFit tangent = new(basis, Smoother, precisions) { Covariates = Covariates, offsets = values };
        if (basis.CollinearSets.Count > 0 || !tangent.TryFit(Direct, smoothed, WeightSums))
        {
            throw new EstimationException(
                Problem.Separation, "The covariates single out areas whose answers all agree, so the regression has no fit.");
        }

        values.CopyTo(tangent.Values, 0);
        return tangent;
    }

    /// <summary>A workspace on the same covariates, for one thread's replicates.</summary>
    public SyntheticFit NewWorkspace() =>
        new(Regression.Basis, Smoother, new double[Precisions.Length]) { offsets = offsets, Outside = Outside };

    /// <summary>Refits this workspace to a replicate. False if what the replicate left is too little for the regression.</summary>
    public bool TryFit(Replicate replicate, DesignReplicates replicates, SyntheticFit full) =>
        (replicates.KeepsVariances || offsets is not null ? full.Smoothed : replicate.Smoothed) is double[] smoothed
            && (Outside?.Replicates is null || replicate.Synthetic is not null)
            && TryFit(replicate.Direct, smoothed, replicate.WeightSums, replicate.Synthetic ?? Outside?.Values);

    private static void RequireAreas(int sampled, Covariates covariates)
    {
        if (covariates.Names.Length is int p && sampled <= p)
        {
            throw new EstimationException(
                Problem.TooFewAreas, Invariant($"A model needs more sampled areas than coefficients, but has {sampled} and {p}."));
        }
    }

    private bool TryFit(double[] direct, double[] smoothed, double[]? weightSums, double[]? synthetic = null)
    {
        (Direct, Smoothed, WeightSums) = (direct, smoothed, weightSums);
        (double[] precisions, double[] response) = (Precisions, Response);
        Spans.Reciprocal(smoothed, 0, precisions);
        int sampled = direct.Length;
        for (int i = 0; i < direct.Length; i++)
        {
            response[i] = direct[i];
            if (double.IsNaN(direct[i]) || (synthetic is not null && double.IsNaN(synthetic[i])))
            {
                response[i] = precisions[i] = 0;
                sampled--;
            }
        }

        SampledCount = sampled;
        if (synthetic is not null)
        {
            synthetic.CopyTo(Values, 0);
            Outside!.Variances.CopyTo(Variances, 0);
            return sampled > 1;
        }

        double[] rest = offsets is null ? response : [.. response.Zip(offsets, (h, offset) => h - offset)];
        if (sampled <= Regression.Basis.ColumnCount || !Regression.TryFit(precisions, rest))
        {
            return false;
        }

        Regression.Predict(Values);
        Spans.MultiplyAdd(offsets ?? [], 1, Values, Values);
        Regression.QuadraticForms(Regression.Inverse, Variances);
        return true;
    }
}
