namespace SaeFast.Kernel.Tests;

public class WorkTests
{
    [Fact]
    public void EveryPartRunsOnce()
    {
        int[] runs = new int[1000];
        new Work(3).Run(runs.Length, part => Interlocked.Increment(ref runs[part]));
        Assert.All(runs, count => Assert.Equal(1, count));
    }

    [Fact]
    public void AFailureReachesTheCallerUnwrapped() =>
        Assert.Throws<FormatException>(() => new Work(2).Run(100, part => _ = part == 57 ? throw new FormatException() : 0));

    [Fact]
    public void CancellationStopsTheRemainingParts()
    {
        using var source = new CancellationTokenSource();
        int started = 0;
        Assert.Throws<OperationCanceledException>(() => new Work(1, null, source.Token).Run(100, _ =>
        {
            started++;
            source.Cancel();
        }));
        Assert.Equal(1, started);
    }
}
