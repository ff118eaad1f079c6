namespace SaeFast.Simulation;

/// <summary>The weights and the stages of those units of a sample that responded.</summary>
internal sealed class ResponseAdjustment(DrawnSample sample, bool[] responds)
{
    private readonly double[] weights = [.. sample.UnitWeights];
    private readonly List<DrawnStage> stages = [.. sample.Stages.Select(stage => stage with { Population = [.. stage.Population] })];

    /// <summary>The stages that draw clusters. Their groups lie between the strata and the units.</summary>
    private int ClusterStages => !sample.IsClustered ? 0
        : sample.HasWholeClusters ? sample.Stages.Length
        : Math.Max(1, sample.Stages.Length - 1);

    public DrawnSample Respondents()
    {
        int[] all = [.. Enumerable.Range(0, responds.Length)];
        if (sample.HasWholeClusters)
        {
            // Response is then a further stage, which draws units in the clusters.
            stages.Add(new(all, new double[all.Length]));
        }

        int[][] strata = Split(all, sample.Strata);
        foreach (int[] stratum in strata)
        {
            Adjust(stratum, 0);
            if (sample.IsClustered && stages.Count == 1)
            {
                LowerSampledShare(stratum);
            }
        }

        ShareOutEmpty(strata);
        int[] kept = Array.FindAll(all, k => responds[k]);
        T[] Kept<T>(T[] values) => Array.ConvertAll(kept, k => values[k]);
        DrawnSample respondents = new(kept.Length, 0, sample.SinglePsu)
        {
            Stages = [.. stages.Select(stage => new DrawnStage(Kept(stage.Psus), Kept(stage.Population)))],
            IsClustered = sample.IsClustered,
            Origin = sample.Origin,
        };
        Kept(sample.Rows).CopyTo(respondents.Rows, 0);
        Kept(sample.Strata).CopyTo(respondents.Strata, 0);
        Kept(weights).CopyTo(respondents.UnitWeights, 0);
        return respondents;
    }

    private static int[][] Split(int[] units, int[] labels) => [.. units.GroupBy(k => labels[k]).Select(group => group.ToArray())];

    /// <summary>Adjusts the units of a stratum, or of a cluster with this many stages above its own PSUs.</summary>
    private void Adjust(int[] units, int stage)
    {
        if (stage < ClusterStages)
        {
            int[][] clusters = Split(units, stages[stage].Psus);
            Array.ForEach(clusters, cluster => Adjust(cluster, stage + 1));
            ShareOutEmpty(clusters);
            return;
        }

        // The population counts stay, so the sampling fraction falls to the respondents' share.
        double factor = (double)units.Length / Math.Max(1, units.Count(k => responds[k]));
        foreach (int k in units)
        {
            weights[k] *= responds[k] ? factor : 1;
            if (sample.HasWholeClusters)
            {
                stages[^1].Population[k] = units.Length;
            }
        }
    }

    /// <summary>Shares the weight of the groups with no respondent among the respondents of the others.</summary>
    private void ShareOutEmpty(int[][] groups)
    {
        int[] lost = [.. groups.Where(group => !group.Any(k => responds[k])).SelectMany(group => group)];
        if (lost.Length == 0)
        {
            return;
        }

        int[] left = [.. groups.SelectMany(group => group).Where(k => responds[k])];
        double held = left.Sum(k => weights[k]);
        double factor = held > 0 ? 1 + (lost.Sum(k => weights[k]) / held) : 1;
        Array.ForEach(left, k => weights[k] *= factor);
    }

    /// <summary>Where one correction covers all stages, its sampled share is that of units, and so falls with their response.</summary>
    private void LowerSampledShare(int[] stratum)
    {
        int[] left = Array.FindAll(stratum, k => responds[k]);
        int PsusOf(int[] units) => units.DistinctBy(k => sample.Psus[k]).Count();
        double drawnShare = PsusOf(stratum) / sample.PopulationPsus[stratum[0]];
        double share = drawnShare * left.Length / stratum.Length;
        double population = left.Length == stratum.Length ? sample.PopulationPsus[stratum[0]] : PsusOf(left) / share;
        Array.ForEach(left, k => stages[0].Population[k] = population);
    }
}
