namespace SaeFast.Estimators;

/// <summary>The areas to estimate, sampled or not, and what is known of them without the survey.</summary>
public sealed class Areas
{
    private const int MostNamed = 5;

    private readonly string[]? names;

    /// <summary>Areas with covariates.</summary>
    /// <param name="covariates">The regression's columns. They set the number of areas.</param>
    /// <param name="sizes">The number of population units in each area.</param>
    /// <param name="names">What messages call the areas. Without them, their indices.</param>
    public Areas(Covariates covariates, IReadOnlyList<double>? sizes = null, IReadOnlyList<string>? names = null)
    {
        ArgumentNullException.ThrowIfNull(covariates);
        Covariates = covariates;
        Sizes = sizes is null ? null : Guard.Copy(sizes, Count);
        this.names = names is null ? null : Guard.Copy(names, Count);
        for (int i = 0; i < Sizes?.Length; i++)
        {
            if (Guard.FaultOfAmount(Sizes[i]) is string fault)
            {
                throw new EstimationException(Problem.BadSize, $"The size of {Describe(i)} {fault}.") { Area = i };
            }
        }
    }

    /// <summary>Areas without covariates, so that a model has only an intercept.</summary>
    /// <param name="count">The number of areas.</param>
    /// <param name="sizes">The number of population units in each area.</param>
    /// <param name="names">What messages call the areas. Without them, their indices.</param>
    public Areas(int count, IReadOnlyList<double>? sizes = null, IReadOnlyList<string>? names = null)
        : this(Covariates.InterceptOnly(count), sizes, names)
    {
    }

    /// <summary>The number of areas.</summary>
    public int Count => Covariates.AreaCount;

    /// <summary>Which place and period each area is. With it, every model's estimates are checked for a trend that they miss.</summary>
    public Panel? Panel { get; init => field = Guard.That((value?.Areas.Length ?? Count) == Count, value, "that of these areas"); }

    internal Covariates Covariates { get; }

    internal double[]? Sizes { get; }

    internal Areas With(Covariates covariates) => new(covariates, Sizes, names) { Panel = Panel };

    internal double[] RequireSizes(string purpose) =>
        Sizes ?? throw new EstimationException(Problem.NeedsSizes, $"{purpose} needs the areas' sizes.");

    internal string Describe(int area) => $"area {Name(area)}";

    /// <summary>"area 'A'", or "7 areas ('A', 'B', …)".</summary>
    internal string Describe(List<int> areas) => areas.Count == 1
        ? Describe(areas[0])
        : Invariant(
            $"{areas.Count} areas ({string.Join(", ", areas.Take(MostNamed).Select(Name))}{(areas.Count > MostNamed ? ", …" : "")})");

    private string Name(int area) => names is null ? Invariant($"{area}") : $"'{names[area]}'";
}
