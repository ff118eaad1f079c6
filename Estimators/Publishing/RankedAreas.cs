using System.Runtime.CompilerServices;
using MathNet.Numerics.Distributions;

namespace SaeFast.Estimators;

/// <summary>
/// Each area's expected rank among those of its period, with an interval (Laird and Louis 1989), from joint draws of the true values.
/// The least has rank 1.
/// </summary>
internal sealed class RankedAreas
{
    private const int Parts = 16, MostValues = 1_500_000;

    // A rank is all but a function of the area's own value where there are many areas, and so few stratified draws find its quantiles.
    private static readonly int[] DrawCounts = [4001, 2003, 1009, 401];

    // Methods that share a posterior have the same ranks, so the latest ones stay with its covariance.
    private static readonly ConditionalWeakTable<ErrorCovariance, RankedAreas> Latest = [];

    private readonly (Marginals Marginals, (Panel?, long, double) Settings) source;
    private readonly int[][] periods;
    private readonly int draws;

    // For one draw after another, each area's rank.
    private readonly float[][] drawn;

    private RankedAreas(Marginals marginals, ErrorCovariance covariance, Panel? panel, Estimation run)
    {
        source = (marginals, (panel, run.Options.Seed, run.Options.Level));
        int count = covariance.Variances.Length;
        periods = [.. Enumerable.Range(0, count).Where(marginals.Has).GroupBy(i => panel?.Periods[i], (_, areas) => areas.ToArray())];
        bool areAlone = Array.TrueForAll(periods, areas => areas.Length == 1);
        draws = areAlone ? 1 : DrawCounts.FirstOrDefault(draws => (long)draws * covariance.DrawnAreas <= MostValues, DrawCounts[^1]);
        drawn = areAlone ? [[.. Enumerable.Repeat(1f, count)]] : Draw(marginals, covariance, run);
        (Means, Lower, Upper) = (new double[count], new double[count], new double[count]);
        Array.ForEach([Means, Lower, Upper], values => Array.Fill(values, double.NaN));
        int[] ranked = [.. periods.SelectMany(areas => areas).Order()];
        int tail = Math.Max(1, (int)Math.Ceiling(draws * (1 - run.Options.Level) / 2));
        run.Work.Quiet.Run(Parts, part =>
        {
            (int start, int end) = Work.Share(ranked.Length, Parts, part);
            Summarise(ranked.AsSpan(start..end), tail);
        });
        drawn = [];
    }

    public double[] Means { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    /// <param name="marginals">The true values' distributions. An area that has none is left out.</param>
    /// <param name="covariance">How they are correlated.</param>
    /// <param name="panel">The areas' periods, if they have any.</param>
    /// <param name="run">The run.</param>
    public static RankedAreas Of(Marginals marginals, ErrorCovariance covariance, Panel? panel, Estimation run)
    {
        bool isKnown = Latest.TryGetValue(covariance, out RankedAreas? ranks)
            && ranks.source.Settings == (panel, run.Options.Seed, run.Options.Level) && ranks.source.Marginals.IsSameAs(marginals);
        ranks = isKnown ? ranks! : new(marginals, covariance, panel, run);
        Latest.AddOrUpdate(covariance, ranks);
        return ranks;
    }

    /// <summary>The normal quantiles at the middles of so many equal chances.</summary>
    public static double[] Scores(int count) => [.. Enumerable.Range(0, count).Select(k => Normal.InvCDF(0, 1, (k + 0.5) / count))];

    /// <summary>Puts a value among the least so far, which ascend, if it is less than the last of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void KeepIfLess(Span<float> least, float value)
    {
        int at = least.Length - 1;
        if (value < least[at])
        {
            for (; at > 0 && least[at - 1] > value; at--)
            {
                least[at] = least[at - 1];
            }

            least[at] = value;
        }
    }

    /// <summary>Ranks some areas by their values. Those that tie share their ranks.</summary>
    [MethodImpl(Simd.Hot)]
    private static void Rank(int[] areas, double[] values, Room room, float[] ranks)
    {
        Span<double> sorted = room.Sorted.AsSpan(0, areas.Length);
        for (int k = 0; k < areas.Length; k++)
        {
            (sorted[k], room.Areas[k]) = (values[areas[k]], areas[k]);
        }

        room.Sorter.Sort(sorted, room.Areas, room.Order);
        for (int start = 0, end = 1; start < sorted.Length; start = end++)
        {
            while (end < sorted.Length && sorted[end] == sorted[start])
            {
                end++;
            }

            for (int k = start; k < end; k++)
            {
                ranks[(int)room.Order[k]] = (start + end + 1) / 2f;
            }
        }
    }

    private float[][] Draw(Marginals marginals, ErrorCovariance covariance, Estimation run)
    {
        int count = covariance.Variances.Length;
        DrawPlan plan = new(Scores(draws), run.Options.Seed);

        // An area whose error has no variance in the covariance still has its own distribution, and is drawn independently.
        bool[] isKnown = Array.ConvertAll(covariance.Variances, variance => variance is > 0 and < double.PositiveInfinity);
        int[] unknown = [.. Enumerable.Range(0, count).Where(i => !isKnown[i])];
        (Func<ErrorDraw> newDraw, StratifiedNormals ofUnknown) = (covariance.Draws(plan.Inner), plan.Normals(unknown.Length));
        (double[] factors, Action<double[]> toValues) = (covariance.FactorsFor(Covariates.Ones(count)), marginals.FromScores());
        float[][] ranks = new float[draws][];
        Room NewRoom() => new(newDraw(), new double[count], new double[count], new double[count], new double[count], new(count));
        run.Work.Quiet.Run(draws, NewRoom, (draw, room) =>
        {
            room.Draw(draw, room.Values);
            Spans.Multiply(room.Values, factors, room.Values);
            ofUnknown.Fill(draw, room.Sorted);
            for (int k = 0; k < unknown.Length; k++)
            {
                room.Values[unknown[k]] = room.Sorted[k];
            }

            toValues(room.Values);
            ranks[draw] = new float[count];
            foreach (int[] areas in periods)
            {
                Rank(areas, room.Values, room, ranks[draw]);
            }
        });
        return ranks;
    }

    /// <summary>The interval runs between the ranks that are so many from each end, and holds the mean.</summary>
    [MethodImpl(Simd.Hot)]
    private void Summarise(ReadOnlySpan<int> areas, int tail)
    {
        (float[] least, float[] most) = (new float[areas.Length * tail], new float[areas.Length * tail]);
        double[] sums = new double[areas.Length];
        Array.Fill(least, float.MaxValue);
        Array.Fill(most, float.MaxValue);
        foreach (float[] ranks in drawn)
        {
            for (int k = 0; k < areas.Length; k++)
            {
                float rank = ranks[areas[k]];
                sums[k] += rank;
                KeepIfLess(least.AsSpan(k * tail, tail), rank);
                KeepIfLess(most.AsSpan(k * tail, tail), -rank);
            }
        }

        for (int k = 0; k < areas.Length; k++)
        {
            (int area, int last) = (areas[k], ((k + 1) * tail) - 1);
            Means[area] = sums[k] / draws;
            (Lower[area], Upper[area]) = (Math.Min(least[last], Means[area]), Math.Max(-most[last], Means[area]));
        }
    }

    private sealed record Room(ErrorDraw Draw, double[] Values, double[] Sorted, double[] Areas, double[] Order, BucketSort Sorter);
}
