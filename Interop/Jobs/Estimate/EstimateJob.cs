using static SaeFast.Jobs.EstimateOption;

namespace SaeFast.Jobs;

/// <summary>The estimate command: every variable by every method, in every area.</summary>
internal sealed class EstimateJob() : Job("estimate", "Estimate every area, sampled or not, with errors and intervals.", EstimateOption.All)
{
    public static EstimateOptions OptionsOf(JobRun run, MethodInput? source = null) => new()
    {
        Mse = run.Arguments.Find(Mse),
        Replicates = run.Arguments.Get(Replicates),
        Bootstrap = run.Arguments.Get(Bootstrap),
        Level = run.Arguments.Get(Level),
        Benchmark = source?.Benchmark(),
        Seed = run.Arguments.Get(Seed),
        Threads = run.Work.Threads,
    };

    protected override Table Compute(JobRun run, Summary summary)
    {
        Arguments given = run.Arguments;
        Method[] methods = ChosenMethods.Of(given);
        using EstimateInput input = new(run);
        input.Read(methods);
        List<MethodResult> results = Estimate(run, input, methods);
        IgnoredOptions.Warn(run, results.Select(result => (Method.Find(result.Method), (MseMethod?)result.Estimates.MseMethod)));
        Warn(run, results);
        ResultBlock[] aggregates = [.. input.Aggregates().Select(level => Estimate(run, level, methods))];
        Array.ForEach(aggregates, block => Warn(run, block.Results));
        if (given.Has(SurveyOption.WeightsOut))
        {
            run.Outputs[SurveyOption.WeightsOut.Name] = input.WithWeights();
        }

        if (given.Has(AreaModelOption.DrawsFile))
        {
            run.Outputs[AreaModelOption.DrawsFile.Name] = DrawTable.Of(SpaceTimeOption.Keys(given), input.List, results);
        }

        summary["units"] = input.UnitCount;
        summary["areas"] = input.List.Count;
        summary["results"] = results.ConvertAll(result => result.Summarise(input.List));
        MethodComparison.Add(run, input.Prepare(), methods, summary);
        return EstimateTable.Of(given, [new(null, input.List, results), .. aggregates]);
    }

    /// <summary>The groups' direct estimates, and those of ht if it was chosen.</summary>
    private static ResultBlock Estimate(JobRun run, AggregateLevel level, Method[] methods)
    {
        Method[] chosen = methods.Where(method => method.GivesGroups).ToArray() is [_, ..] some ? some : [Method.Find("direct")];
        (List<MethodResult> results, EstimateOptions options, string context) = ([], OptionsOf(run), "");
        try
        {
            foreach ((string variable, Func<AreaData> make) in level.Variables())
            {
                context = $"{variable} by {level.Name}: ";
                AreaData data = make();
                results.AddRange(chosen.Select(method => new MethodResult(
                    variable, method.Name, new(data), method.Create(level.Input).Estimate(data, options, null, run.Work.Cancellation),
                    QualityRule.Of(run.Arguments))));
            }

            return new(level.Name, level.Groups, results);
        }
        catch (EstimationException error)
        {
            throw new InputException(context + Remedies.Explain(error.Problem, error.Message));
        }
    }

    private static List<MethodResult> Estimate(JobRun run, EstimateInput input, Method[] methods)
    {
        List<MethodResult> results = [];
        (string context, AreaData? data) = ("", null);
        try
        {
            MethodInput source = input.Prepare();
            List<(string Name, Func<AreaData> Data)> variables = source.Variables;
            Limits.Require((double)input.List.Count * variables.Count * methods.Length, Limits.ResultRows, "The result would have", "rows",
                "Check --area, or estimate fewer variables in one run.");
            EstimateOptions options = OptionsOf(run, source);
            Estimator[] estimators = Array.ConvertAll(methods, method => method.Create(source));
            (QualityRule rule, AreaMap? map) = (QualityRule.Of(run.Arguments), source.Geography.Map);
            DiagnosticOptions? checks = CheckOption.AreWanted(run)
                ? (source.AreaFile?.Checks(input.List, variables.Count) ?? new()) with { Neighbours = source.Geography.Checked }
                : null;
            foreach ((string variable, Func<AreaData> make) in variables)
            {
                context = $"{variable}: ";
                data = make();
                AreaFacts facts = new(data);
                foreach ((Method method, Estimator estimator) in methods.Zip(estimators))
                {
                    context = $"{method.Name} of {variable}: ";
                    IProgress<double>? progress = run.Part(results.Count, variables.Count * methods.Length);
                    AreaData selected = method.Selected(run, estimator, data);
                    AreaEstimates estimates =
                        estimator.Estimate(selected, method.OptionsFor(run.Arguments, options), progress, run.Work.Cancellation);
                    results.Add(new MethodResult(variable, method.Name, facts, estimates, rule)
                    {
                        Diagnostics = checks is null ? null : estimator.Diagnose(selected, estimates, checks),
                    });
                }

                if (run.Detail == Detail.Report)
                {
                    run.Figures.Add(Draw(data, results[^methods.Length..], options, input.List) with { Map = map });
                }
            }

            return results;
        }
        catch (EstimationException error)
        {
            throw input.Explain(error, context, data);
        }
    }

    /// <summary>A report sets every method beside the direct estimates, whether or not those were asked for.</summary>
    private static VariableFigure Draw(AreaData data, List<MethodResult> results, EstimateOptions options, AreaList areas)
    {
        Estimator estimator = data is { Target: Estimators.Target.Total, Samples: not null, Areas.Sizes: null }
            ? new HorvitzThompson()
            : new Hajek();
        MethodResult direct = results.Find(result => result.Method == "direct") ?? new(
            results[0].Variable, "direct", results[0].Facts, estimator.Estimate(data, new() { Level = options.Level }), results[0].Rule);
        (VarianceSmoother smoother, double[] smoothed) =
            (VarianceSmoother.Fit(data.Smoothing, data.Direct, data.Areas.Sizes), new double[areas.Count]);
        bool isSmoothed = smoother is { IsFitted: true, Rule: not Smoothing.None };
        (isSmoothed ? smoother : new(Smoothing.None, 1, 0)).Apply(data.Direct, data.Areas.Sizes, smoothed);
        return new(direct.Variable, areas.Names, direct.Draw(), [.. results.Select(result => result.Draw())], isSmoothed
            ? (data.Direct.Variances, smoothed)
            : null)
        {
            SampleSizes = direct.Facts.SampleSizes,
            Rule = direct.Rule,
        };
    }

    /// <summary>Gives each warning once, after the methods that it concerns.</summary>
    private static void Warn(JobRun run, List<MethodResult> results)
    {
        IEnumerable<Finding> Findings(MethodResult result) =>
            result.Estimates.Findings.Concat(run.Arguments.Get(CheckOption.Diagnose) ? result.Diagnostics!.Findings : []);
        foreach (IGrouping<(string Variable, Finding Finding), string> group in results
            .SelectMany(Findings, (result, finding) => (result, finding))
            .GroupBy(pair => (pair.result.Variable, pair.finding), pair => pair.result.Method))
        {
            (string variable, Finding finding) = group.Key;
            run.Warn($"{string.Join(", ", group.Distinct())} of {variable}: {Remedies.Explain(finding.Problem, finding.Message)}");
        }
    }
}
