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
        MethodFigure[] methods = [.. results.Select(result => result.Draw())];
        source.Run.Figures.Add(new VariableFigure(direct.Variable, source.Areas.Names, direct.Draw(), methods, Variances(data))
        {
            SampleSizes = direct.Facts.SampleSizes,
            Rule = direct.Rule,
            Map = map,
            Panel = data.Areas.Panel,
            Levels = [.. levels.Zip(direct.Facts.Groups, Level)],
        });
    }

    private static LevelFigure Level(AggregateLevel level, AreaFacts facts) =>
        new(level.Name, level.List.Names, facts.SampleSizes, level.Groups.Panel);

    /// <summary>A report sets every method beside the direct estimates, whether or not those were asked for.</summary>
    private static MethodResult Direct(AreaData data, MethodResult other, EstimateOptions options)
    {
        bool addsWeights = data is { Target: Estimators.Target.Total, Samples: not null, Areas.Sizes: null };
        Estimator estimator = addsWeights ? new HorvitzThompson() : new Hajek();
        EstimateOptions plain = new() { Level = options.Level, Groups = options.Groups };
        return new(other.Variable, "direct", other.Facts, estimator.Estimate(data, plain), other.Rule);
    }

    private static (double[] Raw, double[] Smoothed)? Variances(AreaData data)
    {
        VarianceSmoother smoother = VarianceSmoother.Fit(data.Smoothing, data.Direct, data.Areas.Sizes);
        if (smoother is not { IsFitted: true, Rule: not Smoothing.None })
        {
            return null;
        }

        double[] smoothed = new double[data.Areas.Count];
        smoother.Apply(data.Direct, data.Areas.Sizes, smoothed);
        return (data.Direct.Variances, smoothed);
    }
}
