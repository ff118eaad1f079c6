using SaeFast.Estimators;

double[] x = [1.1, 2.3, 2.9, 4.2, 5.0, 6.1], y = [3.9, 4.1, 8.2, 8.1, 12.9, double.NaN], v = [0.4, 0.9, 0.3, 1.2, 0.5, double.NaN];
FayHerriotFit fit = new FayHerriot().Fit(new AreaData(new Areas(Covariates.WithIntercept(x)), new DirectEstimates(y, v)));
Console.WriteLine(FormattableString.Invariant($"f {fit.Estimates[5]:F5} {fit.Mse[5]:F5}"));
