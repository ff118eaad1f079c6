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
        this.names = names is null ? null : Guard.Copy(names, Count);
        Sizes = sizes is null ? null : Checked(Guard.Copy(sizes, Count), Problem.BadSize);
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

    /// <summary>For a survey of a subpopulation, its size in each area. For a ratio, the total of the denominator.</summary>
    public IReadOnlyList<double>? SubpopulationSizes
    {
        get => GivenBases?.AsReadOnly();
        init => GivenBases = value is null ? null : Checked(Guard.Copy(value, Count), Problem.BadSubpopulationSize);
    }

    /// <summary>
    /// For indicators that are weighted by household sizes: the people in each area, by whom areas weigh in groups and benchmarks.
    /// Without them they are estimated from the areas' sizes and the sampled households.
    /// </summary>
    public IReadOnlyList<double>? People
    {
        get => GivenPeople?.AsReadOnly();
        init => GivenPeople = value is null ? null : Checked(Guard.Copy(value, Count), Problem.BadSize);
    }

    /// <summary>Whether each area only serves the fit. Such an area gets no estimate, and is in no group, benchmark or ranking.</summary>
    public IReadOnlyList<bool>? FitOnly { get; init => field = value is null ? null : Guard.Copy(value, Count); }

    internal double[]? GivenPeople { get; private init; }

    internal Covariates Covariates { get; private set; }

    /// <summary>The number of units that each area's estimate is of.</summary>
    internal double[]? Sizes { get; private set; }

    internal double[]? GivenBases { get; private init; }

    /// <summary>What a mean is multiplied by to give a total: the size, or for a ratio the denominator's total.</summary>
    internal double[]? Bases { get => field ?? Sizes; private set; }

    internal bool AreBasesEstimated { get; private set; }

    /// <summary>What a user should know of the sizes.</summary>
    internal Finding[] Findings { get; private set; } = [];

    internal bool IsPublished(int area) => FitOnly?[area] != true;

    internal Areas With(Covariates covariates)
    {
        Areas other = (Areas)MemberwiseClone();
        other.Covariates = covariates;
        return other;
    }

    internal Areas Resized(double[]? sizes, double[]? bases, bool areEstimated, Finding[] findings)
    {
        Areas other = (Areas)MemberwiseClone();
        (other.Sizes, other.Bases, other.AreBasesEstimated, other.Findings) = (sizes, bases, areEstimated, findings);
        return other;
    }

    internal double[] RequireBases(string purpose) => Bases ?? RequireSizes(purpose);

    internal double[] RequireSizes(string purpose) =>
        Sizes ?? throw new EstimationException(Problem.NeedsSizes, $"{purpose} needs the areas' sizes.");

    internal string Describe(int area) => $"area {Name(area)}";

    /// <summary>"area 'A'", or "7 areas ('A', 'B', …)".</summary>
    internal string Describe(List<int> areas) => areas.Count == 1
        ? Describe(areas[0])
        : Invariant(
            $"{areas.Count} areas ({string.Join(", ", areas.Take(MostNamed).Select(Name))}{(areas.Count > MostNamed ? ", …" : "")})");

    private double[] Checked(double[] sizes, Problem problem)
    {
        for (int i = 0; i < sizes.Length; i++)
        {
            if (Guard.FaultOfAmount(sizes[i]) is string fault)
            {
                throw new EstimationException(problem, $"The size of {Describe(i)} {fault}.") { Area = i };
            }
        }

        return sizes;
    }

    private string Name(int area) => names is null ? Invariant($"{area}") : $"'{names[area]}'";
}
