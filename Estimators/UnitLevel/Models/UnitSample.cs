namespace SaeFast.Estimators;

/// <summary>
/// The sample as one model sees it. Each of its predictors is η = x′β + z′u + c, where u belongs to the unit's area and c to its cluster.
/// </summary>
internal sealed class UnitSample
{
    /// <summary>The number of rows in a block, all of whose columns then stay in the cache.</summary>
    public const int BlockRows = 2048;

    // A sample with at most this many values in the bases keeps them. A larger one with few columns computes them for each pass.
    private const int MostKept = 2_000_000, MostRecomputed = 12;
    private const int LeastBlocksOfThread = 16;

    private readonly double[][] columns;
    private readonly ModelRows[]? kept;

    public UnitSample(AreaData data, UnitModel model)
    {
        (Model, Covariates, AreaCount) = (model, data.RequireUnits("A unit-level model"), data.Areas.Count);
        Outcomes = [.. ModelLimits.OutcomesOf(data.Samples!.Survey, model)
            .Select(survey => survey == data.Samples.Survey ? data.Samples.Counted : new(survey, data.Samples))];
        double[] presence = Outcomes.Length == 1
            ? Outcomes[0].Presence
            : [.. Outcomes[0].Presence.Select((_, unit) => Outcomes.Max(outcome => outcome.Presence[unit]))];
        IReadOnlyList<string> named = model.CommonEffects ?? [UnitModel.Intercept, .. Covariates.Names];
        string[] common = [.. named.Except(model.AreaEffects).Except(Covariates.Dropped)];
        string[] local = [.. model.RandomEffects.Union(model.AreaEffects)];
        if (model.IsMixed ? model.AreaEffects.Count > 0 : common.Length + local.Length == 0)
        {
            throw new EstimationException(
                Problem.BadModel, model.IsMixed ? "A mixed model cannot have fixed area effects as well." : "The model has no terms.");
        }

        if (Outcomes.Min(outcome => outcome.CountedCount) is int units && units <= common.Length)
        {
            throw new EstimationException(
                Problem.TooFewUnits,
                Invariant($"A model needs more sampled units than coefficients, but has {units} and {common.Length}."));
        }

        HashSet<string> used = [.. common, .. local, .. model.VarianceCovariates];
        columns = [.. Covariates.Names.Select((name, j) => used.Contains(name) ? Covariates.Sample(j, presence) : [])];
        (Common, Local) = (new ColumnBasis(common, Covariates, columns, presence), new ColumnBasis(local, Covariates, columns, presence));
        Clusters = model.ClusterEffects ? new(Covariates, Outcomes[0].Survey.AllAreas, presence, AreaCount) : null;
        ModelLimits.Check(this);
        if (model.HasVarianceModel)
        {
            OfVariance = new([UnitModel.Intercept, .. model.VarianceCovariates], Covariates, columns, presence);
            VarianceRows = new double[checked(OfVariance.Count * Count)];
            OfVariance.Apply(columns, 0, Count, VarianceRows);
        }

        Links = model.Structure is null ? null : new(model.Structure, Outcomes[0]);
        bool keeps = (long)Count * (common.Length + local.Length) <= MostKept || common.Length > MostRecomputed;
        kept = keeps ? [.. Stream(reuses: false)] : null;
        FittingWeights = Array.ConvertAll(Outcomes, outcome => model is { IsMixed: true, Weighted: false }
            ? outcome.Presence
            : model.UnitVariances ? Covariates.OverVariances(outcome.RelativeWeights())
            : outcome.RelativeWeights());
    }

    public UnitModel Model { get; }

    public UnitCovariates Covariates { get; }

    public int AreaCount { get; }

    public CountedUnits[] Outcomes { get; }

    public ColumnBasis Common { get; }

    public ColumnBasis Local { get; }

    /// <summary>The basis of the logarithm of a unit's variance, whose first column is constant. Null if all have one variance.</summary>
    public ColumnBasis? OfVariance { get; }

    /// <summary>The units in that basis, one whole column after another.</summary>
    public double[] VarianceRows { get; } = [];

    /// <summary>Null if the model has no effects of clusters.</summary>
    public SampledClusters? Clusters { get; }

    /// <summary>Null if the areas' effects are independent.</summary>
    public LinkedAreas? Links { get; }

    /// <summary>The number of units, counted or not.</summary>
    public int Count => Outcomes[0].Count;

    /// <summary>The weights of a fit, with mean 1: the survey's, or none in an unweighted mixed model.</summary>
    public double[][] FittingWeights { get; }

    /// <summary>The units, a block at a time. A block is valid until the next.</summary>
    public IEnumerable<ModelRows> Blocks => kept ?? Stream(reuses: true);

    /// <summary>The units in an order that is not that of the rows, in which they get their random draws.</summary>
    public int[] DrawingOrder => field ??= Clusters is null
        ? UnitReplicates.InOrderOfValues(Outcomes, Covariates)
        : [.. UnitReplicates.InOrderOfValues(Outcomes, Covariates).OrderBy(unit => Clusters.OfUnits[unit])];

    public bool IsLinear => Model.Family == Family.Gaussian;

    /// <summary>The first outcome that has a predictor. A multinomial model's base category has none.</summary>
    public int FirstPredicted => Model.Family == Family.Multinomial ? 1 : 0;

    public int Predictors => Outcomes.Length - FirstPredicted;

    /// <summary>The number of predictors that share one softmax.</summary>
    public int BlockSize => Model.Family == Family.Multinomial ? Predictors : 1;

    /// <summary>Any units in the bases. The arrays of an earlier result are used again if they are large enough.</summary>
    public ModelRows RowsOf(int[] areas, double[][] covariates, int start, int count, ModelRows? spare = null, int[]? clusters = null)
    {
        (double[] x, double[] z) = spare?.Count >= count
            ? (spare.X, spare.Z)
            : (GC.AllocateUninitializedArray<double>(Common.Count * count), GC.AllocateUninitializedArray<double>(Local.Count * count));
        Common.Apply(covariates, start, count, x);
        Local.Apply(covariates, start, count, z);
        return new ModelRows(areas, start, count, x, z, clusters);
    }

    /// <summary>Writes x′β for each predictor.</summary>
    public void CommonPart(ReadOnlySpan<double> beta, ModelRows rows, Span<double> predictors)
    {
        predictors[..(Predictors * rows.Count)].Clear();
        for (int j = 0; j < beta.Length; j++)
        {
            Span<double> column = predictors.Slice(j / Common.Count * rows.Count, rows.Count);
            Spans.MultiplyAdd(rows.Common(j % Common.Count), beta[j], column, column);
        }
    }

    /// <summary>Adds z′u to each predictor.</summary>
    public void AddLocalPart(ReadOnlySpan<double> local, ModelRows rows, Span<double> predictors)
    {
        for (int m = 0; m < Predictors * Local.Count; m++)
        {
            Grouped.MultiplyAdd(
                rows.Areas, local.Slice(m * AreaCount, AreaCount), rows.Local(m % Local.Count),
                predictors[(m / Local.Count * rows.Count)..]);
        }
    }

    /// <summary>Adds c to each predictor, if both the effects and the units' clusters are known.</summary>
    public void AddClusterPart(ReadOnlySpan<double> effects, ModelRows rows, Span<double> predictors)
    {
        for (int k = 0; !effects.IsEmpty && k < Predictors; k++)
        {
            Grouped.MultiplyAdd(rows.Clusters, effects[(k * Clusters!.Count)..], ModelRows.Ones, predictors[(k * rows.Count)..]);
        }
    }

    /// <summary>Applies a logistic model's inverse link to whole columns of predictors.</summary>
    public void ToProbabilities(Span<double> predictors)
    {
        for (int k = 0, n = predictors.Length / Predictors; k < Predictors; k += BlockSize)
        {
            Softmax.Apply(predictors.Slice(k * n, BlockSize * n), n);
        }
    }

    /// <summary>Writes ŷ, as one whole column for each outcome.</summary>
    public void Predict(Effects effects, ModelRows rows, Span<double> means)
    {
        int n = rows.Count;
        Span<double> predictors = means.Slice(FirstPredicted * n, Predictors * n);
        CommonPart(effects.Common, rows, predictors);
        AddLocalPart(effects.Local, rows, predictors);
        AddClusterPart(effects.OfClusters, rows, predictors);
        if (effects.Integral is ClusterIntegral integral)
        {
            integral.Apply(predictors, effects.OfClusters.Length > 0 ? rows.Clusters : []);
        }
        else if (!IsLinear)
        {
            ToProbabilities(predictors);
        }

        Span<double> remainder = means[..(FirstPredicted * n)];
        remainder.Fill(1);
        for (int k = 0; k < FirstPredicted * Predictors; k++)
        {
            Spans.MultiplyAdd(predictors.Slice(k * n, n), -1, remainder, remainder);
        }
    }

    /// <summary>Writes y − ŷ for every unit of the sample. This ŷ is the one that the unit has in the register.</summary>
    public void Residuals(Effects effects, double[][] answers, double[][] residuals, int threads = 1)
    {
        effects = Clusters?.Register is null ? effects with { OfClusters = [] } : effects;
        int blocks = (Count + BlockRows - 1) / BlockRows, parts = Math.Clamp(blocks / LeastBlocksOfThread, 1, threads);
        new Work(parts).Run(parts, part =>
        {
            (int first, int end) = Work.Share(blocks, parts, part);
            Residuals(effects, answers, residuals, kept?[first..end] ?? Stream(reuses: true, first, end));
        });
    }

    /// <summary>Writes each sampled unit's expectation, given all its effects.</summary>
    public void Means(Effects effects, double[][] means) => Residuals(effects with { Integral = null }, null, means, Blocks);

    /// <summary>Writes each sampled unit's answer less that.</summary>
    public void Errors(Effects effects, double[][] answers, double[][] errors) =>
        Residuals(effects with { Integral = null, OfClusters = effects.Uncentred ?? effects.OfClusters }, answers, errors, Blocks);

    /// <summary>An array with a value for each unit, for each outcome.</summary>
    public double[][] NewColumns() => Array.ConvertAll(Outcomes, _ => new double[Count]);

    private void Residuals(Effects effects, double[][]? answers, double[][] residuals, IEnumerable<ModelRows> blocks)
    {
        double[] means = GC.AllocateUninitializedArray<double>(Outcomes.Length * Math.Min(Count, BlockRows));
        foreach (ModelRows rows in blocks)
        {
            Predict(effects, rows, means);
            for (int k = 0; k < Outcomes.Length; k++)
            {
                Span<double> own = means.AsSpan(k * rows.Count, rows.Count);
                Spans.MultiplyAdd(answers is null ? [] : own, -1, rows.Of(answers?[k] ?? residuals[k]), own);
                own.CopyTo(rows.Of(residuals[k]));
            }
        }
    }

    private IEnumerable<ModelRows> Stream(bool reuses, int firstBlock = 0, int endBlock = int.MaxValue)
    {
        ModelRows? rows = null;
        for (int start = firstBlock * BlockRows; start < Count && start / BlockRows < endBlock; start += BlockRows)
        {
            int count = Math.Min(BlockRows, Count - start);
            yield return rows = RowsOf(Outcomes[0].Areas, columns, start, count, reuses ? rows : null, Clusters?.OfUnits);
        }
    }
}
