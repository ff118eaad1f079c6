namespace SaeFast.Estimators;

/// <summary>Goes from the model's mean θ of each area to the value F that its own finite population has.</summary>
internal interface IFinitePopulation
{
    /// <summary>Turns the moments of θ into those of F, in place. In a panel those include each covariance with the earlier one.</summary>
    void Moments(double[] means, double[] variances, int[]? earlier, double[] covariances);

    /// <summary>F's interval, from θ's lower end, median and upper end.</summary>
    (double Lower, double Upper) Interval(int area, double[] quantiles, double tail);

    /// <summary>Turns a draw of each θ into one of F, in place.</summary>
    void Draw(double[] values, ref RandomStream stream);
}
