using SaeFast.Optimization;

namespace SaeFast.Tests.Optimization;

public class StratifyTests
{
    private const int Seeds = 300;

    private static readonly double[] Scores = Sheet.Schools("population.csv").Numbers("score");

    [Theory]
    [InlineData(VarianceDivisor.Sample)]
    [InlineData(VarianceDivisor.Population)]
    public void ExactEqualsBruteForceAndSaysSo(VarianceDivisor divisor)
    {
        int compared = 0;
        for (int seed = 0; seed < Seeds; seed++)
        {
            var random = new Random(seed);
            var (units, strata, takeAll) = (SmallFrame(random), random.Next(1, 7), random.Next(2) == 0);
            var (least, total) = (BruteForce.LeastVariances(units, strata, takeAll, divisor), Math.Abs(units.Sum()));
            var fewest = Array.FindIndex(least, double.IsFinite);
            if (fewest < 0)
            {
                var most = Enumerable.Range(1, strata).Last(count => BruteForce.LeastVariances(units, count, false)[^1] == 0);
                Assert.Equal(most, Assert.Throws<DesignException>(() => Stratify(units, strata, Goal.Cv(0.1), takeAll)).Nearest);
                continue;
            }

            Assert.Equal(fewest, Assert.Throws<DesignException>(() => Stratify(units, strata, Goal.SampleSize(1), takeAll)).Nearest);
            foreach (var n in (int[])[fewest, random.Next(fewest, units.Length + 1), random.Next(fewest, units.Length + 1), units.Length])
            {
                var given = Stratify(units, strata, Goal.SampleSize(n), takeAll, divisor: divisor);
                Assert.True(given.IsProven && given.SampleSize == n, $"seed {seed}");
                Near.Relative(Math.Sqrt(least[n]) / total, CheckedCv(units, given, takeAll, divisor), 1e-8, $"seed {seed}");
                Assert.Equal(given.Cv, given.Bound);

                // A limit just under the best variance for n is the hardest to prove.
                foreach (var cv in ((double[])[0.9, 1 - 1e-7, 1 + 1e-7]).Select(factor => (factor * given.Cv) + 1e-40))
                {
                    var found = Stratify(units, strata, Goal.Cv(cv), takeAll, divisor: divisor);
                    var needed = Array.FindIndex(least, variance => Math.Sqrt(variance) <= cv * total);
                    Assert.True(found.IsProven && found.SampleSize == needed && found.Bound == needed, $"seed {seed}");
                    Assert.InRange(CheckedCv(units, found, takeAll, divisor), 0, cv * (1 + 1e-9));
                    compared++;
                }
            }
        }

        Assert.InRange(compared, 9 * Seeds, 12 * Seeds);
    }

    [Fact]
    public void TheCvIsThatOfAllPossibleSamples()
    {
        for (int seed = 0; seed < 20; seed++)
        {
            var units = new Random(seed).LogNormals(18, 5, 1);
            var design = Stratify(units, 3, Goal.Cv(0.08), seed % 2 == 0);
            var variance = units.GroupBy(design.StratumOf).Sum(stratum => BruteForce
                .Samples([.. stratum], design.Strata[stratum.Key].SampleSize)
                .Average(sample => Math.Pow((stratum.Count() * sample.Average()) - stratum.Sum(), 2)));
            Near.Relative(Math.Sqrt(variance) / units.Sum(), design.Cv, 1e-10);
            Assert.InRange(design.Cv, 0.01, 0.08);
        }
    }

    [Fact]
    public void AGroupThatIsTooSmallGetsTheLeastSampleOfAnyFewerStrata()
    {
        for (int seed = 0; seed < Seeds / 3; seed++)
        {
            var random = new Random(seed);
            var (units, takeAll, cv) = (SmallFrame(random)[^random.Next(2, 7)..], seed % 2 == 0, 0.3 * random.NextDouble());
            var least = Enumerable.Range(1, 3)
                .Select(strata => BruteForce.LeastVariances(units, strata, takeAll))
                .Select(variances => Array.FindIndex(variances, variance => Math.Sqrt(variance) <= cv * Math.Abs(units.Sum())));
            var design = Frame.OfGroup(units)
                .Stratify(4, Goal.Cv(cv), new() { TakeAll = takeAll }, null, TestContext.Current.CancellationToken);
            Assert.Equal(least.Where(n => n >= 0).Min(), design.SampleSize);
            Assert.InRange(CheckedCv(units, design, takeAll), 0, cv);
            Assert.Contains("too few", Assert.Single(design.Warnings));
        }
    }

    /// <summary>These frames have more cuts than the first cells, so the proof goes through ranges.</summary>
    [Theory]
    [InlineData(1, true)]
    [InlineData(2, false)]
    [InlineData(3, true)]
    public void AProofOnRangesOfCutsMatchesEveryPairOfBoundaries(int seed, bool takeAll)
    {
        const int N = 40;
        var units = new Random(seed).LogNormals(700, 10, 1.5).Order().ToArray();
        var sums = units.Aggregate(new List<(double X, double Squares)> { (0, 0) }, (list, x) =>
        {
            list.Add((list[^1].X + x, list[^1].Squares + (x * x)));
            return list;
        });
        double Variance(int from, int to, int n) => n < 2 || n > to - from ? double.PositiveInfinity
            : (sums[to].Squares - sums[from].Squares - (Math.Pow(sums[to].X - sums[from].X, 2) / (to - from)))
                * (to - from) / (to - from - 1) * (to - from - n) / n;
        var least = double.PositiveInfinity;
        for (int b = 4; b <= 698; b++)
        {
            var rests = Enumerable.Range(0, N + 1).Select(_ => double.PositiveInfinity).ToArray();
            for (int a = 2; a <= b - 2; a++)
            {
                double[] low = [.. rests.Select((_, n) => Variance(0, a, n))], middle = [.. rests.Select((_, n) => Variance(a, b, n))];

                // The terms are convex, so each further unit goes where it gains most.
                for (int i = 2, j = 2; i + j < N; (i, j) = low[i] - low[i + 1] > middle[j] - middle[j + 1] ? (i + 1, j) : (i, j + 1))
                {
                    rests[i + j] = Math.Min(rests[i + j], low[i] + middle[j]);
                }
            }

            least = Math.Min(least, rests.Select((v, n) => takeAll && N - n != 700 - b ? 1e300 : v + Variance(b, 700, N - n)).Min());
        }

        var design = Stratify(units, 3, Goal.SampleSize(N), takeAll);
        Assert.True(design.IsProven);
        Near.Relative(Math.Sqrt(least) / units.Sum(), design.Cv, 1e-9);
        Assert.Equal(N + 1, Stratify(units, 3, Goal.Cv(design.Cv * (1 - 1e-7)), takeAll).Bound);
    }

    [Theory]
    [InlineData(StratifyMethod.RandomSearch, 1.02)]
    [InlineData(StratifyMethod.Simplex, 1.02)]
    [InlineData(StratifyMethod.CumulativeRootFrequency, 8)]
    [InlineData(StratifyMethod.Geometric, 8)]
    public void OtherMethodsMeetTheGoalAndClaimNothing(StratifyMethod method, double slack)
    {
        var units = new Random(1).LogNormals(3000, 50, 1.2).Select(Math.Floor).ToArray();
        var (best, design) = (Stratify(units, 6, Goal.Cv(0.01), true), Stratify(units, 6, Goal.Cv(0.01), true, method));
        Assert.InRange(CheckedCv(units, design, true), 0.009, 0.01);
        Assert.InRange(design.SampleSize, best.Bound, slack * best.Bound);
        Assert.True(!design.IsProven && double.IsNaN(design.Bound));
        (best, design) = (Stratify(units, 6, Goal.SampleSize(300), false), Stratify(units, 6, Goal.SampleSize(300), false, method));
        Assert.Equal(300, design.SampleSize);
        Assert.InRange(CheckedCv(units, design, false), best.Bound * (1 - 1e-9), slack * best.Bound);
    }

    [Fact]
    public void EveryMethodCopesWithSmallAndAwkwardFrames()
    {
        for (int seed = 0; seed < Seeds / 5; seed++)
        {
            var units = SmallFrame(new Random(seed)).Select(Math.Abs).Concat([0.5, 0.5, 0.75, 0.75, 7.5, 7.5]).ToArray();
            Assert.All(Enum.GetValues<StratifyMethod>(), method => Assert.InRange(
                CheckedCv(units, Stratify(units, 3, Goal.Cv(0.02), seed % 2 == 0, method), seed % 2 == 0), 0, 0.02 * (1 + 1e-9)));
        }
    }

    [Fact]
    public void TheClassicalRulesPutBoundariesWhereTheTextbooksDo()
    {
        var units = Enumerable.Range(1, 1000).Select(x => (double)x).ToArray();
        double[] Lowers(int strata, StratifyMethod method) =>
            [.. Stratify(units, strata, Goal.Cv(0.05), false, method).Strata.Select(stratum => stratum.Lower)];
        Assert.Equal([1, 10, 100], Lowers(3, StratifyMethod.Geometric));
        Assert.Equal([1, 251, 501, 751], Lowers(4, StratifyMethod.CumulativeRootFrequency));
        Assert.Contains("moved", Assert.Single(Stratify([.. units, 1e9], 4, Goal.Cv(0.05), false, StratifyMethod.Geometric).Warnings));
    }

    [Theory]
    [InlineData(1e-30)]
    [InlineData(1e30)]
    [InlineData(-1)]
    public void TheUnitOfMeasureChangesNothing(double factor)
    {
        var plain = Stratify(Scores, 7, Goal.SampleSize(80), false);
        var scaled = Stratify([.. Scores.Select(x => x * factor)], 7, Goal.SampleSize(80), false);
        Near.Relative(plain.Cv, scaled.Cv, 1e-10);
        Assert.True(scaled.IsProven);
    }

    [Theory]
    [InlineData(StratifyMethod.Exact)]
    [InlineData(StratifyMethod.RandomSearch)]
    [InlineData(StratifyMethod.Simplex)]
    public void ThreadsChangeNothing(StratifyMethod method)
    {
        IEnumerable<(double, int)> On(int threads) => new Frame(Scores)
            .Stratify(5, Goal.Cv(0.004), new() { Method = method, Threads = threads }, null, TestContext.Current.CancellationToken)
            .Strata.Select(stratum => (stratum.Lower, stratum.SampleSize));
        Assert.Equal(On(1), On(3));
    }

    [Fact]
    public void ARunCanBeCancelled() => Assert.ThrowsAny<OperationCanceledException>(
        () => new Frame(Scores).Stratify(5, Goal.Cv(0.004), cancellationToken: new CancellationToken(true)));

    private static Stratification Stratify(
        double[] units, int strata, Goal goal, bool takeAll, StratifyMethod method = default, VarianceDivisor divisor = default)
    {
        StratifyOptions options = new() { TakeAll = takeAll, Method = method, Divisor = divisor };
        return new Frame(units).Stratify(strata, goal, options, null, TestContext.Current.CancellationToken);
    }

    /// <summary>Skewed values, or ones with ties, zeros, a giant, a large offset, both signs or far-apart clumps.</summary>
    private static double[] SmallFrame(Random random)
    {
        var units = random.LogNormals(random.Next(6, 45), 5, 0.2 + (2 * random.NextDouble()));
        return random.Next(8) switch
        {
            0 => [.. units.Select(Math.Ceiling)],
            1 => [.. units.Select(x => Math.Floor(x / 5)), 1],
            2 => [.. units, 1e13],
            3 => [.. units.Select(x => 1e9 + Math.Round(x))],
            4 => [.. units.Select(x => x - 4)],
            5 => [.. units.Select((_, k) => k + 1.0)],
            6 => [.. units.Select(x => Math.Pow(100, random.Next(3)) * (1 + (0.01 * x)))],
            _ => units,
        };
    }

    /// <summary>Checks that a design is one, and recomputes its CV from the units.</summary>
    private static double CheckedCv(double[] units, Stratification design, bool takeAll, VarianceDivisor divisor = default)
    {
        var groups = units.GroupBy(design.StratumOf).OrderBy(group => group.Key).Select(group => group.ToArray()).ToArray();
        Assert.Equal(design.Strata.Select(s => (s.Lower, s.Upper, s.Size)), groups.Select(xs => (xs.Min(), xs.Max(), xs.Length)));
        Assert.All(design.Strata, stratum => Assert.InRange(stratum.SampleSize, 2, stratum.Size));
        Assert.True(!takeAll || design.Strata[^1].SampleSize == design.Strata[^1].Size);
        Assert.Equal(design.SampleSize, design.Strata.Sum(stratum => stratum.SampleSize));
        var variance = groups.Zip(design.Strata, (group, s) => BruteForce.Variance(group, s.SampleSize, divisor)).Sum();
        var cv = Math.Sqrt(variance) / Math.Abs(units.Sum());
        Near.Relative(cv, design.Cv, 1e-9);
        return cv;
    }
}
