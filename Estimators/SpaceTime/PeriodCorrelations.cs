namespace SaeFast.Estimators;

/// <summary>The correlations between the sampling errors of an area's periods, where the same clusters or units return.</summary>
/// <remarks>
/// A survey's own are too noisy to weigh data by. So each is taken as ρ·c, where c is the cosine between the weights that the two
/// periods give to the PSUs, and ρ is a PSU's correlation with itself so many periods apart, pooled over all areas.
/// </remarks>
internal static class PeriodCorrelations
{
    // Below this mean correlation of successive periods, PSUs' codes have probably only been used again.
    private const double Least = 0.05, Most = 0.995;

    public static double[]? Of(AreaData data, Panel panel) => Of(data.Samples, panel);

    /// <summary>For one area after another, its correlation with each period of its place. Null if the samples are independent.</summary>
    /// <param name="samples">The survey, if there is one.</param>
    /// <param name="panel">The periods. If it has correlations, those are taken.</param>
    public static double[]? Of(AreaSamples? samples, Panel panel)
    {
        double[]? all = panel.GivenCorrelations is double[] given ? Chained(given, panel)
            : samples is { Design.Psus.IsClustered: true } ? FromPsus(samples, panel)
            : samples?.Given is DesignReplicates replicates ? FromReplicates(new(replicates, samples), panel)
            : null;
        double[] successive = [.. panel.Earlier.Index().Where(own => own.Item >= 0)
            .Select(own => all?[(own.Index * panel.Times.Length) + panel.Periods[own.Item]] ?? 0)];
        bool counts = panel.GivenCorrelations is null
            ? successive.Where(r => r != 0).DefaultIfEmpty().Average() is double mean && Math.Abs(mean) >= Least
            : successive.Any(r => r != 0);
        return counts ? all : null;
    }

    /// <summary>The pairs of cells that two areas have in the same PSU.</summary>
    public static List<(Cell Now, Cell Then)> Returning(AreaSamples samples, int area, int other)
    {
        Span<Cell> now = samples.Cells[area], then = samples.Cells[other];
        List<(Cell, Cell)> pairs = [];
        for (int a = 0, b = 0; a < now.Length && b < then.Length;)
        {
            int order = now[a].Psu.CompareTo(then[b].Psu);
            if (order == 0)
            {
                pairs.Add((now[a], then[b]));
            }

            (a, b) = (order <= 0 ? a + 1 : a, order >= 0 ? b + 1 : b);
        }

        return pairs;
    }

    /// <summary>Each area with each earlier one of its place.</summary>
    private static IEnumerable<(int Area, int Before)> Pairs(Panel panel)
    {
        for (int i = 0; i < panel.Earlier.Length; i++)
        {
            for (int before = panel.Earlier[i]; before >= 0; before = panel.Earlier[before])
            {
                yield return (i, before);
            }
        }
    }

    private static double[] Table(Panel panel, Func<int, int, double> correlation)
    {
        int t = panel.Times.Length;
        double[] all = new double[checked(panel.Areas.Length * t)];
        foreach ((int i, int before) in Pairs(panel))
        {
            all[(i * t) + panel.Periods[before]] = all[(before * t) + panel.Periods[i]] = correlation(i, before);
        }

        return all;
    }

    /// <summary>Periods further apart have the product of the correlations between them, as in a Markov chain.</summary>
    private static double[] Chained(double[] successive, Panel panel) => Table(panel, (i, before) =>
    {
        double product = 1;
        for (; i != before; i = panel.Earlier[i])
        {
            product *= Math.Clamp(successive[i], -Most, Most);
        }

        return product;
    });

    /// <summary>Without the PSUs, all areas get the pooled correlation of successive periods over the replicates.</summary>
    private static double[] FromReplicates(ReplicateCovariance covariance, Panel panel)
    {
        double[] v = covariance.Variances;
        double[] ofChanges = covariance.Of(AreaSums.OfEach(Covariates.Ones(v.Length)).Changes(panel.Earlier));
        double pooled = panel.Earlier.Select((before, i) => before >= 0 && v[i] * v[before] > 0
                ? (v[i] + v[before] - ofChanges[i]) / (2 * Math.Sqrt(v[i] * v[before]))
                : double.NaN)
            .Where(double.IsFinite).DefaultIfEmpty().Average();
        return Chained(Array.ConvertAll(v, _ => pooled), panel);
    }

    private static double[] FromPsus(AreaSamples samples, Panel panel)
    {
        (double[] totals, double[] squares) = (samples.Direct.WeightSums!, new double[panel.Areas.Length]);
        for (int i = 0; i < squares.Length; i++)
        {
            foreach (ref readonly Cell cell in samples.Cells[i])
            {
                squares[i] += Math.Pow(cell.Weight / totals[i], 2);
            }
        }

        Dictionary<(int, int), double> cosines = [];
        LagSums[] lags = new LagSums[panel.Times.Length];
        foreach ((int i, int before) in Pairs(panel))
        {
            List<(Cell Now, Cell Then)> pairs = Returning(samples, i, before);
            double cross = pairs.Sum(pair => pair.Now.Weight * pair.Then.Weight) / (totals[i] * totals[before]);
            cosines[(i, before)] = pairs.Count > 0 ? cross / Math.Sqrt(squares[i] * squares[before]) : 0;
            foreach ((Cell now, Cell then) in pairs.Where(pair => pair.Now.Weight > 0 && pair.Then.Weight > 0))
            {
                // A PSU with the share p of its area has a residual that lacks its own part in the area's mean.
                (double p, double q) = (now.Weight / totals[i], then.Weight / totals[before]);
                (double e, double f) = (now.Residual / now.Weight, then.Residual / then.Weight);
                lags[panel.Periods[i] - panel.Periods[before]].Add(
                    p * q / (squares[i] * squares[before]),
                    (e * f, e * e, f * f),
                    (1 - p - q + cross, 1 - (2 * p) + squares[i], 1 - (2 * q) + squares[before]));
            }
        }

        double[] rho = Definite(lags);
        return Table(panel, (i, before) => rho[panel.Periods[i] - panel.Periods[before]] * cosines[(i, before)]);
    }

    /// <summary>ρ at each lag, shrunk until their matrix is positive definite. A lag with no data continues the one before.</summary>
    private static double[] Definite(LagSums[] lags)
    {
        (int t, double[] rho) = (lags.Length, Covariates.Ones(lags.Length));
        for (int lag = 1; lag < t; lag++)
        {
            rho[lag] = double.IsFinite(lags[lag].Correlation) ? Math.Clamp(lags[lag].Correlation, -Most, Most)
                : lag > 1 ? rho[lag - 1] * rho[1]
                : 0;
        }

        double[] floors = [.. Enumerable.Repeat(1 - Most, t)];
        while (TinyMatrix.Factor([.. Enumerable.Range(0, t * t).Select(at => rho[Math.Abs((at / t) - (at % t))])], floors) < t)
        {
            Spans.Scale(rho.AsSpan(1), 0.98, rho.AsSpan(1));
        }

        return rho;
    }

    /// <summary>Weighted sums of the residuals' products and squares, and of what those would be for unit variances.</summary>
    private struct LagSums
    {
        private (double Both, double Now, double Then) seen, expected;

        public readonly double Correlation => expected.Both > 1e-9
            ? seen.Both / expected.Both / Math.Sqrt(seen.Now / expected.Now) / Math.Sqrt(seen.Then / expected.Then)
            : double.NaN;

        public void Add(double weight, (double Both, double Now, double Then) products, (double Both, double Now, double Then) units)
        {
            seen = (seen.Both + (weight * products.Both), seen.Now + (weight * products.Now), seen.Then + (weight * products.Then));
            expected = (expected.Both + (weight * units.Both), expected.Now + (weight * units.Now), expected.Then + (weight * units.Then));
        }
    }
}
