namespace SaeFast.Simulation;

/// <summary>The PSUs that one draw chose in a pool, and what it then chose in each of them.</summary>
internal sealed class PoolDraw(Pool pool, ref RandomStream stream)
{
    private readonly int[] chosen = pool.Choose(ref stream);
    private PoolDraw[]? below;

    /// <summary>Draws all later stages, and returns the number of units.</summary>
    public int Descend(ref RandomStream stream)
    {
        if (pool.Below is null)
        {
            return chosen.Length;
        }

        below = new PoolDraw[chosen.Length];
        int count = 0;
        for (int k = 0; k < chosen.Length; k++)
        {
            below[k] = new(pool.Below[chosen[k]], ref stream);
            count += below[k].Descend(ref stream);
        }

        return count;
    }

    /// <summary>Writes the units with their weights and stages, and returns the place after the last.</summary>
    /// <param name="sample">Takes them.</param>
    /// <param name="start">The place of the first.</param>
    /// <param name="stage">The number of stages above this pool.</param>
    /// <param name="above">The chance of the cluster that this pool is.</param>
    public int Write(DrawnSample sample, int start, int stage = 0, double above = 1)
    {
        DrawnStage? described = stage < sample.Stages.Length ? sample.Stages[stage] : null;
        int end = start;
        for (int k = 0; k < chosen.Length; k++)
        {
            (int psu, int first) = (chosen[k], end);
            if (below is null)
            {
                sample.Rows[end] = pool.Psus[psu];
                sample.UnitWeights[end++] = pool.Weight(psu, above);
            }
            else
            {
                end = below[k].Write(sample, end, stage + 1, pool.Chance(psu, above));
            }

            described?.Psus.AsSpan(first..end).Fill(psu);
        }

        described?.Population.AsSpan(start..end).Fill(pool.PopulationPsus);
        return end;
    }
}
