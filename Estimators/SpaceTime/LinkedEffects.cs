using static SaeFast.Estimators.SpaceTimeParameters;

namespace SaeFast.Estimators;

/// <summary>A space-time model whose correlations and ratios of variances are held, while the variances' sum is A.</summary>
internal sealed class LinkedEffects : IEffectModel
{
    private readonly SpaceTimeRegression regression;
    private readonly CellDesign design;
    private readonly Contrast[] values;
    private readonly double[] y, shape;

    private LinkedEffects(CellDesign design, double[] data, double[] parameters)
    {
        (this.design, regression, y) = (design, new(design), design.Lattice.Spread(data));
        values = Contrast.All(design.Lattice)[..data.Length];
        double sum = parameters.Select((value, k) => IsCorrelation(k) ? 0 : value / (1 - Math.Pow(CorrelationOf(parameters, k), 2))).Sum();
        shape = Times(parameters, 1 / sum);
    }

    public bool LinksPeriods => design.Lattice.Earlier is not null;

    public static EffectModelOf On(Lattice lattice, double[] parameters) =>
        (basis, y, variances) => new LinkedEffects(CellDesign.Of(lattice, basis, variances), y, parameters);

    public double LogLikelihood(double variance) => -regression.At(Times(shape, variance)).Deviance(regression.Squares(y)) / 2;

    public ErrorCovariance Covariance() => new LinkedCovariance(design, regression.Parameters);

    public void Moments(double[] means, double[] variances)
    {
        double[] predicted = regression.Predict(y, regression.Beta(y));
        Array.ConvertAll(values, value => value.Of(predicted)).CopyTo(means, 0);
        Spans.MultiplyAdd(regression.Variances(values, fixedOnly: false), 1, regression.OfBeta(values, fixedOnly: false), variances);
    }
}
