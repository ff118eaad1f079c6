using static SaeFast.Jobs.EstimateOption;

namespace SaeFast.Jobs;

/// <summary>What a method's estimator is made from.</summary>
internal sealed class MethodInput(JobRun run, UnitInput? units, AreaFile? areaFile, AreaList areas)
{
    public Arguments Given => run.Arguments;

    public JobRun Run => run;

    public UnitInput Units => units!;

    public AreaFile? AreaFile => areaFile;

    public AreaList Areas => areas;

    /// <summary>Each variable's name, and a way to make its data, which are large and so made one at a time.</summary>
    public required List<(string Name, Func<AreaData> Data)> Variables { get; init; }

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
            if (Given.Find(Bias) is SquaredBias.Model or SquaredBias.Balanced or SquaredBias.CommonSimple)
            {
                run.Warn("Unit-level methods have only --bias common and --bias per-area, so they take common.");
            }

            return Given.Find(Bias) == SquaredBias.PerArea ? SquaredBias.PerArea : SquaredBias.Common;
        }
    }
}
