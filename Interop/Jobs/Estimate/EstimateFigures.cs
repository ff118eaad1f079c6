namespace SaeFast.Jobs;

/// <summary>Keeps what a report needs of a variable's data, which are too large to keep.</summary>
internal static class EstimateFigures
{
    /// <summary>Adds one variable's figure to the run, if its detail asks for that.</summary>
    public static void Add(MethodInput source, AreaData data, List<MethodResult> results, EstimateOptions options, AggregateLevel[] levels)
    {
        // A map that is wrong is refused, whether or not it is drawn.
        AreaMap? map = source.Geography.Map;
        if (source.Run.Detail != Detail.Report)
        {
            return;
        }

        MethodResult direct = results.Find(result => result.Method == "direct") ?? Direct(data, results[0], options);
        (double[] Raw, double[] Smoothed)? variances = Variances(data, data.Smoothing);

        // A variance function is fitted on logarithms, and so falls far short of the mean variance that a gain needs.
        bool pools = data.Samples is not null || data.Smoothing == Smoothing.Pooled;
        double[]? pooled = pools ? Variances(data, Smoothing.Pooled)?.Smoothed : null;
        MethodFigure Draw(MethodResult result) => result.Draw() with
        {
            Gain = result.Method == "direct" ? null : Gain.Of(result.Estimates, direct.Estimates, data, pooled),
            UsesUnitMeans = Method.Find(result.Method, source.Given).NeedsOf(source.Given).HasFlag(Needs.UnitMeans),
        };
        AreaList areas = source.Areas;
        source.Run.Figures.Add(new VariableFigure(direct.Variable, areas.Names, Draw(direct), [.. results.Select(Draw)], variances)
        {
            SampleSizes = direct.Facts.SampleSizes,
            Rule = direct.Rule,
            Map = map is null ? null : WithoutFitOnly(map, areas),
            Published = areas.ResultOrder,
            Account = new RunAccount(source.Given, data, areas, [.. results.Prepend(direct).DistinctBy(result => result.Method)]).Facts(),
            Levels = Array.ConvertAll(levels, level => new LevelFigure(level.Name, level.List.ResultOrder)),
        });
    }

    private static AreaMap WithoutFitOnly(AreaMap map, AreaList areas) =>
        map with { Areas = Array.ConvertAll(map.Areas, area => area >= 0 && areas.FitOnly?[area] == true ? -1 : area) };

    /// <summary>A report sets every method beside the direct estimates, whether or not those were asked for.</summary>
    private static MethodResult Direct(AreaData data, MethodResult other, EstimateOptions options)
    {
        bool addsWeights = data is { Target: Estimators.Target.Total, Samples: not null, Areas.Sizes: null };
        Estimator estimator = addsWeights ? new HorvitzThompson() : new Hajek();
        EstimateOptions plain = new() { Level = options.Level, Groups = options.Groups, Threshold = options.Threshold };
        return new(other.Variable, "direct", other.Facts, estimator.Estimate(data, plain), other.Rule);
    }

    private static (double[] Raw, double[] Smoothed)? Variances(AreaData data, Smoothing rule)
    {
        VarianceSmoother smoother = VarianceSmoother.Fit(rule, VarianceSmoother.Source(data), data.Areas.Sizes);
        if (smoother is not { IsFitted: true, Rule: not Smoothing.None })
        {
            return null;
        }

        double[] smoothed = new double[data.Areas.Count];
        smoother.Apply(data.Direct, data.Areas.Sizes, smoothed);
        return (data.Direct.Variances, smoothed);
    }
}
