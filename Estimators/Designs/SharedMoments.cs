using System.Runtime.CompilerServices;

namespace SaeFast.Estimators;

/// <summary>Each unit's area or −1, the number of areas, each unit's weighted value in its area, and the areas' loadings L.</summary>
internal sealed record OwnTerms(int[] Areas, int AreaCount, double[] Values, SharedErrors Shared);

/// <summary>
/// The parts of <see cref="DesignVariance"/> that reach all units: V(g), and each area's L′cov(g, own). Σ(z − z̄)² is taken as
/// Σz² − (Σz)²/n, so that a PSU and a stratum are alike: each adds the products of its totals, times a factor.
/// </summary>
internal sealed class SharedMoments
{
    private const int BlockGroups = 256;

    private readonly UnitColumns columns;
    private readonly double[]? weights;
    private readonly OwnTerms? own;
    private readonly double[] block, blockFactors = new double[BlockGroups], product;
    private int blockCount;

    /// <param name="design">The design.</param>
    /// <param name="columns">The columns.</param>
    /// <param name="weights">What their rows are multiplied by to give g, if anything.</param>
    /// <param name="own">The areas' own values, if <see cref="Cross"/> is wanted.</param>
    public SharedMoments(SurveyDesign design, UnitColumns columns, double[]? weights, OwnTerms? own = null)
    {
        (this.columns, this.weights, this.own) = (columns, weights, own);
        (Covariance, product) = (new double[columns.Width * columns.Width], new double[columns.Width * columns.Width]);
        (Cross, block) = (new double[own?.AreaCount ?? 0], new double[columns.Width * BlockGroups]);
        List<(double[] Covariance, double[] Cross)> ofUnits = [];
        design.Both(
            () => AddGroups(design.Stages),
            () => ofUnits.AddRange(design.Stages.Where(stage => !stage.Psus.IsClustered).Select(OfUnits)));
        foreach ((double[] covariance, double[] cross) in ofUnits)
        {
            Spans.MultiplyAdd(covariance, 1, Covariance, Covariance);
            Spans.MultiplyAdd(cross, 1, Cross, Cross);
        }

        for (int j = 0; j < Covariance.Length; j += columns.Width + 1)
        {
            Covariance[j] = Math.Max(0, Covariance[j]);
        }
    }

    public double[] Covariance { get; }

    public double[] Cross { get; }

    private void AddGroups(Stage[] stages)
    {
        // The factors of the stages' strata. A stratum that is a PSU of the stage above hands its own to that one.
        double[][] factors = Array.ConvertAll(stages, stage => Array.ConvertAll(stage.Strata, own => -own.Factor * own.Centring));
        foreach ((int s, Stage stage) in stages.Index())
        {
            AddGroups(stage, factors[s], stages.ElementAtOrDefault(s + 1)?.Psus, factors.ElementAtOrDefault(s + 1) ?? []);
            if (stage.LoneSquares > 0)
            {
                CentreLonePsus(stage);
            }
        }

        Flush();
    }

    /// <summary>Adds a stage's strata, and its PSUs unless those are single units.</summary>
    [MethodImpl(Simd.Hot)]
    private void AddGroups(Stage stage, double[] ofStrata, PsuIndex? below, double[] ofStrataBelow)
    {
        (PsuIndex psus, double[] ofPsu, double[] ofStratum) = (stage.Psus, new double[columns.Width], new double[columns.Width]);
        for (int h = 0, next = 0; h < stage.Strata.Length; h++)
        {
            Stratum stratum = stage.Strata[h];
            if (stratum.Factor == 0 || (!psus.IsClustered && ofStrata[h] == 0))
            {
                continue;
            }

            Array.Clear(ofStratum);
            columns.AddRows(psus.IsClustered ? [] : psus.UnitsOfStratum(h), weights, ofStratum);
            for (int psu = stratum.FirstPsu; psus.IsClustered && psu < stratum.FirstPsu + stratum.PsuCount; psu++)
            {
                double factor = stratum.Factor;
                while (below is not null && below.FirstUnit[below.FirstPsu[next]] < psus.FirstUnit[psu])
                {
                    next++;
                }

                if (next < ofStrataBelow.Length && below!.UnitsOfStratum(next) == psus.UnitsOfPsu(psu))
                {
                    (factor, ofStrataBelow[next]) = (factor + ofStrataBelow[next], 0);
                }

                Array.Clear(ofPsu);
                columns.AddRows(psus.UnitsOfPsu(psu), weights, ofPsu);
                Spans.MultiplyAdd(ofPsu, 1, ofStratum, ofStratum);
                Add(psus.UnitsOfPsu(psu), ofPsu, factor);
            }

            if (ofStrata[h] != 0)
            {
                Add(psus.UnitsOfStratum(h), ofStratum, ofStrata[h]);
            }
        }
    }

    /// <summary>The part of PSUs that are single units, whose rows are mostly 0, column by column.</summary>
    [MethodImpl(Simd.Hot)]
    private (double[] Covariance, double[] Cross) OfUnits(Stage stage)
    {
        (double[] factors, double[] cross) = (new double[stage.Psus.Units.Length], new double[Cross.Length]);
        for (int h = 0; h < stage.Strata.Length; h++)
        {
            double factor = stage.Strata[h].Factor;
            foreach (int unit in stage.Psus.UnitsOfStratum(h))
            {
                factors[unit] = factor;
            }
        }

        Spans.Multiply(weights ?? [], factors, factors);
        if (own is not null)
        {
            double[] totals = columns.TotalsBy(own.Areas, own.AreaCount, factors, own.Values);
            for (int i = 0; i < cross.Length; i++)
            {
                cross[i] = Spans.Dot(own.Shared.Of(i), totals.AsSpan(i * columns.Width));
            }
        }

        Spans.Multiply(weights ?? [], factors, factors);
        return (columns.CrossProducts(factors), cross);
    }

    /// <summary>With the centre cT, lone PSUs add ΣF(z − cT)² = ΣFz² − 2T·ΣFcz + T²ΣFc². The first part is in already.</summary>
    private void CentreLonePsus(Stage stage)
    {
        (double[] all, double[] lone, double[] ofPsu) = (new double[columns.Width], new double[columns.Width], new double[columns.Width]);
        columns.AddRows(stage.Psus.Units, weights, all);
        foreach ((int h, Stratum stratum) in stage.Strata.Index().Where(own => own.Item.LoneCentring > 0))
        {
            Array.Clear(ofPsu);
            columns.AddRows(stage.Psus.UnitsOfStratum(h), weights, ofPsu);
            Spans.MultiplyAdd(ofPsu, stratum.Factor * stratum.LoneCentring, lone, lone);
            AddCross(stage.Psus.UnitsOfStratum(h), all, -stratum.Factor * stratum.LoneCentring);
        }

        AddCross(stage.Psus.Units, lone, -1);
        Add(stage.Psus.Units, all, stage.LoneSquares);
        TinyMatrix.AddCrossProduct(all, lone, 1, -1, Covariance);
        TinyMatrix.AddCrossProduct(lone, all, 1, -1, Covariance);
    }

    /// <summary>Adds the products of a group's totals. Those of the columns wait for a block of groups.</summary>
    [MethodImpl(Simd.Hot)]
    private void Add(ReadOnlySpan<int> units, double[] totals, double factor)
    {
        AddCross(units, totals, factor);
        for (int j = 0; j < totals.Length; j++)
        {
            block[(j * BlockGroups) + blockCount] = totals[j];
        }

        blockFactors[blockCount++] = factor;
        if (blockCount == BlockGroups)
        {
            Flush();
        }
    }

    [MethodImpl(Simd.Hot)]
    private void AddCross(ReadOnlySpan<int> units, double[] totals, double factor)
    {
        if (own is null)
        {
            return;
        }

        // Units of one area mostly stand together.
        (int[] areas, double[] values) = (own.Areas, own.Values);
        for (int start = 0, end; start < units.Length; start = end)
        {
            (int area, double sum) = (areas[units[start]], 0);
            for (end = start; end < units.Length && areas[units[end]] == area; end++)
            {
                sum += values[units[end]];
            }

            if (area != Survey.NoArea)
            {
                Cross[area] += factor * sum * Spans.Dot(own.Shared.Of(area), totals);
            }
        }
    }

    private void Flush()
    {
        blockFactors.AsSpan(blockCount).Clear();
        CrossProducts.Weighted(block, columns.Width, blockFactors, product);
        Spans.MultiplyAdd(product, 1, Covariance, Covariance);
        blockCount = 0;
    }
}
