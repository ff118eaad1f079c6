namespace SaeFast.Estimators;

/// <summary>What a composite is made from: the direct estimates H, their variances ψ, and a synthetic estimate S on some scale.</summary>
/// <remarks>
/// On a scale, S = θ(x′β̂) is the regression of the effective sample, and ψ = V(S)/e follows from it. H and S are combined as they are,
/// so nothing is transformed back. The errors treat S as linear in β about the fit.
/// </remarks>
internal sealed class CompositeScale
{
    private readonly QuasiRegression? regression;

    public CompositeScale(Estimation run, Transform transform)
    {
        if (transform == Transform.None)
        {
            Fit = run.Data.Synthetic;
            return;
        }

        (AreaLikelihood likelihood, VarianceSmoother smoother) = EffectiveSample.Of(run, transform);
        double[] direct = [.. likelihood.Data.Select((h, i) => likelihood.Precisions[i] > 0 ? h : double.NaN)];
        double[] inverseSizes = Array.ConvertAll(likelihood.Precisions, size => 1 / size);
        SyntheticFit plain = SyntheticFit.Of(run.Data.Areas.Covariates, direct, inverseSizes, smoother, run.Data.Direct.WeightSums);
        regression = new(plain.Regression.Basis, likelihood);
        double[] psi = [.. inverseSizes.Select((inverse, i) => inverse * regression.UnitVariance(i))];
        Fit = plain.Tangent(regression.Values, regression.Slopes, psi);
    }

    /// <summary>For synthetic estimates that are no regression.</summary>
    public CompositeScale(SyntheticFit fit) => Fit = fit;

    public SyntheticFit Fit { get; }

    /// <summary>Â of the adjusted Fay-Herriot fit on the scale. There the data are η + (H − S)/θ′, with the variances ψ/θ′².</summary>
    public double AreaVariance
    {
        get
        {
            if (regression is not { Slopes: double[] slopes })
            {
                return Fit.Outside is null ? Fit.AdjustedAreaVariance : GivenSynthetic.AreaVariance(Fit);
            }

            double[] data = [.. Fit.Direct.Select((h, i) => (h - Fit.Values[i]) / slopes[i])];
            double[] variances = [.. Fit.Smoothed.Select((psi, i) => psi / (slopes[i] * slopes[i]))];
            return SyntheticFit.Of(Fit.Covariates!, data, variances, Fit.Smoother).AdjustedAreaVariance;
        }
    }

    /// <summary>The variance of an area's value for each unit of variance on the scale: θ′².</summary>
    public double Stretch(int area) => regression is null ? 1 : regression.Slopes[area] * regression.Slopes[area];

    public void Describe(Estimation run, Composition composition)
    {
        Covariates covariates = run.Data.Areas.Covariates;
        run.Coefficients = Fit.Outside is not null ? run.Coefficients
            : regression is null ? composition.Coefficients(Fit, covariates)
            : Coefficient.Of(regression.Regression.Basis, regression.Beta, regression.Regression.Inverse, covariates);
        regression?.Describe(run);
        Fit.Smoother.Describe(run);
    }
}
