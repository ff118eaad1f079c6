namespace SaeFast.Jobs;

/// <summary>The comparison of a run's methods on its own survey.</summary>
internal static class MethodComparison
{
    public static readonly Option<bool> Compare = Option.Flag(
        "compare", "Estimates each method's error by holding out parts of the survey, and says which to publish.");

    public static readonly Option<string> Out = Option.Output("compare-out", "Where to write the table of --compare.");

    public static readonly Option<int> Folds =
        Option.Count("compare-folds", "The parts that --compare deals the clusters into.", 2, 1000).Or("20");

    public static readonly Option<int> Repeats =
        Option.Count("compare-repeats", "How often --compare deals them.", 1, 1000).Or("2");

    public static readonly Option[] Options = [Compare, Out, Folds, Repeats];

    /// <summary>Adds the comparison to the run's figures and summary, if the options ask for it.</summary>
    public static void Add(JobRun run, MethodInput source, Method[] methods, Summary summary)
    {
        Arguments given = run.Arguments;
        if (!given.Get(Compare))
        {
            return;
        }

        ComparisonTable comparison = new(Scores(run, source, methods));
        foreach (string warning in comparison.Warnings())
        {
            run.Warn(warning);
        }

        TableFigure figure = comparison.Draw();
        summary["comparison"] = comparison.Summarise();
        run.Figures.Add(figure);
        if (given.Has(Out))
        {
            run.Outputs[Out.Name] = figure.Table;
        }
    }

    /// <summary>Refuses the options that do not go together.</summary>
    public static void Check(Arguments given, Method[] methods)
    {
        if (!given.Get(Compare))
        {
            given.Forbid($"needs {Compare}.", Out, Folds, Repeats);
        }
        else if (!given.Has(EstimateOption.Survey))
        {
            given.Forbid("holds out some of each area's sample, which direct estimates alone do not allow. Give --survey.", Compare);
        }
        else if (methods.Length < 2)
        {
            given.Forbid("needs two or more methods, as in --method direct,fh.", Compare);
        }
        else if (given.Has(UnitOption.FollowedUp))
        {
            given.Forbid("measures the methods against the direct estimates, which non-response biases here, since they give the "
                + "units that were followed up no more weight than the others.", Compare);
        }
    }

    private static (string Variable, MethodScores Scores)[] Scores(JobRun run, MethodInput source, Method[] methods)
    {
        AreaData[] data = [.. source.Variables.Select(variable => variable.Data())];
        ILookup<bool, int> judged = Enumerable.Range(0, data.Length).ToLookup(v => CrossValidation.CanJudge(data[v]));
        string[] Names(bool areJudged) => [.. judged[areJudged].Select(v => source.Variables[v].Name)];
        if (!judged.Contains(true))
        {
            throw new InputException($"{Compare}: {CrossValidation.BiasedDirect} Compare the methods on the mean or the headcount.");
        }

        if (judged.Contains(false))
        {
            run.Warn($"{Compare} leaves out {Phrases.List(Names(false))}. {CrossValidation.BiasedDirect}");
        }

        Candidate[][] Candidates(SurveyDesign part)
        {
            // A joint model makes its variables' data, so the estimators come first.
            MethodInput input = source.On(part, data);
            Estimator[] estimators = Array.ConvertAll(methods, method => method.Create(input));
            Candidate Of(Method method, Estimator estimator, AreaData own) => new(method.Name, estimator, own)
            {
                Select = all => method.Selected(run, estimator, all),
                Ensemble = method.OptionsFor(run.Arguments, new()).Ensemble,
            };
            Candidate[] OfVariable(AreaData own) => [.. methods.Zip(estimators, (method, estimator) => Of(method, estimator, own))];
            return [.. judged[true].Select(v => OfVariable(input.Variables[v].Data()))];
        }

        CrossValidation validation = new() { Folds = run.Arguments.Get(Folds), Repeats = run.Arguments.Get(Repeats) };
        EstimateOptions options = EstimateJob.OptionsOf(run, source);
        Work work = run.Work with { Progress = run.Part(0, 1) };
        try
        {
            return [.. Names(true).Zip(validation.Compare(data[0].Samples!.Design, Candidates, options, work))];
        }
        catch (EstimationException error)
        {
            throw new InputException($"{Compare}: {error.Message}");
        }
    }
}
