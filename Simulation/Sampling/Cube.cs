namespace SaeFast.Simulation;

/// <summary>Deville and Tillé's (2004) cube method, with the fast flight of Chauvet and Tillé (2006).</summary>
/// <remarks>
/// The chances take a random walk that keeps their means and the estimated totals, until each is 0 or 1. A step moves one new unit and
/// the few that are held, whose columns are independent. As in the simplex method, their inverse is updated when one takes another's place.
/// </remarks>
internal sealed class Cube
{
    private const double Tolerance = 1e-9;
    private const int Free = -1, PivotsToRefresh = 256;

    private readonly double[] chances, columns, inverse, step;
    private readonly int[] held;
    private readonly int stride;

    // How many of the totals are still kept, and the pivots since the inverse was new.
    private int kept, pivots;

    private Cube(double[] chances, double[] columns)
    {
        (this.chances, this.columns, stride) = (chances, columns, columns.Length / chances.Length);
        (inverse, step, held, kept) = (new double[stride * stride], new double[stride], new int[stride], stride);
        Clear();
    }

    /// <summary>For each unit in turn, a 1 that fixes the sample's size, and then its values over its chance, on a common scale.</summary>
    public static double[] Columns(double[] chances, double[][] variables)
    {
        int stride = variables.Length + 1;
        double[] columns = new double[chances.Length * stride];
        for (int j = 0; j < stride; j++)
        {
            double[] own = j == 0 ? Covariates.Ones(chances.Length) : [.. variables[j - 1].Zip(chances, (value, chance) => value / chance)];

            // The size is fixed, so a shift changes nothing but the rounding.
            double centre = j == 0 ? 0 : own.Average(), scale = own.Average(value => Math.Abs(value - centre));
            scale = scale > 1e-11 * Math.Abs(centre) ? scale : double.PositiveInfinity;
            for (int k = 0; k < own.Length; k++)
            {
                columns[(k * stride) + j] = (own[k] - centre) / scale;
            }
        }

        return columns;
    }

    /// <summary>Walks the chances to 0 or 1. The last few land by giving up one total after another, from the last.</summary>
    public static void Settle(double[] chances, double[] columns, ref RandomStream stream)
    {
        Cube cube = new(chances, columns);
        int[] order = [.. Enumerable.Range(0, chances.Length)];
        for (int k = 0; k < order.Length; k++)
        {
            int other = k + (int)stream.NextBelow(order.Length - k);
            (order[k], order[other]) = (order[other], order[k]);
            cube.Add(order[k], ref stream);
            if (cube.pivots >= PivotsToRefresh)
            {
                cube.Restart(ref stream);
            }
        }

        while (--cube.kept > 0)
        {
            cube.Restart(ref stream);
        }
    }

    private static bool IsSettled(double chance) => chance is <= Tolerance or >= 1 - Tolerance;

    private static double Largest(ReadOnlySpan<double> values)
    {
        double largest = 0;
        foreach (double value in values)
        {
            largest = Math.Max(largest, Math.Abs(value));
        }

        return largest;
    }

    private Span<double> Row(int row) => inverse.AsSpan(row * stride, kept);

    private void Clear()
    {
        Array.Fill(held, Free);
        Array.Clear(inverse);
        for (int row = 0; row < kept; row++)
        {
            Row(row)[row] = 1;
        }
    }

    private void Restart(ref RandomStream stream)
    {
        int[] units = [.. held.Where(unit => unit != Free)];
        Clear();
        foreach (int unit in units)
        {
            Add(unit, ref stream);
        }

        pivots = 0;
    }

    private void Add(int unit, ref RandomStream stream)
    {
        ReadOnlySpan<double> column = columns.AsSpan(unit * stride, kept);
        for (int row = 0; row < kept; row++)
        {
            double sum = 0;
            ReadOnlySpan<double> own = Row(row);
            for (int j = 0; j < own.Length; j++)
            {
                sum += own[j] * column[j];
            }

            step[row] = sum;
        }

        // A unit that the held ones cannot make up for joins them.
        int place = BestFreeRow(Tolerance * Largest(column));
        place = place == Free ? Walk(unit, ref stream) : place;
        if (place != Free && !IsSettled(chances[unit]))
        {
            Pivot(place, unit);
        }
    }

    private int BestFreeRow(double least)
    {
        int best = Free;
        for (int row = 0; row < kept; row++)
        {
            if (held[row] == Free && Math.Abs(step[row]) / Largest(Row(row)) is double size && size > least)
            {
                (best, least) = (row, size);
            }
        }

        return best;
    }

    /// <summary>Moves the unit up or down, and the held ones against it, until one is settled. Returns a row that this frees.</summary>
    private int Walk(int unit, ref RandomStream stream)
    {
        (double up, double down) = (1 - chances[unit], chances[unit]);
        for (int row = 0; row < kept; row++)
        {
            if (held[row] != Free && step[row] != 0)
            {
                (double toZero, double toOne) = (chances[held[row]] / step[row], (chances[held[row]] - 1) / step[row]);
                (up, down) = (Math.Min(up, Math.Max(toZero, toOne)), Math.Min(down, -Math.Min(toZero, toOne)));
            }
        }

        double length = stream.NextUniform() * (up + down) < down ? up : -down;
        chances[unit] += length;
        int freed = Free;
        for (int row = 0; row < kept; row++)
        {
            if (held[row] != Free && IsSettled(chances[held[row]] -= length * step[row]))
            {
                held[row] = Free;
                freed = freed == Free || Math.Abs(step[row]) > Math.Abs(step[freed]) ? row : freed;
            }
        }

        return freed;
    }

    private void Pivot(int place, int unit)
    {
        Span<double> pivot = Row(place);
        foreach (ref double value in pivot)
        {
            value /= step[place];
        }

        for (int row = 0; row < kept; row++)
        {
            Span<double> own = Row(row);
            double factor = row == place ? 0 : step[row];
            for (int j = 0; j < own.Length; j++)
            {
                own[j] -= factor * pivot[j];
            }
        }

        held[place] = unit;
        pivots++;
    }
}
