using SaeFast.Simulation;
using static SaeFast.Jobs.SimulateOption;

namespace SaeFast.Jobs;

/// <summary>One variable by one method of one variant, under one design.</summary>
internal sealed record Arm(Scenario Scenario, Variant Variant, string Variable, string Method, StudyTally Tally);

/// <summary>The simulate command: the methods on many samples from a known population.</summary>
internal sealed class SimulateJob()
    : Job("simulate", "Measure methods and designs on many samples from a known population.", SimulateOption.All)
{
    // Each takes about 8 kB.
    private const int MostCells = 500_000;

    protected override Table Compute(JobRun run, Summary summary)
    {
        Arguments given = run.Arguments;
        SampleOption.Check(given);
        Variant[] variants = Variant.Read(run);
        Selection selection = new(run.Open(PopulationFile, given.Get(EstimateOption.Area)[0])!);
        _ = new AreaColumns(selection, SpaceTimeOption.Keys(given));
        SampleFrame frame = new(run, selection);
        selection.ReadAll(run);
        FirstPhaseColumns.WarnOfWeights(run, selection.Source, "The true values are those of its rows, without weights.");
        List<Scenario> scenarios = frame.Scenarios();
        int places = variants[0].Areas.Count + variants[0].Levels.Sum(level => level.List.Count);
        if ((long)scenarios.Count * variants.Sum(variant => variant.Count) * places > MostCells)
        {
            throw new InputException(Invariant($"A study may have {MostCells:N0} rows, one for each area, method and design. Split it."));
        }

        Arm[][] arms = ArmsOf(scenarios, variants);
        SavedStudy.Part[] parts = SavedStudy.Read(run);
        SavedStudy saved = new(run, arms);
        if (parts is [SavedStudy.Part part, ..] && !saved.Owns(part))
        {
            Arm[][] first = ArmsOf(frame.Scenarios(asInFirstRelease: true), Array.ConvertAll(variants, own => own.AsInFirstRelease()));
            SavedStudy earlier = new(run, first);
            if (earlier.Owns(part))
            {
                run.Warn($"{part.Source.Name} rests on true values or sample sizes that have been corrected since SaeFast 1.0. "
                    + "It is shown with those of that version, and further runs cannot be added to it.");
                (arms, saved) = (first, earlier);
            }
        }

        List<(int First, int Last)> ranges = given.Has(Merge) ? saved.Merge(parts) : [given.Get(Runs)];
        List<Summary> oracles = [];
        for (int k = 0; k < arms.Length && !given.Has(Merge); k++)
        {
            oracles.AddRange(Run(run, arms[k], variants, run.Work with { Progress = run.Part(k, arms.Length) }));
        }

        if (oracles.Count > 0)
        {
            summary["oracles"] = oracles;
        }

        if (given.Has(Save))
        {
            run.Outputs[Save.Name] = saved.Write(ranges);
        }

        int runs = ranges.Sum(range => range.Last - range.First + 1);
        summary["units"] = selection.RowCount;
        summary["areas"] = variants[0].Areas.Count;
        summary["runs"] = runs;
        Report(run, [.. arms.SelectMany(own => own)], runs, summary);
        return new StudyTable(given, arms, Study.GroupsOf(ranges)).Describe(summary);
    }

    /// <summary>Each scenario's arms.</summary>
    private static Arm[][] ArmsOf(List<Scenario> scenarios, Variant[] variants)
    {
        IEnumerable<Arm> Of(Scenario scenario, Variant variant) => variant.Census.SelectMany((data, k) =>
            variant.Methods.Select(method => new Arm(scenario, variant, data.Name!, method.Name, variant.NewTally(k))));
        return [.. scenarios.Select(scenario => variants.SelectMany(variant => Of(scenario, variant)).ToArray())];
    }

    /// <summary>Runs one scenario's arms, and returns the constants of those that are oracles.</summary>
    private static IEnumerable<Summary> Run(JobRun run, Arm[] arms, Variant[] variants, Work work)
    {
        (int Variant, int Place)[] places =
            [.. variants.SelectMany((variant, v) => Enumerable.Range(0, variant.Count).Select(k => (v, k)))];
        SamplingPlan plan = arms[0].Scenario.Plan;
        plan.SinglePsu = run.Arguments.Get(EstimateOption.SinglePsu);
        long studySeed = run.Arguments.Get(Seed);
        Dictionary<int, Summary>[] constants = Array.ConvertAll(variants, variant => variant.FindOracles(plan, studySeed, work.Quiet));
        Study.Run(plan, Array.ConvertAll(arms, arm => arm.Tally), run.Arguments.Get(Runs), studySeed, work, sample =>
        {
            Trial[] trials = Array.ConvertAll(variants, variant => variant.On(sample));
            return (k, seed) => trials[places[k].Variant](places[k].Place, seed);
        });

        return arms.Zip(places, (arm, at) => constants[at.Variant].GetValueOrDefault(at.Place) is Summary own
            ? new Summary(StudyTable.Keys(arm).Concat(own))
            : null).OfType<Summary>();
    }

    /// <summary>Failures become warnings. The methods' own warnings are routine in a study, and only go to the summary.</summary>
    private static void Report(JobRun run, Arm[] arms, int runs, Summary summary)
    {
        static string Explain(Incident incident) =>
            Enum.TryParse(incident.Kind, out Problem problem)
                ? Remedies.Explain(problem, Accuracy.Describe(incident))
                : Accuracy.Describe(incident);
        (Arm Arm, Incident Incident)[] all = [.. arms.SelectMany(arm => arm.Tally.Incidents, (arm, incident) => (arm, incident))];
        if (all.Sum(pair => pair.Incident.IsFailure ? (long)pair.Incident.Count : 0) == (long)runs * arms.Length)
        {
            throw new InputException($"No method gave a result in any run. {all[0].Arm.Method}: {Explain(all[0].Incident)}");
        }

        foreach ((Arm arm, Incident incident) in all.Where(pair =>
            pair.Incident is { IsFailure: true } or { Kind: nameof(Problem.NotConverged) }))
        {
            string variant = arm.Variant.Name is null ? "" : $" ({arm.Variant.Name})";
            run.Warn(Invariant(
                $"{arm.Method}{variant} of {arm.Variable}, {arm.Scenario.Name}, n = {arm.Scenario.Size}: {Explain(incident)}"));
        }

        summary["incidents"] = Array.ConvertAll(all, pair => new Summary(StudyTable.Keys(pair.Arm))
        {
            ["failed"] = pair.Incident.IsFailure,
            ["runs"] = pair.Incident.Count,
            ["first_run"] = pair.Incident.FirstRun,
            ["message"] = pair.Incident.Message,
        });
    }
}
