using SaeFast.Optimization;

namespace SaeFast.Tests.Optimization;

public class TwoStageTests
{
    /// <summary>Census districts and communes, from Dehnel, Gołata and Klimanek (2004).</summary>
    [Theory]
    [InlineData(16_632, 22, 10_209, 112_365, 16, 2124, 13.9)]
    [InlineData(2376, 154, 4725, 117_850, 18, 1831, 16.4)]
    public void ThePapersDesignsAreReproduced(int count, double size, double between, double within, double cost, double m, double n)
    {
        var optimum = new ClusteredPopulation(count, size, between, within).Plan(cost, 2, 93_128).RealOptimum;
        Near.Absolute(m, optimum.Clusters, 0.5);
        Near.Absolute(n, optimum.UnitsPerCluster, 0.05);
    }

    [Fact]
    public void TheVarianceIsThatOfAllPossibleSamples()
    {
        double[][] clusters = [[1, 2, 6], [4, 9, 5], [0, 3, 3], [8, 7, 12]];
        var mean = clusters.Average(units => units.Average());
        var between = clusters.Sum(units => Math.Pow(units.Average() - mean, 2)) / (clusters.Length - 1);
        var within = clusters.Average(units => units.Average(x => Math.Pow(x - units.Average(), 2)));
        var design = new ClusteredPopulation(4, 3, between, within).Plan(10, 1, 24).Best;
        Assert.Equal((2, 2), (design.Clusters, design.UnitsPerCluster));
        var errors = from pair in BruteForce.Samples(clusters, 2)
                     from one in BruteForce.Samples(pair[0], 2)
                     from other in BruteForce.Samples(pair[1], 2)
                     select one.Concat(other).Average() - mean;
        Near.Relative(errors.Average(error => error * error), design.Variance, 1e-12);
    }

    [Fact]
    public void TheBestDesignBeatsEveryOtherWithinTheBudget()
    {
        var random = new Random(1);
        for (int run = 0; run < 500; run++)
        {
            var (count, size, between) = (random.Next(2, 40), random.Next(2, 30), random.Next(4) * random.NextDouble());
            var (within, clusterCost, unitCost) = (between > 0 ? random.Next(5) : 1, random.Next(12), random.Next(1, 4));
            var budget = (2 * (clusterCost + unitCost)) + random.Next(600);
            double Variance(double m, double n) =>
                (((1 - (m / count)) * size * size * between) + (((size / n) - 1) * size * within * size / (size - 1))) / (size * size * m);
            var least = Enumerable.Range(2, count - 1)
                .SelectMany(m => Enumerable.Range(1, size).Where(n => m * (clusterCost + (unitCost * n)) <= budget)
                    .Select(n => Variance(m, n)))
                .Min();
            var plan = new ClusteredPopulation(count, size, between, within).Plan(clusterCost, unitCost, budget);
            Near.Absolute(least, plan.Best.Variance, 1e-12);
            Assert.InRange(plan.RealOptimum.Variance, 0, least + 1e-12);
            Assert.All([plan.RealOptimum, plan.Best, .. plan.Rivals], design =>
            {
                Assert.InRange(design.Cost, 0, budget + 1e-9);
                Near.Absolute(Variance(design.Clusters, design.UnitsPerCluster), design.Variance, 1e-12);
            });
        }
    }
}
