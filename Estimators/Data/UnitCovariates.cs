namespace SaeFast.Estimators;

/// <summary>Some rows of a register of the population's units.</summary>
public sealed class RegisterPart
{
    /// <summary>Copies the rows.</summary>
    /// <param name="areas">The index of each unit's area.</param>
    /// <param name="columns">The units' covariates, in the order of their names, with no missing value.</param>
    public RegisterPart(IReadOnlyList<int> areas, IReadOnlyList<IReadOnlyList<double>> columns)
    {
        ArgumentNullException.ThrowIfNull(areas);
        ArgumentNullException.ThrowIfNull(columns);
        (Areas, Columns) = ([.. areas], [.. columns.Select(column => Guard.Copy(column, areas.Count))]);
        Guard.That(Columns.All(column => Array.TrueForAll(column, Guard.IsNumber)), columns, "numbers", nameof(columns));
    }

    private RegisterPart() => (Areas, Columns) = ([], []);

    /// <summary>
    /// Each unit's cluster, coded as in <see cref="UnitCovariates.Clusters"/>. Null, the default, if the register does not know them.
    /// </summary>
    public IReadOnlyList<int>? Clusters
    {
        get => ClusterCodes?.AsReadOnly();
        init => ClusterCodes = value is null
            ? null
            : [.. Guard.That(value.Count == Areas.Length && value.All(code => code >= 0), value, "a code of 0 or more for each unit")];
    }

    internal int[]? ClusterCodes { get; private init; }

    internal int[] Areas { get; private init; }

    internal double[][] Columns { get; private init; }

    internal static RegisterPart Wrap(int[] areas, double[][] columns, int[]? clusters = null) =>
        new() { Areas = areas, Columns = columns, ClusterCodes = clusters };
}

/// <summary>The covariates of the sampled units, and what is known of them in the population. They hold no intercept.</summary>
/// <remarks>Estimators that get the same instance share their model fits.</remarks>
public sealed class UnitCovariates
{
    /// <summary>What stands for the clusters where a fault names a covariate's index.</summary>
    internal const int ClusterColumn = -1;

    private readonly double[][] sample;
    private readonly Dictionary<(string Model, Survey Survey), UnitFit> fits = [];
    private readonly Dictionary<object, UnitCovariates> selections = [];
    private double[][]? areaMeans;

    /// <summary>Copies the columns.</summary>
    /// <param name="names">A distinct name for each covariate.</param>
    /// <param name="sample">Each covariate in the survey's units. It may be NaN in a unit that has no answer.</param>
    /// <param name="areaMeans">Each covariate's population mean in the areas, which is all that a linear model needs.</param>
    /// <param name="register">All units of the population. It is enumerated whenever a non-linear model predicts them.</param>
    public UnitCovariates(
        IReadOnlyList<string> names,
        IReadOnlyList<IReadOnlyList<double>> sample,
        IReadOnlyList<IReadOnlyList<double>>? areaMeans = null,
        IEnumerable<RegisterPart>? register = null)
        : this(Copy(sample), areaMeans is null ? null : Copy(areaMeans), [.. names], register)
    {
    }

    /// <summary>Takes the arrays as they are.</summary>
    internal UnitCovariates(double[][] sample, double[][]? areaMeans, string[] names, IEnumerable<RegisterPart>? register)
    {
        (Names, this.sample, this.areaMeans, Register) = (names, sample, areaMeans, register);
        Guard.That(names.Append(UnitModel.Intercept).Distinct().Count() == names.Length + 1, names, "distinct", nameof(names));
        Guard.That(sample.Length == names.Length && (areaMeans ?? sample).Length == names.Length, names, "one a column", nameof(names));
        for (int j = 0; j < areaMeans?.Length; j++)
        {
            if (Array.FindIndex(areaMeans[j], value => !Guard.IsNumber(value)) is int area and >= 0)
            {
                string message = $"The area mean of {names[j]} {Guard.FaultOf(areaMeans[j][area])}.";
                throw new EstimationException(Problem.BadCovariate, message) { Area = area, Column = j };
            }
        }
    }

    /// <summary>
    /// Each sampled unit's cluster, for <see cref="UnitModel.ClusterEffects"/>. A code is 0 or more, and counts within its area.
    /// It may be negative in a unit that has no answer.
    /// </summary>
    public IReadOnlyList<int>? Clusters { get => ClusterCodes?.AsReadOnly(); init => ClusterCodes = value is null ? null : [.. value]; }

    /// <summary>
    /// What each sampled unit's variance is in proportion to, for <see cref="UnitModel.UnitVariances"/>. It is positive, but may be
    /// anything in a unit that has no answer.
    /// </summary>
    public IReadOnlyList<double>? Variances { get => VarianceFactors?.AsReadOnly(); init => VarianceFactors = value?.ToArray(); }

    internal double[]? VarianceFactors { get; init; }

    internal int[]? ClusterCodes { get; init; }

    /// <summary>The population's clusters, where they have been counted already.</summary>
    internal ClusterSizes? CountedClusters { get; set; }

    internal string[] Names { get; }

    /// <summary>The variables whose product each column's term is. Null if each column is a term of its own.</summary>
    internal string[][]? Terms { get; init; }

    /// <summary>The columns that a selection has taken out of every model's common ones.</summary>
    internal string[] Dropped { get; private init; } = [];

    /// <summary>How many of the last columns serve only a model of the units' variance.</summary>
    internal int VarianceOnlyCount { get; init; }

    internal IEnumerable<RegisterPart>? Register { get; }

    internal bool HasAreaMeans => areaMeans is not null || Register is not null;

    /// <summary>The columns as they were given.</summary>
    internal IReadOnlyList<double[]> Raw => sample;

    /// <summary>The same population, with another sample.</summary>
    internal UnitCovariates Of(double[][] columns, int[]? clusters, double[]? variances, IEnumerable<RegisterPart>? register) =>
        With(columns, clusters, variances, register, Dropped);

    /// <summary>The same data with these covariates.</summary>
    internal AreaData In(AreaData data) => data.Units == this
        ? data
        : new(data.Areas, data.Samples!.Survey, data.Smoothing, data.Target) { Name = data.Name, Units = this };

    /// <summary>The covariates after a selection, which is made once for each key. Selections that agree share their fits.</summary>
    internal UnitCovariates Selected(object key, Func<IEnumerable<string>> findDropped)
    {
        lock (selections)
        {
            if (!selections.TryGetValue(key, out UnitCovariates? selected))
            {
                string[] dropped = [.. Dropped, .. findDropped()];
                selected = selections.Values.Prepend(this).FirstOrDefault(other => other.Dropped.SequenceEqual(dropped));
                selected = selections[key] = selected ?? With(sample, ClusterCodes, VarianceFactors, Register, dropped);
            }

            return selected;
        }
    }

    /// <summary>For an estimator that takes every column for a covariate of the answer.</summary>
    internal UnitCovariates WithoutVarianceColumns()
    {
        Range own = ..^VarianceOnlyCount;
        IEnumerable<RegisterPart>? register = Register?.Select(part => RegisterPart.Wrap(part.Areas, part.Columns[own], part.ClusterCodes));
        return VarianceOnlyCount == 0 ? this : new(sample[own], areaMeans?[own], Names[own], register);
    }

    internal bool Fits(AreaData data) => data.Samples is AreaSamples samples
        && sample.All(column => column.Length == samples.Design.UnitCount)
        && (ClusterCodes is null || ClusterCodes.Length == samples.Design.UnitCount)
        && (VarianceFactors is null || VarianceFactors.Length == samples.Design.UnitCount)
        && (areaMeans ?? []).All(column => column.Length == data.Areas.Count);

    /// <summary>A covariate in the sample. It must be there wherever the weight is positive, and is 0 where else it is not.</summary>
    internal double[] Sample(int column, double[] weights)
    {
        double[] values = sample[column];
        EstimationException Fault(int unit) =>
            new(Problem.BadUnitCovariate, $"The covariate {Names[column]} {Guard.FaultOf(values[unit])}.") { Unit = unit, Column = column };
        return Spans.Dot(values, values) <= Guard.Largest
            ? values
            : [.. values.Select((value, unit) => Guard.IsNumber(value) ? value : weights[unit] == 0 ? 0 : throw Fault(unit))];
    }

    /// <summary>Some weights over the units' variances, scaled so that they keep their sum.</summary>
    internal double[] OverVariances(double[] weights)
    {
        double[] variances = VarianceFactors ?? throw new EstimationException(Problem.BadModel, "The model needs the units' variances.");
        double[] divided = [.. weights.Select((w, unit) => w == 0 ? 0
            : variances[unit] is >= 1 / Guard.Largest and <= Guard.Largest ? w / variances[unit]
            : throw new EstimationException(Problem.BadUnitVariance, "A unit's variance must be a positive number.") { Unit = unit })];
        Spans.Scale(divided, Spans.Sum(weights) / Spans.Sum(divided), divided);
        return divided;
    }

    internal IEnumerable<RegisterPart> Parts(int areaCount) => (Register ?? throw new EstimationException(
        Problem.NeedsRegister, "A logistic or multinomial model predicts every unit, so it needs a register.")).Select(part => Guard.That(
            part.Columns.Length == Names.Length && !part.Areas.AsSpan().ContainsAnyExceptInRange(0, areaCount - 1),
            part, "rows of these covariates in these areas", nameof(Register)));

    /// <summary>The population's clusters. Null if the register does not know them.</summary>
    internal ClusterSizes? ClustersOfRegister(int areaCount)
    {
        if (CountedClusters is not null || Register is null)
        {
            return CountedClusters;
        }

        (ClusterSizes sizes, bool? areKnown) = (new(), null);
        foreach (RegisterPart part in Parts(areaCount))
        {
            areKnown ??= part.ClusterCodes is not null;
            Guard.That(areKnown == part.ClusterCodes is not null, part, "with clusters in all its parts or in none", nameof(Register));
            sizes.Add(part.ClusterCodes is null ? [] : part.Areas, part.ClusterCodes);
        }

        return CountedClusters = areKnown == true ? sizes : null;
    }

    /// <summary>The given area means, or else those of the register.</summary>
    internal double[][] AreaMeans(int areaCount)
    {
        if (areaMeans is null && Names.Length > 0)
        {
            _ = Register ?? throw new EstimationException(Problem.NeedsRegister, "The estimator needs the covariates' area means.");
            (double[] counts, double[][] sums) = (new double[areaCount], Array.ConvertAll(Names, _ => new double[areaCount]));
            foreach (RegisterPart part in Parts(areaCount))
            {
                double[] ones = Covariates.Ones(part.Areas.Length);
                Grouped.AddProducts(part.Areas, ones, ones, counts);
                for (int j = 0; j < sums.Length; j++)
                {
                    Grouped.AddProducts(part.Areas, ones, part.Columns[j], sums[j]);
                }
            }

            areaMeans = Array.IndexOf(counts, 0) is int empty and >= 0
                ? throw new EstimationException(Problem.BadSize, "The register has no unit in one of the areas.") { Area = empty }
                : Array.ConvertAll(sums, column => column.Zip(counts, (sum, count) => sum / count).ToArray());
        }

        return areaMeans ?? [];
    }

    /// <summary>Fits a model, or returns its fit. Only those of the latest variable are kept.</summary>
    internal UnitFit Fit(AreaData data, UnitModel model, Work work)
    {
        (string Model, Survey Survey) key = (model.Signature, model.Outcomes.Count > 0 ? model.Outcomes[0] : data.Samples!.Survey);
        lock (fits)
        {
            if (!fits.TryGetValue(key, out UnitFit? fit) || !fit.Serves(data, model))
            {
                fits.Keys.Where(other => other.Survey != key.Survey).ToList().ForEach(other => fits.Remove(other));
                fit = fits[key] = new UnitFit(data, model, work);
            }

            return fit;
        }
    }

    private UnitCovariates With(
        double[][] columns, int[]? clusters, double[]? variances, IEnumerable<RegisterPart>? register, string[] dropped) =>
        new(columns, areaMeans, Names, register)
        {
            ClusterCodes = clusters,
            VarianceFactors = variances,
            CountedClusters = CountedClusters,
            Terms = Terms,
            VarianceOnlyCount = VarianceOnlyCount,
            Dropped = dropped,
        };

    private static double[][] Copy(IReadOnlyList<IReadOnlyList<double>> columns) =>
        [.. columns.Select(column => Guard.Copy(column, column.Count))];
}
