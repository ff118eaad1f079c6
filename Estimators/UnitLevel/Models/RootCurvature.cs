namespace SaeFast.Estimators;

/// <summary>About how curved a logistic model's deviance is in Λ: as that of a joint normal model with the same information.</summary>
/// <param name="groups">The number of areas, or of clusters.</param>
/// <param name="size">The number of effects in each.</param>
internal sealed class RootCurvature(int groups, int size)
{
    private readonly double[][] weights = [.. Enumerable.Range(0, groups).Select(_ => new double[size * size])];
    private readonly double[] slope = new double[size * size];

    /// <summary>Takes a group's gW, where W = (G + H⁻¹)⁻¹. It counts g times in an information that is quadratic in W.</summary>
    public void Keep(int group, double[] weight, double copies) => Spans.Scale(weight, 1 / Math.Sqrt(copies), weights[group]);

    /// <summary>Takes twice the log-likelihood's gradient in G.</summary>
    public void KeepGradient(double[] gradient) => Spans.Scale(gradient, -1, slope);

    public double[] At(double[] root) => new JointInformation(weights, size).Curvature(root, slope);
}
