using static SaeFast.Jobs.SpaceTimeOption;

namespace SaeFast.Jobs;

/// <summary>Where and when a run's areas are. With periods, each of those is one place in one period.</summary>
internal sealed class Geography
{
    private readonly JobRun run;
    private readonly AreaList places;
    private readonly Lazy<AreaMap?> map;
    private readonly Lazy<Neighbours?> neighbours;

    /// <param name="run">The run.</param>
    /// <param name="areas">Its areas.</param>
    /// <param name="correlations">Each one's correlation with its period before, if that is given.</param>
    public Geography(JobRun run, AreaList areas, double[]? correlations)
    {
        (this.run, places) = (run, areas);
        if (run.Arguments.Has(Period))
        {
            string[] codes = [.. Enumerable.Range(0, areas.Count).Select(areas.CodeOf)];
            TextColumn Part(Func<string, int, string> cut) =>
                TextColumn.Of("", codes.Select(code => cut(code, code.LastIndexOf(Crossing.Separator))));
            (TextColumn where, TextColumn when) = (Part((code, at) => code[..at]), Part((code, at) => code[(at + 1)..]));
            places = new(where.Levels, areas.Origin, keepsOrder: false, _ => { });
            int[] times = PeriodTimes.Of(when.Levels, (level, problem) => areas.Origin.Fault(
                areas.RowOf(when.Levels.FirstRowOf(level)), areas.Origin.Find(run.Arguments.Get(Period), Period), problem));
            string[] names = [.. when.Levels.Zip(times).OrderBy(period => period.Second).Select(period => period.First)];
            Panel = new(where.Recode(where.Levels.Ranks()), when.Recode(times)) { Names = names, SamplingCorrelations = correlations };
        }

        if (run.Arguments.Get(SpaceTimeOption.PeriodEffects) == Estimators.PeriodEffects.Fixed)
        {
            run.Warn("--period-effects fixed takes all areas to change alike, so change_rmse leaves out their own changes. both has them.");
        }

        map = new(() => run.Open(CheckOption.Map, "") is TableSource source ? AreaMap.Join(source, run, places) : null);
        neighbours = new(ReadNeighbours);
    }

    public Panel? Panel { get; }

    /// <summary>Those of --neighbours, between the places.</summary>
    public Neighbours? Neighbours => neighbours.Value;

    /// <summary>How the options link the areas' effects.</summary>
    public EffectStructure Structure => field ??= new()
    {
        Neighbours = Neighbours,
        Panel = Panel,
        PeriodEffects = run.Arguments.Get(SpaceTimeOption.PeriodEffects),
    };

    /// <summary>The map. With periods, it shows each place's last.</summary>
    public AreaMap? Map => map.Value is AreaMap own && Latest() is int[] latest
        ? own with { Areas = Array.ConvertAll(own.Areas, place => place < 0 ? place : latest[place]) }
        : map.Value;

    /// <summary>The neighbours that the diagnostics use: those of --neighbours or else of the map, in each place's last period.</summary>
    public Neighbours? Checked => (Neighbours ?? map.Value?.Neighbours()) is Neighbours own
        ? Latest() is int[] latest ? new(own.Links.Select(link => (latest[link.Area], latest[link.Neighbour], link.Weight))) : own
        : null;

    /// <summary>Each area's group, within its period if there are any.</summary>
    public string[]? WithinPeriods(string[]? groups) =>
        Panel is null ? groups : [.. Panel.Periods.Select((period, i) => Invariant($"{groups?[i]} period {period + 1}").TrimStart())];

    private int[]? Latest() => Panel?.Areas.Index().GroupBy(own => own.Item, own => own.Index).OrderBy(place => place.Key)
        .Select(place => place.MaxBy(i => Panel.Periods[i])).ToArray();

    private Neighbours? ReadNeighbours()
    {
        if (run.Arguments.Get(SpaceTimeOption.Neighbours) is null or "map")
        {
            return !run.Arguments.Has(SpaceTimeOption.Neighbours)
                ? null
                : map.Value?.Neighbours() ?? throw new InputException("--neighbours map needs --map.");
        }

        TableSource source = run.Open(SpaceTimeOption.Neighbours, run.Arguments.Get(EstimateOption.Area)[0])!;
        int width = run.Arguments.Get(EstimateOption.Area).Length;
        return source is MapTable ? AreaMap.Join(source, run, places).Neighbours()
            : source.ColumnNames.Count > 2 * width ? new(AreaLinks.Read(run, source, width, places))
            : new(AreaLinks.Read(run, source, width, places).Select(link => (link.Area, link.Other)));
    }
}
