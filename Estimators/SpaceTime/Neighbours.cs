namespace SaeFast.Estimators;

/// <summary>The matrix W of which areas adjoin which. Each row is scaled to add up to 1, and that of an island is 0.</summary>
public sealed class Neighbours
{
    /// <summary>From pairs of areas' indices. A pair counts both ways, whether it is listed once or twice.</summary>
    public Neighbours(IEnumerable<(int Area, int Neighbour)> pairs)
        : this(pairs.SelectMany(pair => new[] { pair, (pair.Neighbour, pair.Area) }).Distinct()
            .Select(pair => (pair.Item1, pair.Item2, 1.0)))
    {
    }

    /// <summary>From the weight that each area gives to each of its neighbours.</summary>
    public Neighbours(IEnumerable<(int Area, int Neighbour, double Weight)> links)
    {
        (int Area, int Neighbour, double Weight)[] all = [.. links.Order()];
        Guard.That(all.All(link =>
            Math.Min(link.Area, link.Neighbour) >= 0 && link.Area != link.Neighbour && link.Weight is >= 0 and <= Guard.Largest)
            && all.DistinctBy(link => (link.Area, link.Neighbour)).Count() == all.Length, links, "distinct pairs with weights of 0 or more",
            nameof(links));
        Links = [.. all.Where(link => link.Weight > 0).GroupBy(link => link.Area).SelectMany(row =>
        {
            double sum = row.Sum(link => link.Weight);
            return row.Select(link => (link.Area, link.Neighbour, link.Weight / sum));
        })];
    }

    /// <summary>The entries of W, by row.</summary>
    internal (int Area, int Neighbour, double Weight)[] Links { get; }

    /// <summary>Moran's I of the values that are not NaN, and its one-sided p-value if they are independent and normal.</summary>
    internal (double I, double P) Moran(double[] values)
    {
        Dictionary<(int From, int To), double> w = Links.Where(link => !double.IsNaN(values[link.Area] + values[link.Neighbour]))
            .ToDictionary(link => (link.Area, link.Neighbour), link => link.Weight);
        double[] known = [.. values.Where(value => !double.IsNaN(value))], margins = new double[values.Length];
        (double n, double mean, double s0, double s1, double cross) = (known.Length, known.Average(), 0, 0, 0);
        foreach (((int from, int to), double weight) in w)
        {
            (s0, s1) = (s0 + weight, s1 + (weight * (weight + w.GetValueOrDefault((to, from)))));
            (margins[from], margins[to]) = (margins[from] + weight, margins[to] + weight);
            cross += weight * (values[from] - mean) * (values[to] - mean);
        }

        (double moran, double expected) = (n * cross / (s0 * known.Sum(value => (value - mean) * (value - mean))), -1 / (n - 1));
        double variance =
            (((n * n * s1) - (n * Spans.Dot(margins, margins)) + (3 * s0 * s0)) / (s0 * s0 * ((n * n) - 1))) - (expected * expected);
        return (moran, MathNet.Numerics.SpecialFunctions.Erfc((moran - expected) / Math.Sqrt(2 * variance)) / 2);
    }
}
