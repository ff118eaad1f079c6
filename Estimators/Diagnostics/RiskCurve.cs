namespace SaeFast.Estimators;

/// <summary>An adaptive estimator's empirical risk against its constant, and the constant that it chose.</summary>
internal sealed record RiskCurve(string Constant, IEnumerable<(double Value, double Risk)> Points, double Chosen);
