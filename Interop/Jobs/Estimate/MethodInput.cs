using System.Collections.Concurrent;
using SaeFast.Simulation;
using static SaeFast.Jobs.EstimateOption;

namespace SaeFast.Jobs;

/// <summary>What a method's estimator is made from.</summary>
internal sealed class MethodInput(JobRun run, UnitInput? units, AreaFile? areaFile, AreaList areas, Geography geography)
{
    private ConcurrentDictionary<Option, object> tables = [];

    public Arguments Given { get; private set; } = run.Arguments;

    public JobRun Run => run;

    public UnitInput Units => units!;

    public AreaFile? AreaFile => areaFile;

    public AreaList Areas => areas;

    public Geography Geography => geography;

    /// <summary>The areas with their covariates, and their sizes as they were given.</summary>
    public required Areas Frame { get; init; }

    /// <summary>Each variable's name, and a way to make its data, which are large and so made one at a time.</summary>
    public required List<(string Name, Func<AreaData> Data)> Variables { get; init; }

    /// <summary>The same input under the options that one method takes.</summary>
    public MethodInput Under(Arguments given)
    {
        MethodInput own = (MethodInput)MemberwiseClone();
        own.Given = given;
        return own;
    }

    /// <summary>The unit-level model, with the links that the options ask for.</summary>
    public UnitModel UnitModel => SpaceTimeOption.AreAskedFor(Given)
        ? Units.Model.With(Units.Model.RandomEffects, Units.Model.Outcomes, structure: geography.Structure)
        : Units.Model;

    /// <summary>What is read from an option's table, once for all the samples of a study.</summary>
    public T Once<T>(Option option, Func<T> read)
        where T : notnull => (T)tables.GetOrAdd(option, _ => read());

    /// <summary>The same input for a sample of these units, which are a whole population with these data.</summary>
    public MethodInput On(DrawnSample sample, SurveyDesign design, AreaData[] census) => On(sample, design, census, all =>
        [RegisterPart.Wrap(census[0].Samples!.Survey.AllAreas, [.. all.Raw], all.ClusterCodes)]);

    /// <summary>The same input with other weights for the survey that has these data.</summary>
    public MethodInput On(SurveyDesign design, AreaData[] data)
    {
        DrawnSample every = new(design.UnitCount, 0, SinglePsuRule.Fail);
        Enumerable.Range(0, design.UnitCount).ToArray().CopyTo(every.Rows, 0);
        return On(every, design, data, all => all.Register!);
    }

    private MethodInput On(
        DrawnSample sample, SurveyDesign design, AreaData[] census, Func<UnitCovariates, IEnumerable<RegisterPart>> register)
    {
        int[] unitAreas = sample.Take((census[0].Samples!.Survey.Whole ?? census[0].Samples!.Survey).AllAreas);
        Survey Drawn(Survey all)
        {
            Survey drawn = new(design, unitAreas, sample.Take((all.Whole ?? all).Answers)) { Name = all.Name };
            drawn = all.Whole is null ? drawn : drawn.Within(Array.ConvertAll(sample.Take(all.AllAreas), area => area >= 0));
            return all.Denominators is double[] denominators ? drawn.Over(sample.Take(denominators)) : drawn;
        }

        IndicatorSet? drawnSet = census[0].Samples!.Survey.Source?.Set is IndicatorSet set
            ? new(Drawn(set.Incomes), set.Indicators, set.HouseholdSizes is double[] sizes ? sample.Take(sizes) : null, geography.Panel)
            : null;
        Survey[] surveys = [.. census.Select((data, k) => drawnSet?.SurveyOf(k, data.Name) ?? Drawn(data.Samples!.Survey))];
        UnitCovariates? covariates = census[0].Units is not UnitCovariates all ? null : all.Of(
            [.. all.Raw.Select(sample.Take)],
            all.ClusterCodes is int[] clusters ? sample.Take(clusters) : null,
            all.VarianceFactors is double[] variances ? sample.Take(variances) : null,
            all.Register is null ? null : register(all));

        // A census has no strata, so only a sample's design shows whether its areas are whole clusters.
        Smoothing smoothing = census[0].Smoothing == Smoothing.WithinAreas && !Given.Has(Smooth)
            ? EstimateInput.SmoothingOfClusters(design, unitAreas)
            : census[0].Smoothing;
        AreaData Made(AreaData data, Survey survey) =>
            new(Frame, survey, smoothing, data.Target) { Units = covariates, Name = data.Name };
        return new(run, units?.On(sample, surveys), areaFile, areas, geography)
        {
            tables = tables,
            Frame = Frame,
            Variables = [.. census.Zip(surveys, (data, survey) => (data.Name!, (Func<AreaData>)(() => Made(data, survey))))],
        };
    }

    /// <summary>
    /// The responses of cbind(), for a joint model. They are made now, and <see cref="Variables"/> then gives those very ones.
    /// </summary>
    public AreaData[] Outcomes()
    {
        int count = Given.Get(EstimateOption.Formula).Responses.Count;
        AreaData[] outcomes = count == 1 ? []
            : Variables.Count == count ? [.. Variables.Select(variable => variable.Data())]
            : throw new InputException("A joint model takes numbers in cbind(), or yes and no, but not categories.");
        foreach ((int k, AreaData outcome) in outcomes.Index())
        {
            Variables[k] = (Variables[k].Name, () => outcome);
        }

        return outcomes;
    }

    /// <summary>The squared bias of a unit-level method.</summary>
    public SquaredBias UnitBias
    {
        get
        {
            if (Given.Get(Bias) is SquaredBias.Balanced or SquaredBias.CommonSimple)
            {
                run.Warn("Unit-level methods have only --bias model, common and per-area, so they take common.");
                return SquaredBias.Common;
            }

            return Given.Get(Bias);
        }
    }
}
