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
