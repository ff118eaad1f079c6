namespace SaeFast.Estimators;

/// <summary>A workspace that fits one model to any answers and weights. Both are given for each outcome.</summary>
internal abstract class ModelSolver(UnitSample sample)
{
    /// <summary>The standard deviation that a search gives each random effect at first, beside the noise of one unit.</summary>
    protected const double TypicalRoot = 0.5;

    /// <summary>The last fit's moments, if the model is the nested-error one, which has formulas and fast draws of its own.</summary>
    public virtual NestedError? Nested => null;

    /// <summary>How often each group counts in the next fit. Null if each counts once.</summary>
    public Copies? Copies { get; set; }

    /// <summary>The units' relative variances c, if the weights of the next fit have been divided by them.</summary>
    public double[]? RelativeVariances { get; set; }

    protected UnitSample Sample => sample;

    public static ModelSolver Of(UnitSample sample, Work work)
    {
        ModelSolver solver = sample.IsLinear ? new LinearSolver(sample, work) : new LogisticSolver(sample, work);
        solver = sample.Links is null ? solver : new LinkedSolver(sample, solver, work);
        solver = sample.Model.IsWeightedMixed ? new WeightedSolver(sample, solver) : solver;
        return sample.Model.HasVarianceModel ? new VarianceSolver(sample, solver, work) : solver;
    }

    /// <summary>The fit, or null if the weights leave the common coefficients undetermined.</summary>
    /// <param name="answers">The answers.</param>
    /// <param name="weights">The weights. In a mixed model they count copies of the units.</param>
    /// <param name="start">A fit to start from.</param>
    /// <param name="keepsVariances">
    /// Whether only the coefficients are fitted, at the start's variances. Without a start the fit is a rough one, at typical variances.
    /// </param>
    public abstract Solution? Solve(double[][] answers, double[][] weights, Solution? start, bool keepsVariances);

    /// <summary>After a fit: how each area's coefficients fall as β rises, in a matrix of local by common coefficients.</summary>
    public abstract void Absorption(int area, Span<double> matrix);

    /// <summary>New random effects from a fit's distribution of them, given a standard normal value for each.</summary>
    /// <remarks>Linked effects need more values than that, and draw them from the replicate's streams.</remarks>
    public virtual Effects DrawEffects(Solution fit, ReadOnlySpan<double> normals, long seed, int replicate)
    {
        double deviation = Math.Sqrt(fit.UnitVariance);
        double[] local = new double[fit.Effects.Local.Length];
        TinyMatrix.AddProduct(fit.Root, normals[..local.Length], sample.Predictors * sample.Local.Count, deviation, local);
        double[] ofClusters = new double[fit.Effects.OfClusters.Length];
        if (sample.Clusters is SampledClusters clusters)
        {
            ReadOnlySpan<double> own = normals.Slice(local.Length, ofClusters.Length);
            TinyMatrix.AddProduct(fit.Effects.ClusterRoot, own, sample.Predictors, deviation, ofClusters);
            AreaBlock.Scatter(new double[sample.Predictors], clusters.None, clusters.Count, ofClusters);
        }

        return fit.Effects with { Local = local, OfClusters = ofClusters, Uncentred = null };
    }

    /// <summary>After the fit of a linear model with random intercepts: their distribution given the sample.</summary>
    public virtual EffectPosterior Posterior(Solution fit) =>
        throw new EstimationException(Problem.BadModel, "Only a linear model gives its effects a normal distribution.");
}
