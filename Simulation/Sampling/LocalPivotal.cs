namespace SaeFast.Simulation;

/// <summary>
/// The second local pivotal method of Grafström, Lundström and Schelin (2012). A random unit and its nearest neighbour compete for their
/// chances until one is settled, so neighbours are seldom drawn together.
/// </summary>
internal static class LocalPivotal
{
    /// <summary>Takes the chances to 0 or 1.</summary>
    public static void Settle(double[] chances, PointTree tree, ref RandomStream stream)
    {
        PointTree.Remaining left = new(tree);
        List<int> open = [.. Enumerable.Range(0, chances.Length)];
        while (open.Count > 0)
        {
            int k = (int)stream.NextBelow(open.Count), place = open[k];
            if ((left.Has(place) ? left.NearestTo(place) : -1) is not (int other and >= 0))
            {
                open[k] = open[^1];
                open.RemoveAt(open.Count - 1);
                continue;
            }

            double own = chances[tree.Points[place]], sum = own + chances[tree.Points[other]];
            (double high, double low) = sum < 1 ? (sum, 0.0) : (1, sum - 1);
            (int winner, int loser) = stream.NextUniform() * (high - low) < own - low ? (place, other) : (other, place);
            (chances[tree.Points[winner]], chances[tree.Points[loser]]) = (high, low);
            left.Remove(sum < 1 ? loser : winner);
            if (sum == 1)
            {
                left.Remove(loser);
            }
        }
    }
}
