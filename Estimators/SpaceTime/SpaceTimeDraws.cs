using System.Runtime.CompilerServices;
using static SaeFast.Estimators.SpaceTimeParameters;

namespace SaeFast.Estimators;

/// <summary>Effects and data from a space-time model with β = 0. It serves one thread.</summary>
/// <remarks>
/// One data set comes from independent sources of unit variance: for the areas and the groups, for the cells' sampling errors, and then
/// for the effects of their periods.
/// </remarks>
internal sealed class SpaceTimeDraws
{
    private const int SharedProbes = 6 * Blocks.Width, MostExactSources = 3000;
    private const double MostExactWork = 6e7;

    private readonly Lattice lattice;
    private readonly double[] variances, parameters, serialRoot;
    private readonly double[]? samplingRoots;
    private readonly SparseMatrix prior;
    private readonly int nodes, cells, sources;

    public SpaceTimeDraws(CellDesign design, double[] parameters)
    {
        (lattice, variances, this.parameters) = (design.Lattice, design.Variances, parameters);
        (nodes, cells) = (lattice.Graph.Pattern.Size, lattice.CellCount);
        sources = nodes + (parameters[PeriodVariance] > 0 ? 2 * cells : cells);
        prior = new(lattice.Graph.Pattern);
        lattice.Graph.Fill(prior, parameters);
        _ = prior.Factor();

        int t = lattice.Periods;
        serialRoot = new double[t * t];
        lattice.Serial(parameters, serialRoot);
        _ = TinyMatrix.Factor(serialRoot, [.. Enumerable.Range(0, t).Select(k => 1e-12 * serialRoot[k * (t + 1)])]);
        samplingRoots = lattice.SamplingCorrelations?.ToArray();
        for (int area = 0; samplingRoots is not null && area < lattice.Areas; area++)
        {
            _ = TinyMatrix.Factor(samplingRoots.AsSpan(area * t * t, t * t), new double[t]);
        }
    }

    /// <summary>One replicate's effects and data, in every cell.</summary>
    public (double[] Effects, double[] Y) Draw(long seed, StreamPurpose purpose, int replicate) =>
        Combine(Normals(seed, purpose, replicate), 1);

    /// <summary>
    /// Blocks of probes y with Σyy′ = V. Each source has a probe of its own, or shares one under a random sign with the sources of its kind
    /// in distant areas, so that only their faint cross terms err.
    /// </summary>
    public double[][] Probes(long seed)
    {
        (int areas, int t) = (lattice.Areas, lattice.Periods);
        int kinds = 1 + ((sources - nodes) / areas);
        bool isExact = (double)sources * lattice.Work <= MostExactWork && sources <= MostExactSources;
        int count = isExact ? areas : Math.Max(1, SharedProbes / kinds);
        int[] colours = isExact ? [.. Enumerable.Range(0, areas)] : lattice.Graph.Colours(count);
        int ProbeOf(int source)
        {
            (int layer, int cell) = Math.DivRem(source - nodes, cells);
            return source < areas ? colours[source]
                : source < nodes ? (kinds * count) + ((source - areas) % count)
                : ((1 + (layer * t) + (cell % t)) * count) + colours[cell / t];
        }

        int[] probes = [.. Enumerable.Range(0, sources).Select(ProbeOf)];
        (double[] signs, double[] values) = (Normals(seed, StreamPurpose.ParametricBootstrap, 0), new double[sources * Blocks.Width]);
        return [.. Enumerable.Range(0, (probes.Max() / Blocks.Width) + 1).Select(block =>
        {
            Array.Clear(values);
            for (int k = 0; k < sources; k++)
            {
                (int own, int lane) = Math.DivRem(probes[k], Blocks.Width);
                values[(k * Blocks.Width) + lane] = own == block ? Math.CopySign(1, signs[k]) : 0;
            }

            return Combine(values, Blocks.Width).Y;
        })];
    }

    private double[] Normals(long seed, StreamPurpose purpose, int replicate)
    {
        double[] normals = new double[NormalDraws.BufferLength(sources)];
        NormalDraws.Fill(seed, purpose, replicate, normals);
        return normals;
    }

    /// <summary>So many data sets side by side, from their sources' values, which are overwritten.</summary>
    [MethodImpl(Simd.Hot)]
    private (double[] Effects, double[] Y) Combine(double[] values, int width)
    {
        (double[] effects, double[] y, int t) = (new double[cells * width], new double[cells * width], lattice.Periods);
        Span<double> Source(int k) => values.AsSpan(k * width, width);
        prior.Correlate(values.AsSpan(0, nodes * width));
        for (int cell = 0; cell < cells; cell++)
        {
            (int area, int period) = Math.DivRem(cell, t);
            Span<double> own = effects.AsSpan(cell * width, width);
            Spans.Scale(Source(area), Math.Sqrt(parameters[EffectVariance]), own);
            if (parameters[GroupVariance] > 0)
            {
                Spans.MultiplyAdd(Source(lattice.Areas + lattice.Graph.Groups[area]), Math.Sqrt(parameters[GroupVariance]), own, own);
            }

            if (parameters[PeriodVariance] > 0)
            {
                Blocks.Combine(serialRoot.AsSpan(period * t, period + 1), values.AsSpan((nodes + cells + (area * t)) * width), 1, 1, own);
            }

            if (double.IsFinite(variances[cell]) && samplingRoots is not null)
            {
                Span<double> datum = y.AsSpan(cell * width, width);
                own.CopyTo(datum);
                Blocks.Combine(
                    samplingRoots.AsSpan(cell * t, period + 1), values.AsSpan((nodes + (area * t)) * width),
                    Math.Sqrt(variances[cell]), 1, datum);
            }
            else if (double.IsFinite(variances[cell]))
            {
                Spans.MultiplyAdd(Source(nodes + cell), Math.Sqrt(variances[cell]), own, y.AsSpan(cell * width));
            }
        }

        return (effects, y);
    }
}
