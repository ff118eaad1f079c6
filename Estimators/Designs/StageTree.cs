using System.Runtime.CompilerServices;

namespace SaeFast.Estimators;

/// <summary>
/// A sample's stages as the user gave them, and the terms of the variance that they make: the first stage's, and each sampled cluster's
/// own times the fractions above it (Särndal, Swensson and Wretman 1992, section 4.4).
/// </summary>
/// <remarks>
/// A stratum that is taken whole adds nothing, so its clusters move up as strata of their own. The first term's PSUs are then what was
/// first drawn at random, which is what degrees of freedom count.
/// </remarks>
internal sealed class StageTree
{
    private readonly List<(PsuIndex Psus, double[] Fractions, bool AreUnnamed)> given = [];
    private readonly List<Term> terms = [];
    private readonly SinglePsuRule singlePsu;

    public StageTree(int unitCount, int[]? strata, IReadOnlyList<SamplingStage> stages, SinglePsuRule singlePsu)
    {
        this.singlePsu = singlePsu;
        foreach ((int s, SamplingStage stage) in stages.Index())
        {
            int[]? clusters = stage.Clusters is null ? null : Guard.Copy(stage.Clusters, unitCount);
            PsuIndex psus = s == 0
                ? new(unitCount, strata, clusters)
                : given[^1].Psus.Split(stage.Labels ?? (clusters is null ? null : Array.ConvertAll(clusters, label => (double)label)));
            given.Add((psus, FractionsOf(psus, stage.Population, s), stage is { Clusters: null, Labels: null }));
        }
    }

    /// <summary>The terms of the variance, from the first down.</summary>
    public Stage[] Terms()
    {
        PsuIndex first = given[0].Psus;
        if (given.Count == 1)
        {
            return [new(first, [.. Enumerable.Range(0, first.StratumCount).Select(h => StratumOf(0, h, 1, 1))])];
        }

        for (int h = 0; h < first.StratumCount; h++)
        {
            Visit(0, h, 0, 1, 1);
        }

        return [.. terms.Select(term => term.Finish(first.Units))];
    }

    /// <summary>The reciprocal of each unit's fractions, over the stages that have them.</summary>
    public double[] Weights(int stageCount)
    {
        double[] weights = Covariates.Ones(given[0].Psus.Units.Length);
        foreach ((int s, (PsuIndex psus, double[] fractions, _)) in given.Take(stageCount).Index())
        {
            for (int h = 0; h < fractions.Length; h++)
            {
                foreach (int unit in psus.UnitsOfStratum(h))
                {
                    weights[unit] /= fractions[h] > 0 ? fractions[h] : throw Fault("is 0, and so gives no weight", unit, s);
                }
            }
        }

        return weights;
    }

    [MethodImpl(Simd.Hot)]
    private static double[] FractionsOf(PsuIndex psus, IReadOnlyList<double>? population, int stage)
    {
        double[] fractions = new double[psus.StratumCount];
        if (population is null)
        {
            return fractions;
        }

        double[] values = population is double[] own && own.Length == psus.Units.Length ? own : Guard.Copy(population, psus.Units.Length);
        bool areFractions = !Array.Exists(values, value => value > 1);
        for (int h = 0; h < fractions.Length; h++)
        {
            ReadOnlySpan<int> units = psus.UnitsOfStratum(h);
            (int sampled, double first) = (psus.FirstPsu[h + 1] - psus.FirstPsu[h], values[units[0]]);
            foreach (int unit in units)
            {
                double value = values[unit];
                if (value != first || !(value >= (areFractions ? 0 : sampled) && value <= Guard.Largest))
                {
                    string fault = Guard.FaultOfAmount(value) ?? (value < sampled && !areFractions
                        ? Invariant($"is less than the {sampled} that were sampled")
                        : Invariant($"differs from the {first} that another of its units has"));
                    throw Fault(fault, unit, stage);
                }
            }

            fractions[h] = areFractions ? first : sampled / first;
        }

        return fractions;
    }

    private static EstimationException Fault(string fault, int unit, int stage) => new(
        Problem.BadPopulationPsus,
        stage == 0 ? $"A stratum's number of PSUs in the population {fault}." : $"A cluster's number of units in the population {fault}.")
    { Unit = unit, Column = stage };

    /// <summary>Adds a stratum of a given stage, and all below it.</summary>
    /// <param name="stage">The given stage.</param>
    /// <param name="h">The stratum.</param>
    /// <param name="depth">The number of stages above it that were drawn at random.</param>
    /// <param name="above">The product of their fractions.</param>
    /// <param name="meanSquare">The mean square of their bootstrap factors.</param>
    private void Visit(int stage, int h, int depth, double above, double meanSquare)
    {
        (PsuIndex psus, double fraction) = (given[stage].Psus, given[stage].Fractions[h]);
        bool hasNext = stage + 1 < given.Count && fraction > 0;
        if (fraction < 1 || !hasNext)
        {
            Stratum stratum = StratumOf(stage, h, above, meanSquare);
            terms.AddRange(terms.Count == depth ? [new Term(psus.PsuCount)] : []);
            terms[depth++].Add(stratum, psus.FirstUnit.AsSpan(stratum.FirstPsu, stratum.PsuCount + 1));
            meanSquare *= 1 + stratum.Spread;
        }

        for (int psu = psus.FirstPsu[h]; hasNext && psu < psus.FirstPsu[h + 1]; psu++)
        {
            Visit(stage + 1, psu, depth, above * fraction, meanSquare);
        }
    }

    private Stratum StratumOf(int stage, int h, double above, double meanSquare)
    {
        (PsuIndex psus, double fraction) = (given[stage].Psus, given[stage].Fractions[h]);
        int n = psus.FirstPsu[h + 1] - psus.FirstPsu[h];
        if (n == 1 && fraction < 1 && singlePsu == SinglePsuRule.Fail)
        {
            string message = stage == 0
                ? "A stratum has only one PSU, so its variance cannot be estimated."
                : Invariant($"A cluster has only one sampled unit at stage {stage + 1}, so its variance cannot be estimated.");
            throw new EstimationException(Problem.SinglePsu, message) { Unit = psus.UnitsOfStratum(h)[0], Column = stage };
        }

        double share = n > 1 || singlePsu == SinglePsuRule.Center ? above * (1 - fraction) : 0;
        return new(psus.FirstPsu[h], n, fraction, n > 1 ? share * ((double)n / (n - 1)) : share)
        {
            LoneCentring = n == 1 ? 1.0 / psus.PsuCount : 0,
            AreUnnamed = given[stage].AreUnnamed,
            Spread = share / meanSquare,
        };
    }

    /// <summary>A term as it is gathered. The units that it does not reach get strata with no variance.</summary>
    private sealed class Term(int capacity)
    {
        private readonly List<Stratum> strata = [];
        private readonly List<int> firstUnit = new(capacity + 1) { 0 };

        public void Add(Stratum stratum, ReadOnlySpan<int> limits)
        {
            FillUpTo(limits[0]);
            strata.Add(stratum with { FirstPsu = firstUnit.Count - 1 });
            firstUnit.AddRange(limits[1..]);
        }

        public Stage Finish(int[] units)
        {
            FillUpTo(units.Length);
            int[] firstPsu = [.. strata.ConvertAll(stratum => stratum.FirstPsu), firstUnit.Count - 1];
            return new(new(units, [.. firstUnit], firstPsu), [.. strata]);
        }

        private void FillUpTo(int place)
        {
            if (firstUnit[^1] < place)
            {
                strata.Add(new(firstUnit.Count - 1, place - firstUnit[^1], 1, 0));
                firstUnit.AddRange(Enumerable.Range(firstUnit[^1] + 1, place - firstUnit[^1]));
            }
        }
    }
}
