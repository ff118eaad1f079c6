namespace SaeFast.Estimators;

/// <summary>
/// A survey's estimates of one count in each area, as Elazar's (2004) model B takes them. A case that stands for 500 people is still
/// one case, so the estimate over that factor is what is Poisson.
/// </summary>
internal sealed class WeightedCounts
{
    private readonly Estimation scratch;
    private readonly double[] exposures;

    /// <param name="data">A survey's means, or a table's counts with their variances.</param>
    /// <param name="exposures">What the table's counts are among.</param>
    /// <param name="run">The run.</param>
    public WeightedCounts(AreaData data, double[] exposures, Estimation run)
    {
        DirectEstimates direct = data.Direct;
        DirectEstimates.RequireCounts(direct.Values);
        this.exposures = exposures;
        Units = data.Samples is null ? Covariates.Ones(exposures.Length) : data.Areas.Bases?.Select(size => Math.Max(1, size)).ToArray();
        if (data.Samples is null)
        {
            double[] rates = [.. direct.Values.Zip(exposures, (y, c) => y / c)];
            double[] variances = [.. direct.Variances.Zip(exposures, (v, c) => v / (c * c))];
            data = new(data.Areas, new DirectEstimates(rates, variances, direct.SampleSizes), data.Smoothing) { Name = data.Name };
        }

        scratch = new(data, run.Options, run.Work.Quiet);
    }

    /// <summary>The counts over their exposures.</summary>
    public AreaData Rates => scratch.Data;

    /// <summary>The cases that a value of 1 stands for in each area: 1 for a count, and N for a mean if that is known.</summary>
    public double[]? Units { get; }

    /// <summary>The rule that gave the effective sizes, once those have been found.</summary>
    public VarianceSmoother? Smoother { get; private set; }

    /// <summary>The likelihood of the effective counts, whose variance is all the design's.</summary>
    public AreaLikelihood Effective()
    {
        EffectiveSample sample = EffectiveSample.Of(scratch, Transform.Log, areRates: true);
        Smoother = sample.Smoother;

        // The design's variance θ/e is about the population's own rate, which has a further θ/N about the model's.
        double Population(int i) => Units?[i] * exposures[i] ?? double.PositiveInfinity;
        return Likelihood([.. sample.Likelihood.Precisions.Select((e, i) => e / (1 + (e / Population(i))))]);
    }

    /// <summary>That of the cases among Kish's 1/a independent units, which leaves the rest to <see cref="SamplingEffect"/>.</summary>
    public AreaLikelihood Plain() => Likelihood(Array.ConvertAll(
        Rates.Direct.Concentrations ?? throw new EstimationException(Problem.NeedsSampleSizes, "Sampling effects need the sample sizes."),
        a => 1 / a));

    /// <summary>A rate among e units makes a count with the weight e/c.</summary>
    private AreaLikelihood Likelihood(double[] sizes)
    {
        double[] rates = Rates.Direct.Values;
        double[] counts = [.. rates.Select((rate, i) => double.IsNaN(rate) ? 0 : rate * exposures[i])];
        double[] weights = [.. rates.Select((rate, i) => double.IsNaN(rate) ? 0 : sizes[i] / exposures[i])];
        return new(LikelihoodForm.Poisson, counts, weights, exposures) { Ceiling = Rates.Direct.AreProportions ? 1 : double.MaxValue };
    }
}
