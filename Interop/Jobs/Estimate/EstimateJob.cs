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
        Benchmark = source is null ? null : BenchmarkOf(source),
        Seed = run.Arguments.Get(Seed),
        Threads = run.Work.Threads,
    };

    protected override Table Compute(JobRun run, Summary summary)
    {
        Arguments given = run.Arguments;
        Method[] methods = ChosenMethods.Of(given);
        MethodComparison.Check(given, methods);
        using EstimateInput input = new(run);
        input.Read(methods);
        (List<MethodResult> results, AggregateLevel[] levels) = Estimate(run, input, methods, summary);
        IgnoredOptions.Warn(run, results.Select(result => (Method.Find(result.Method, given), (MseMethod?)result.Estimates.MseMethod)));
        Warn(run, results);
        ResultBlock[] aggregates =
            [.. levels.Select((level, k) => new ResultBlock(level.Name, level.List, results.ConvertAll(own => own.Groups[k])))];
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

    private static Benchmark? BenchmarkOf(MethodInput source)
    {
        if (source.Given.Find(AreaModelOption.Benchmark) is not BenchmarkRule rule)
        {
            return null;
        }

        if (source.Variables.Count > 1 && source.Given.Has(AreaModelOption.BenchmarkTo))
        {
            throw new InputException(
                $"{AreaModelOption.BenchmarkTo} holds one variable's targets, but the response has several categories.");
        }

        string[]?[] named = source.AreaFile?.BenchmarkLevels(source.Areas, source.Run.Warn) ?? [null];
        string[]?[] levels = Array.ConvertAll(named, source.Geography.WithinPeriods);
        return new(rule, levels[0], source.AreaFile?.Targets(source.Areas))
        {
            HigherLevels = [.. levels.Skip(1).Select(level => level ?? [.. Enumerable.Repeat(AggregateLevel.Whole, source.Areas.Count)])],
        };
    }

    private static (List<MethodResult> Results, AggregateLevel[] Levels) Estimate(
        JobRun run, EstimateInput input, Method[] methods, Summary summary)
    {
        List<MethodResult> results = [];
        (string context, AreaData? data) = ("", null);
        try
        {
            MethodInput source = input.Prepare();
            List<(string Name, Func<AreaData> Data)> variables = source.Variables;
            Limits.Require((double)input.List.Count * variables.Count * methods.Length, Limits.ResultRows, "The result would have", "rows",
                "Check --area, or estimate fewer variables in one run.");
            AggregateLevel[] levels = input.Aggregates();
            EstimateOptions options = OptionsOf(run, source) with
            {
                Groups = Array.ConvertAll(levels, level => level.Groups),
                RanksAreas = run.Arguments.Get(PublishingOption.RanksOfAreas),
                Threshold = run.Arguments.Find(PublishingOption.Exceeds),
            };
            Estimator[] estimators = Array.ConvertAll(methods, method => method.Create(source));
            QualityRule rule = QualityRule.Of(run.Arguments);
            DiagnosticOptions? checks = CheckOption.AreWanted(run)
                ? (source.AreaFile?.Checks(input.List, variables.Count) ?? new()) with { Neighbours = source.Geography.Checked }
                : null;
            foreach ((string variable, Func<AreaData> make) in variables)
            {
                context = $"{variable}: ";
                data = make();
                AreaFacts facts = AreaFacts.Of(data, options.Groups, run.Work.Quiet);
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

                EstimateFigures.Add(source, data, results[^methods.Length..], options, levels);
            }

            // All variables have the same covariates.
            CovariateTable.Add(run, data!, summary);
            return (results, levels);
        }
        catch (EstimationException error)
        {
            throw input.Explain(error, context, data);
        }
    }

    /// <summary>Gives each warning once, after the methods that it concerns.</summary>
    private static void Warn(JobRun run, List<MethodResult> results)
    {
        IEnumerable<Finding> Findings(MethodResult result) =>
            result.Estimates.Findings.Concat(run.Arguments.Get(CheckOption.Diagnose) ? result.Diagnostics?.Findings ?? [] : []);
        foreach (IGrouping<(string Variable, Finding Finding), string> group in results
            .SelectMany(Findings, (result, finding) => (result, finding))
            .GroupBy(pair => (pair.result.Variable, pair.finding), pair => pair.result.Method))
        {
            (string variable, Finding finding) = group.Key;
            run.Warn($"{string.Join(", ", group.Distinct())} of {variable}: {Remedies.Explain(finding.Problem, finding.Message)}");
        }
    }
}
