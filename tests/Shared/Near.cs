namespace SaeFast.Testing;

/// <summary>Comparisons of doubles in which NaN never counts as a match.</summary>
internal static class Near
{
    public static void Absolute(double expected, double actual, double tolerance, string what = "value") =>
        Assert.True(Math.Abs(actual - expected) <= tolerance, $"{what}: {actual:R} is not within {tolerance:G3} of {expected:R}");

    public static void Relative(double expected, double actual, double tolerance, string what = "value") =>
        Absolute(expected, actual, tolerance * Math.Abs(expected), what);

    public static void Absolute(IReadOnlyList<double> expected, IReadOnlyList<double> actual, double tolerance) =>
        Each(expected, actual, (e, a, what) => Absolute(e, a, tolerance, what));

    public static void Relative(IReadOnlyList<double> expected, IReadOnlyList<double> actual, double tolerance) =>
        Each(expected, actual, (e, a, what) => Relative(e, a, tolerance, what));

    /// <summary>Here NaN stands for a missing value, and must be in the same places. Some value must be present.</summary>
    public static void RelativeOrMissing(IReadOnlyList<double> expected, IReadOnlyList<double> actual, double tolerance)
    {
        Assert.Equal(expected.Select(double.IsNaN), actual.Select(double.IsNaN));
        Assert.Contains(expected, double.IsFinite);
        Relative([.. expected.Where(double.IsFinite)], [.. actual.Where(double.IsFinite)], tolerance);
    }

    private static void Each(IReadOnlyList<double> expected, IReadOnlyList<double> actual, Action<double, double, string> compare)
    {
        Assert.Equal(expected.Count, actual.Count);
        for (int i = 0; i < expected.Count; i++)
        {
            compare(expected[i], actual[i], $"element {i}");
        }
    }
}
