using MathNet.Numerics.LinearAlgebra;

namespace SaeFast.Estimators;

/// <summary>
/// Elazar's (2004, section 4.2) second effect e, in log μ = x′β + v + e. It belongs to the area's sample and not to its value: the
/// clusters that were drawn have more cases than the rest, or fewer, of several kinds at once. Its covariance Ψ = aK counts as known.
/// </summary>
internal sealed class SamplingEffect
{
    private readonly double[] concentrations;

    /// <param name="rates">Each outcome's direct estimates.</param>
    /// <param name="given">Their covariances in pairs, if a survey is not to give them.</param>
    public SamplingEffect(AreaData[] rates, double[][]? given)
    {
        int r = rates.Length;
        DirectEstimates[] sources = Array.ConvertAll(rates, VarianceSmoother.Source);
        concentrations = [.. Enumerable.Range(0, rates[0].Areas.Count).Select(i =>
            sources.Where(own => !double.IsNaN(own.Values[i])).Select(own => own.Concentrations![i]).DefaultIfEmpty().Average())];
        Matrix<double> pooled = Matrix<double>.Build.Dense(r, r);
        for (int k = 0, pair = 0; k < r; k++)
        {
            pooled[k, k] = Pooled(sources[k], sources[k], sources[k].Variances);
            for (int l = k + 1; l < r; l++)
            {
                double[] covariances = given?[pair++] ?? SamplingCovariances.FromSurvey(rates[k], rates[l]);
                pooled[k, l] = pooled[l, k] = Pooled(sources[k], sources[l], covariances);
            }
        }

        // A direction in which the estimates vary less than counts do can have no effect, and is left out.
        MathNet.Numerics.LinearAlgebra.Factorization.Evd<double> parts = pooled.Evd(Symmetricity.Symmetric);
        Factors = [.. Enumerable.Range(0, r).Where(j => parts.D[j, j] > 0)
            .Select(j => (parts.EigenVectors.Column(j) * Math.Sqrt(parts.D[j, j])).ToArray())];
    }

    /// <summary>The columns of L, where K = LL′. In an area e = √a·Lz − diag(Ψ)/2, with standard normal z, so that E exp e = 1.</summary>
    public double[][] Factors { get; }

    /// <summary>√a, which is 0 without a sample.</summary>
    public double ScaleOf(int area) => Math.Sqrt(concentrations[area]);

    /// <summary>An outcome's entry on the diagonal of K.</summary>
    public double VarianceOf(int outcome) => Factors.Sum(factor => factor[outcome] * factor[outcome]);

    /// <summary>
    /// An entry of K, by moments. Two rates' errors have the covariance aKθθ′, and a rate has the variance aθ of its count besides.
    /// </summary>
    private static double Pooled(DirectEstimates first, DirectEstimates second, double[] covariances)
    {
        (double excess, double products, double lost) = (0, 0, first.WeightSums is null ? 1 : 0);
        for (int i = 0; i < covariances.Length; i++)
        {
            // As in pooled smoothing, each area counts by its PSUs less one, and a linearised variance is short by (m − 1)/m.
            (double h, double m, double a) = (first.Values[i], first.PsuCounts![i], first.Concentrations![i]);
            double covariance = covariances[i] * (m - lost) / (m - 1);
            double product = (h * second.Values[i]) - covariance;
            if (m > 1 && !double.IsNaN(product))
            {
                excess += (m - 1) * ((covariance / a) - (first == second ? h : 0));
                products += (m - 1) * product;
            }
        }

        return products > 0 ? excess / products : throw new EstimationException(Problem.BadModel,
            "The sampling effects cannot be measured, since too few areas have cases in two or more PSUs. Merge rare outcomes.");
    }
}
