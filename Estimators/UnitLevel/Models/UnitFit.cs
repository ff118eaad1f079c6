namespace SaeFast.Estimators;

/// <summary>A model fitted to the whole sample, with its predictions. All estimators on that model share it.</summary>
internal sealed class UnitFit
{
    private readonly Areas areas;
    private readonly Lock gate = new();
    private readonly Lazy<ModelRows> areaRows;
    private readonly Lazy<double[][]> residuals;
    private (string Kind, EstimateOptions? Options, object? Value)[] kept = [];

    public UnitFit(AreaData data, UnitModel model, Work work)
    {
        (areas, Sample) = (data.Areas, new UnitSample(data, model));
        areaRows = new(() =>
            Sample.RowsOf([.. Enumerable.Range(0, areas.Count)], Sample.Covariates.AreaMeans(areas.Count), 0, areas.Count));
        if (model.IsMixed && (data.Direct.SampledCount < 2 || (Sample.IsLinear && data.Direct.SampleSizes!.Max() < 2)))
        {
            throw new EstimationException(
                Problem.TooFewUnits, "A mixed model needs two sampled areas, and a linear one an area with two sampled units.");
        }

        _ = Sample.IsLinear ? null : Sample.Covariates.Parts(areas.Count);
        Solver = ModelSolver.Of(Sample, work);
        Solution = Solver.Solve(Answers, Sample.FittingWeights, null, keepsVariances: false) ?? throw Failure(model);
        Synthetic = PopulationMeans([Solution], work.Quiet)[0]!;
        residuals = new(() =>
        {
            double[][] columns = Sample.NewColumns();
            Sample.Residuals(Solution.Effects, Answers, columns, work.Threads);
            return columns;
        });
        Report = new(() => new UnitFitReport(this, areas));
    }

    public UnitSample Sample { get; }

    /// <summary>The workspace of the fit, as the fit left it.</summary>
    public ModelSolver Solver { get; }

    public Solution Solution { get; }

    /// <summary>Ŷ of each outcome in each area.</summary>
    public double[][] Synthetic { get; }

    public Lazy<UnitFitReport> Report { get; }

    public double[][] Answers => Array.ConvertAll(Sample.Outcomes, outcome => outcome.Answers);

    /// <summary>√c of each sampled unit. Null if all have one variance.</summary>
    public double[]? RelativeDeviations => field ??= Solution.Variances?.DeviationsIn(Sample);

    /// <summary>The areas' covariate means, as one row for each.</summary>
    public ModelRows AreaRows => areaRows.Value;

    private double[]? AreasRelativeVariances => field ??= Solution.Variances?.AreaMeans(Sample);

    public bool Serves(AreaData data, UnitModel model) =>
        data.Areas == areas && model.Structure == Sample.Model.Structure && model.Outcomes.SequenceEqual(Sample.Model.Outcomes)
        && OutcomeOf(data) >= 0;

    public int OutcomeOf(AreaData data) => Array.FindIndex(Sample.Outcomes, outcome => outcome.Survey == data.Samples!.Survey);

    /// <summary>e = y − ŷ of one outcome.</summary>
    public double[] Residuals(int outcome) => residuals.Value[outcome];

    /// <summary>Those residuals over the roots of the units' relative variances.</summary>
    public double[] ScaledResiduals(int outcome) =>
        RelativeDeviations is double[] deviations ? [.. Residuals(outcome).Zip(deviations, (e, root) => e / root)] : Residuals(outcome);

    /// <summary>Each outcome's residuals and Ŷ under the model without its area effects.</summary>
    public (double[][] Residuals, double[][] Means) CommonPart(Work work) => Sample.Local.Count == 0
        ? (residuals.Value, Synthetic)
        : Shared("common", null, () =>
        {
            (Solution common, double[][] columns) = (Solution.WithoutLocalEffects() with { Undetermined = null }, Sample.NewColumns());
            Sample.Residuals(common.Effects, Answers, columns, work.Threads);
            return (columns, PopulationMeans([common], work)[0]!);
        });

    /// <summary>Computes something once for all the estimators and outcomes that ask for it under the same resampling options.</summary>
    public T Shared<T>(string kind, EstimateOptions? options, Func<T> compute)
    {
        options = options is null ? null : new() { Replicates = options.Replicates, Bootstrap = options.Bootstrap, Seed = options.Seed };
        lock (gate)
        {
            if (!kept.Any(entry => entry.Kind == kind && entry.Options == options))
            {
                T value = compute();
                kept = [.. kept.Where(entry => entry.Kind != kind), (kind, options, value)];
            }

            return (T)kept.First(entry => entry.Kind == kind).Value!;
        }
    }

    /// <summary>Ŷ of each outcome in each area, under each of several fits. A register is read once for them all.</summary>
    public double[][]?[] PopulationMeans(IReadOnlyList<Solution?> fits, Work work)
    {
        double[][]?[] means = [.. fits.Select(fit => fit is null ? null : Array.ConvertAll(Sample.Outcomes, _ => new double[areas.Count]))];
        double[] counts = new double[areas.Count];
        double[] ones = Covariates.Ones(Sample.IsLinear ? Math.Min(areas.Count, UnitSample.BlockRows) : UnitSample.BlockRows);
        ModelRows?[] blocks = new ModelRows[Math.Min(work.Threads, fits.Count)];
        double[][] rooms = Array.ConvertAll(blocks, _ => new double[Sample.Outcomes.Length * ones.Length]);
        foreach (RegisterPart part in Sample.IsLinear
            ? [RegisterPart.Wrap([.. Enumerable.Range(0, areas.Count)], Sample.Covariates.AreaMeans(areas.Count))]
            : Sample.Covariates.Parts(areas.Count))
        {
            int[]? clusters = Sample.Clusters?.Find(part);
            work.Quiet.Run(blocks.Length, thread =>
            {
                for (int start = 0; start < part.Areas.Length; start += ones.Length)
                {
                    int count = Math.Min(ones.Length, part.Areas.Length - start);
                    ModelRows rows = blocks[thread] = Sample.RowsOf(part.Areas, part.Columns, start, count, blocks[thread], clusters);
                    Grouped.AddProducts(thread == 0 ? rows.Areas : [], ones, ones, counts);
                    for (int r = thread; r < fits.Count; r += blocks.Length)
                    {
                        AddPredictions(fits[r], rows, rooms[thread], ones, means[r]);
                    }
                }
            });
        }

        for (int r = 0; r < fits.Count; r++)
        {
            foreach (double[] column in means[r] ?? [])
            {
                for (int i = 0; i < column.Length; i++)
                {
                    column[i] = fits[r]!.Undetermined?[i] == true ? double.NaN : column[i] / counts[i];
                }

                AddClusterMeans(fits[r]!.Effects, column);
            }
        }

        return means;
    }

    /// <summary>A linear model predicts the areas' means at once. This adds each sampled cluster's effect, by its share.</summary>
    public void AddClusterMeans(Effects effects, Span<double> means)
    {
        if (Sample is { IsLinear: true, Clusters: SampledClusters clusters } && effects.OfClusters.Length > 0)
        {
            Grouped.AddProducts(clusters.Areas, clusters.Shares, effects.OfClusters, means);
        }
    }

    /// <summary>The variance that the random effects give an area's mean of an outcome, to first order.</summary>
    public double AreaVariance(int outcome, int area)
    {
        int q = Sample.Local.Count;
        Span<double> slopes = stackalloc double[Sample.Predictors * q];
        for (int m = 0; m < slopes.Length; m++)
        {
            slopes[m] = LinkSlope(outcome, m / q, area) * AreaRows.Local(m % q)[area];
        }

        return VarianceOf(slopes, Solution.Root);
    }

    /// <summary>The same for the effects of the register's clusters that have no sample.</summary>
    public double UnsampledClusterVariance(int outcome, int area)
    {
        if (Sample.Clusters is not SampledClusters clusters)
        {
            return 0;
        }

        double[] slopes = [.. Enumerable.Range(0, Sample.Predictors).Select(k => LinkSlope(outcome, k, area))];
        return clusters.UnsampledSquares[area] * VarianceOf(slopes, Solution.Effects.ClusterRoot);
    }

    /// <summary>The variance of one unit's answer about its prediction.</summary>
    public double UnitVariance(int outcome, int area) =>
        Sample.IsLinear ? Solution.UnitVariance * (AreasRelativeVariances?[area] ?? 1)
        : Synthetic[outcome][area] * (1 - Synthetic[outcome][area]);

    private static EstimationException Failure(UnitModel model) => new(Problem.BadModel, model switch
    {
        { AreaEffects.Count: > 0 } => "The areas' own effects explain a covariate, such as one that is constant within every area.",
        { HasVarianceModel: true } => "The model of the variance cannot be fitted: the covariates explain some units' answers exactly, "
            + "so their variance runs to zero. Merge sparse categories, or give the variance fewer terms.",
        { IsMixed: true, Family: Family.Gaussian } => "The covariates and the areas explain the answers exactly, so no variance is left.",
        _ => "The model cannot be fitted: the units that have an answer do not determine its coefficients.",
    });

    /// <summary>The derivative of an area's mean of an outcome in one of the predictors.</summary>
    private double LinkSlope(int outcome, int predictor, int area)
    {
        int other = Sample.FirstPredicted + predictor;
        double mean = Synthetic[outcome][area];
        return Sample.IsLinear ? 1
            : other == outcome ? mean * (1 - mean)
            : Sample.FirstPredicted > 0 ? -mean * Synthetic[other][area]
            : 0;
    }

    private double VarianceOf(ReadOnlySpan<double> slopes, double[] root)
    {
        Span<double> image = stackalloc double[slopes.Length];
        TinyMatrix.CrossProduct(root, slopes, slopes.Length, image);
        return Solution.UnitVariance * Spans.Dot(image, image);
    }

    private void AddPredictions(Solution? fit, ModelRows rows, double[] room, double[] ones, double[][]? sums)
    {
        if (fit is not null)
        {
            Sample.Predict(fit.Effects, rows, room);
            for (int k = 0; k < sums!.Length; k++)
            {
                Grouped.AddProducts(rows.Areas, room.AsSpan(k * rows.Count), ones, sums[k]);
            }
        }
    }
}
