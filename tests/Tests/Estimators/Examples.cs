namespace SaeFast.Tests.Estimators;

/// <summary>Seeded data for the library's tests.</summary>
internal static class Examples
{
    /// <summary>Direct estimates from the Fay-Herriot model with one covariate and an area variance of 1.</summary>
    public static (double[] X, double[] Direct, double[] Variances) Table(int seed, int areas, double spread = 0.7)
    {
        var random = new Random(seed);
        var (x, variances) = (random.Normals(areas), random.LogNormals(areas, 1, spread));
        return (x, [.. x.Zip(variances, (a, psi) => 10 + (2 * a) + random.Normal() + (Math.Sqrt(psi) * random.Normal()))], variances);
    }

    public static AreaData Data(double[] x, double[] direct, double[] variances) =>
        new(new Areas(Covariates.WithIntercept(x)), new DirectEstimates(direct, variances));

    /// <summary>A simple random sample of a quarter of each of 12 areas on average, or a stratified cluster sample.</summary>
    public static AreaData Survey(int seed, bool clustered, Smoothing smoothing = Smoothing.Pooled)
    {
        const int Count = 12, Units = 720;
        var random = new Random(seed);
        var (x, effects) = (random.Normals(Count), random.Normals(Count));
        int[] area = [.. Enumerable.Range(0, Units).Select(_ => random.Next(Count))];
        double[] answers = [.. area.Select(i => 10 + x[i] + effects[i] + (5 * random.Normal()))];
        var design = new SurveyDesign(
            Units,
            clustered ? random.LogNormals(Units, 4, 0.2) : [.. area.Select(_ => 4.0)],
            clustered ? [.. area.Select((_, k) => k / 2 % 3)] : null,
            clustered ? [.. area.Select((_, k) => k / 2)] : null,
            [.. area.Select(_ => clustered ? 480.0 : 4.0 * Units)]);
        return new AreaData(
            new Areas(Covariates.WithIntercept(x), random.LogNormals(Count, 240, 0.2)), new Survey(design, area, answers), smoothing);
    }

    public static AreaEstimates On(this Estimator estimator, AreaData data, EstimateOptions? options = null) =>
        estimator.Estimate(data, options, null, TestContext.Current.CancellationToken);
}
