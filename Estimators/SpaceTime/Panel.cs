namespace SaeFast.Estimators;

/// <summary>Says which area and which period each of a data set's areas really is. An area may lack some periods.</summary>
public sealed class Panel
{
    private const int MostPeriods = 200;

    /// <summary>Copies the two lists.</summary>
    /// <param name="areas">The index of each one's area, from 0. <see cref="Neighbours"/> go by these.</param>
    /// <param name="times">The number of each one's period. Consecutive periods differ by 1.</param>
    public Panel(IReadOnlyList<int> areas, IReadOnlyList<int> times)
    {
        ArgumentNullException.ThrowIfNull(areas);
        (Areas, int[] own) =
            (Guard.That<int[]>(areas.All(area => area >= 0), [.. areas], "0 or more", nameof(areas)), Guard.Copy(times, areas.Count));
        Times = [.. own.Distinct().Order()];
        Periods = Array.ConvertAll(own, time => Array.BinarySearch(Times, time));
        Guard.That(Areas.Zip(own).Distinct().Count() == own.Length, times, "distinct within an area", nameof(times));
        if (Times.Length > MostPeriods)
        {
            throw new EstimationException(Problem.BadModel, Invariant($"A panel may have at most {MostPeriods} periods."));
        }
    }

    /// <summary>
    /// The correlation of each one's sampling error with that of its area's period before, as in a rotating panel. It is not read in
    /// a first period. Null, the default, takes those of a survey's PSUs, and none for a table.
    /// </summary>
    public IReadOnlyList<double>? SamplingCorrelations
    {
        get => GivenCorrelations?.AsReadOnly();
        init => GivenCorrelations = value is null ? null : [.. Guard.Copy(value, Areas.Length).Select((r, i) => Earlier[i] < 0 ? 0
            : Math.Abs(r) <= 1 ? r
            : throw new EstimationException(Problem.BadCovariance, "A correlation must be between -1 and 1.") { Area = i })];
    }

    internal double[]? GivenCorrelations { get; private init; }

    internal int[] Areas { get; }

    /// <summary>The index of each one's period among <see cref="Times"/>.</summary>
    internal int[] Periods { get; }

    /// <summary>The distinct periods, in order.</summary>
    internal int[] Times { get; }

    /// <summary>What the user calls each of <see cref="Times"/>.</summary>
    internal string[]? Names { get; init; }

    /// <summary>Each one's own area in its latest earlier period, or −1.</summary>
    internal int[] Earlier => field ??= FindEarlier();

    /// <summary>1 in each one of a period, and else 0.</summary>
    internal double[] Indicator(int period) => Array.ConvertAll(Periods, own => own == period ? 1.0 : 0);

    internal string NameOf(int period) => Names?[period] ?? Invariant($"{Times[period]}");

    internal string Describe(int period) => $"period '{NameOf(period)}'";

    private int[] FindEarlier()
    {
        int[] order = [.. Enumerable.Range(0, Areas.Length).OrderBy(i => (Areas[i], Periods[i]))];
        int[] earlier = new int[order.Length];
        foreach ((int k, int i) in order.Index())
        {
            earlier[i] = k > 0 && Areas[order[k - 1]] == Areas[i] ? order[k - 1] : -1;
        }

        return earlier;
    }
}
