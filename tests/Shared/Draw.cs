namespace SaeFast.Testing;

/// <summary>Test data from a seeded <see cref="Random"/>, which shares no code with the kernel's streams.</summary>
internal static class Draw
{
    public static double Normal(this Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());

    public static double[] Normals(this Random random, int count, double mean = 0, double deviation = 1) =>
        [.. Enumerable.Range(0, count).Select(_ => mean + (deviation * random.Normal()))];

    public static double[] LogNormals(this Random random, int count, double median = 1, double spread = 1) =>
        [.. random.Normals(count).Select(z => median * Math.Exp(spread * z))];
}
