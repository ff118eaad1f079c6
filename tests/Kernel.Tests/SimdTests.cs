using System.Globalization;
using System.Runtime.Intrinsics;
using MathNet.Numerics.Distributions;

namespace SaeFast.Kernel.Tests;

public class SimdTests(ITestOutputHelper output)
{
    /// <summary>CI forces each narrower path, and names the widest that it allows in SAEFAST_WIDEST_SIMD.</summary>
    [Fact]
    public void TheWidestAllowedPathRuns()
    {
        int allowed = int.Parse(Environment.GetEnvironmentVariable("SAEFAST_WIDEST_SIMD") ?? "512", CultureInfo.InvariantCulture);
        int hardware = Vector512.IsHardwareAccelerated ? 512
            : Vector256.IsHardwareAccelerated ? 256
            : Vector128.IsHardwareAccelerated ? 128 : 64;
        output.WriteLine($"The kernel ran at {Simd.Width} bits.");
        Assert.Equal(hardware, Simd.Width);
        Assert.InRange(Simd.Width, 64, allowed);
    }

    [Fact]
    public void SpanLoopsMatchScalarCodeAtEveryLength()
    {
        var random = new Random(1);
        for (int n = 0; n <= 256; n++)
        {
            double[] a = random.Normals(n), b = random.Normals(n), c = random.LogNormals(n), result = new double[n + 1];
            Near.Absolute(a.Zip(b, (x, y) => x * y).Sum(), Spans.Dot(a, b), 1e-12);
            Near.Absolute(a.Zip(b, c).Sum(t => t.First * t.Second * t.Third), Spans.Dot(a, b, c), 1e-12);
            Near.Absolute(a.Where(x => x > 0).Sum(Math.Log), Spans.SumOfLogs(a), 1e-12);

            // The last element shows a write past the end.
            result[n] = 7;
            Spans.MultiplyAdd(a, 3, b, result);
            Near.Absolute([.. a.Zip(b, (x, y) => (3 * x) + y), 7], result, 1e-14);
            Near.Absolute(Spans.Dot(a, b), Spans.Multiply(a, b, result), 1e-12);
            Near.Absolute([.. a.Zip(b, (x, y) => x * y), 7], result, 0);
            Near.Absolute(c.Sum(x => 1 / (x + 2)), Spans.Reciprocal(c, 2, result), 1e-12);
            Near.Absolute([.. c.Select(x => 1 / (x + 2)), 7], result, 0);
        }
    }

    [Fact]
    public void AShortSpanIsRefused() => Assert.Throws<ArgumentOutOfRangeException>(() => Spans.Dot(new double[40], new double[39]));

    [Fact]
    public void ElementaryFunctionsMatchTheRuntime() => Simd.Run(default(FunctionCheck));

    private struct FunctionCheck : IVectorLoop
    {
        public readonly void Run<V>()
            where V : unmanaged, ILanes<V>
        {
            static double Lane(V v) => V.Sum(v) / V.Count;
            for (double t = -1; t <= 1; t += 1.0 / 4096)
            {
                Near.Relative(Math.Exp(700 * t), Lane(VectorMath.Exp<V>(700 * t)), 1e-13);
                Near.Relative(Math.Log(Math.Exp(700 * t)), Lane(VectorMath.Log<V>(Math.Exp(700 * t))), 1e-15);
                Near.Relative(Math.Log(1.25 + t), Lane(VectorMath.Log<V>(1.25 + t)), 1e-15);
                Near.Absolute(Math.Sin(t * Math.PI / 2), Lane(VectorMath.SinCos<V>(t * Math.PI / 2, out V cosine)), 1e-13);
                Near.Absolute(Math.Cos(t * Math.PI / 2), Lane(cosine), 1e-13);
                Near.Absolute(Normal.CDF(0, 1, 12 * t), Lane(VectorMath.NormalCdf<V>(12 * t, out V density)), 1e-14);
                Near.Absolute(Normal.PDF(0, 1, 12 * t), Lane(density), 1e-14);
            }
        }
    }
}
