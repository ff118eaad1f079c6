using static SaeFast.Jobs.EstimateOption;

namespace SaeFast.Jobs;

/// <summary>An entry in the catalogue of estimators, which is where every front end finds them.</summary>
/// <param name="Name">Its name in --method.</param>
/// <param name="Description">What it is.</param>
/// <param name="Needs">What data it needs.</param>
/// <param name="Options">Those of <see cref="OfMethods"/> that it takes.</param>
/// <param name="Create">Makes the estimator.</param>
internal sealed record Method(string Name, string Description, string Needs, Option[] Options, Func<Arguments, Estimator> Create)
{
    private const string Either = "--survey, or direct estimates in --areas";

    private static readonly Option[] Composite = [Smooth, Bias, Bootstrap];

    public static IReadOnlyList<Method> All { get; } =
    [
        new("direct", "The weighted mean of the area's own sample", Either, [Bootstrap], _ => new Hajek()) { UsesCovariates = false },
        new("ht", "The Horvitz-Thompson estimate", "--survey; sizes for a mean", [Bootstrap], _ => new HorvitzThompson())
        {
            UsesCovariates = false,
        },
        new("synthetic", "The regression on area covariates", Either, Composite, given => new Synthetic { Bias = given.Get(Bias) }),
        new("composite-area", "Direct and synthetic, each area estimating its own weight", Either, Composite,
            given => new AreaWeightComposite { Bias = given.Get(Bias) }),
        new("composite-common", "Direct and synthetic, with one weight for all areas", Either, Composite,
            given => new CommonWeightComposite { Bias = given.Get(Bias) }),
        new("composite-ssd", "Direct and synthetic, weighted by the area's share of the sample", $"{Either}; sizes", [.. Composite, Delta],
            given => new SampleSizeComposite { Bias = given.Get(Bias), Delta = given.Find(Delta) }),
        new("composite-two-step", "Direct and synthetic, weighted in two steps", Either, Composite,
            given => new TwoStepComposite { Bias = given.Get(Bias) }),
        new("composite-rank", "Borrows from areas with similar synthetic estimates", Either, [.. Composite, Theta, SimulateRanks, Draws],
            given => new RankComposite
            {
                Bias = given.Get(Bias),
                Theta = given.Find(Theta),
                Draws = given.Get(SimulateRanks) ? given.Get(Draws) : null,
            }),
        new("fh", "The Fay-Herriot area-level model", Either, [Smooth, Fit], given => new FayHerriot { VarianceFit = given.Get(Fit) })
        {
            TreatsResponsesApart = false,
        },
    ];

    public bool UsesCovariates { get; private init; } = true;

    /// <summary>Whether cbind() on a formula's left side means no more than each response in turn, and not a joint model.</summary>
    public bool TreatsResponsesApart { get; private init; } = true;

    public static Method Find(string name) => All.FirstOrDefault(method => method.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new InputException(
            $"There is no method {Phrases.Quote(name)}. {Phrases.Suggest(name, All.Select(method => method.Name), "methods")}");

    /// <summary>The catalogue as a table.</summary>
    public static Table Describe() => new(
    [
        TextColumn.Of("method", All.Select(method => method.Name)),
        TextColumn.Of("description", All.Select(method => method.Description)),
        TextColumn.Of("needs", All.Select(method => method.Needs)),
        TextColumn.Of("options", All.Select(method => string.Join(", ", method.Options.Select(option => option.Name)))),
    ]);
}
