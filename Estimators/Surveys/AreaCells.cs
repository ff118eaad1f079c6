using System.Runtime.CompilerServices;

namespace SaeFast.Estimators;

/// <summary>The units that one PSU has in one area: Σwx, Σw(y − Hx) and Σ(wx)². The denominator x of a mean is 1.</summary>
internal struct Cell
{
    public double Weight;
    public double Residual;
    public double SquaredWeight;
    public int Psu;
    public int Stratum;
}

/// <summary>A survey's <see cref="Cell"/>s at one stage, sorted by area, then by stratum, then by PSU.</summary>
internal sealed class AreaCells
{
    private readonly int[] first;
    private Cell[] cells;

    /// <param name="survey">The survey.</param>
    /// <param name="psus">The stage's PSUs.</param>
    /// <param name="means">Each area's H.</param>
    /// <param name="equalWeight">Every unit's weight, if the design gives none.</param>
    public AreaCells(Survey survey, PsuIndex psus, double[] means, double equalWeight)
    {
        // A unit with neither a numerator nor a denominator says nothing of a ratio, so it gives its area no PSU.
        int[] areas = survey.Denominators is double[] x
            ? [.. survey.UnitAreas.Select((area, unit) => x[unit] == 0 && survey.Answers[unit] == 0 ? Survey.NoArea : area)]
            : survey.UnitAreas;
        first = Count(areas, psus, means.Length);
        cells = GC.AllocateUninitializedArray<Cell>(first[^1]);
        Fill(survey, areas, psus, means, equalWeight);
    }

    public Span<Cell> this[int area] => cells.AsSpan(first[area], first[area + 1] - first[area]);

    public AreaCells Copy()
    {
        AreaCells copy = (AreaCells)MemberwiseClone();
        copy.cells = [.. cells];
        return copy;
    }

    [MethodImpl(Simd.Hot)]
    private static int[] Count(int[] areas, PsuIndex psus, int areaCount)
    {
        int[] first = new int[areaCount + 1], lastPsu = new int[areaCount];
        Array.Fill(lastPsu, -1);
        foreach (int area in psus.IsClustered ? [] : areas)
        {
            first[area + 1]++;
        }

        first[0] = 0;
        for (int psu = 0; psus.IsClustered && psu < psus.PsuCount; psu++)
        {
            foreach (int unit in psus.UnitsOfPsu(psu))
            {
                int area = areas[unit];
                if (area != Survey.NoArea && lastPsu[area] != psu)
                {
                    lastPsu[area] = psu;
                    first[area + 1]++;
                }
            }
        }

        for (int i = 0; i < areaCount; i++)
        {
            first[i + 1] += first[i];
        }

        return first;
    }

    [MethodImpl(Simd.Hot)]
    private void Fill(Survey survey, int[] areas, PsuIndex psus, double[] means, double equalWeight)
    {
        (double[]? weights, double[] answers, double[]? denominators) = (survey.Design.Weights, survey.Answers, survey.Denominators);
        (int[] next, Cell[] all) = (first[..^1], cells);
        for (int psu = 0, h = 0; psu < psus.PsuCount; psu++)
        {
            h += psu == psus.FirstPsu[h + 1] ? 1 : 0;
            foreach (int unit in psus.UnitsOfPsu(psu))
            {
                int area = areas[unit];
                if (area == Survey.NoArea)
                {
                    continue;
                }

                (double w, double x) = (weights is null ? equalWeight : weights[unit], denominators is null ? 1 : denominators[unit]);
                (double weight, double residual) = (w * x, w * (answers[unit] - (means[area] * x)));
                if (!psus.IsClustered || next[area] == first[area] || all[next[area] - 1].Psu != psu)
                {
                    all[next[area]++] =
                        new Cell { Weight = weight, Residual = residual, SquaredWeight = weight * weight, Psu = psu, Stratum = h };
                    continue;
                }

                ref Cell cell = ref all[next[area] - 1];
                cell.Weight += weight;
                cell.Residual += residual;
                cell.SquaredWeight += weight * weight;
            }
        }
    }
}
