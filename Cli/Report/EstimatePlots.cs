using MathNet.Numerics.Distributions;
using SaeFast.Estimators;

namespace SaeFast.Cli;

/// <summary>The plots of one variable. Each method has its own, so that colour never has to tell methods apart.</summary>
internal sealed class EstimatePlots(VariableFigure variable)
{
    private const int MostTraces = 6;

    private readonly int[] areas = variable.Published;
    private readonly AreaDots dots = new(variable);
    private readonly double[] direct = [.. variable.Direct.Results.Estimates];
    private readonly MethodFigure[] models = [.. variable.Methods.Where(method => method.Name != "direct")];

    /// <param name="page">The page.</param>
    /// <param name="chosen">The method that is recommended.</param>
    public void AddEstimates(Page page, MethodFigure chosen)
    {
        MethodFigure[] shown = models.Length > 0 ? models : variable.Methods;
        new IntervalPlots(variable, shown, shown.Contains(chosen) ? chosen : shown[0]).Add(page);
        page.Figures(
            "Model against direct",
            $"Points should scatter evenly about the line. A model narrows the range, since it removes noise.{dots.Explanation}",
            models.Select(AgainstDirect));
        page.Figures("Precision", "The dashed lines are the limits for publishing, without and with a caution.",
            shown.Where(method => method.Cvs.Any(cv => cv > 0)).Select(Precision));
    }

    public void AddChecks(Page page)
    {
        // Methods on one regression have the same residuals.
        MethodFigure[] fitted = [.. variable.Methods.Where(method => method.Diagnostics?.Residuals.Any(double.IsFinite) == true)];
        IEnumerable<IGrouping<MethodFigure, string>> groups = fitted.GroupBy(
            method => fitted.First(other => other.Diagnostics!.Residuals.SequenceEqual(method.Diagnostics!.Residuals)),
            method => method.Name);
        page.Figures("Residuals", $"Under the model they have no pattern, and about 95% lie between the dashed lines.{dots.Explanation}",
            groups.SelectMany(group => Residuals(group.Key, Phrases.List([.. group], 2))).Concat(fitted.Length > 0 ? Smoothing() : []));
        page.Figures("Tuning", "The estimated risk of each value of the method's constant. The data choose the least.",
            variable.Methods.SelectMany(Risk));
        page.Figures("Chains", "Chains that have converged overlap, and do not drift.", variable.Methods.SelectMany(Traces));
    }

    private static IEnumerable<string> Risk(MethodFigure method)
    {
        if (method.Risk is (string constant, var points, double chosen))
        {
            // The risk soars far from its minimum, and would flatten the part that matters.
            (double X, double Y) least = points.MinBy(point => Math.Abs(point.X - chosen));
            double ceiling = least.Y + (4 * Math.Max(points[0].Y - least.Y, 0.01 * (points.Max(point => point.Y) - least.Y)));
            (double X, double Y)[] near = points[..Math.Min(points.Length, Array.FindLastIndex(points, point => point.Y <= ceiling) + 3)];
            yield return new Plot(Axis.Linear(constant, near.Select(p => p.X)), Axis.Linear("Empirical risk", near.Select(p => p.Y)))
                .Upright(chosen).Line(near, "c0").Points([(chosen, least.Y, null)], "c1")
                .Label(chosen, least.Y, $"minimum at {Html.Number(chosen)}").Draw(method.Name);
        }
    }

    /// <summary>The variances come last among the parameters, and mix the slowest.</summary>
    private static IEnumerable<string> Traces(MethodFigure method)
    {
        PosteriorDraws? draws = method.Results.Parameters.ContainsKey("r_hat") ? method.Results.Draws : null;
        foreach ((int k, string name) in draws?.ParameterNames.Index().TakeLast(MostTraces) ?? [])
        {
            double[] values = [.. Enumerable.Range(0, draws!.Count).Select(draw => draws.Parameters(draw)[k])];
            Plot plot = new(Axis.Linear("Kept draw", [0, draws.Count / draws.Chains]), Axis.Linear("", values));
            foreach ((int chain, double[] own) in values.Chunk(draws.Count / draws.Chains).Index())
            {
                plot.Line(own.Select((value, draw) => ((double)draw, value)), $"thin c{chain % 4}", $"chain {chain + 1}");
            }

            yield return plot.Draw($"{method.Name}: {name}");
        }
    }

    /// <summary>Dots of one size, for a plot that is about the sample's size or its variance.</summary>
    private IEnumerable<(double, double, string?)> Plain(Func<int, double> x, Func<int, double> y, Func<int, bool>? test = null) =>
        areas.Where(test ?? (_ => true)).Select(area => (x(area), y(area), (string?)variable.Areas[area]));

    private string AgainstDirect(MethodFigure method)
    {
        Axis axis = Axis.Fitting(
            "direct", [.. direct, .. areas.Where(area => !double.IsNaN(direct[area])).Select(i => method.Results.Estimates[i])]);
        return Flagged(new Plot(axis, axis with { Title = method.Name }).Diagonal(), method, i => direct[i], i =>
            method.Results.Estimates[i])
            .Draw(method.Name);
    }

    private string Precision(MethodFigure method)
    {
        (double[] sizes, QualityRule rule) = (variable.SampleSizes, variable.Rule);

        // The direct CVs are those that the gain is measured against, and share the method's denominator.
        (string rival, double[] theirs) = method.Gain?.SmoothedErrors is double[] errors
            ? ("direct, pooled", [.. errors.Select((error, area) => error / Math.Abs(method.Results.Estimates[area]))])
            : ("direct", variable.Direct.Cvs);
        Axis cvs = Axis.Log("CV", [.. method.Cvs, .. theirs, rule.Caution, rule.Suppress], isShare: true);
        if (double.IsNaN(sizes[0]))
        {
            return new Plot(cvs with { Title = $"CV of {rival}" }, cvs).Diagonal().Level(rule.Caution).Level(rule.Suppress)
                .Points(Plain(i => theirs[i], i => method.Cvs[i]), "c0").Draw(method.Name);
        }

        // An area without a sample stands a little to the left of those with one unit.
        const double None = 0.5;
        Axis axis = Axis.Log("Sample size", sizes.Select(n => Math.Max(None, n)));
        axis = axis with
        {
            Ticks =
            [.. axis.Ticks.Where(tick => tick.Value >= 1), .. sizes.Contains(0) ? [(None, "0")] : Array.Empty<(double, string)>()]
        };
        return new Plot(axis, cvs).Level(rule.Caution).Level(rule.Suppress)
            .Points(Plain(i => sizes[i], i => theirs[i], _ => method.Name != "direct"), "grey", rival)
            .Points(Plain(i => Math.Max(None, sizes[i]), i => method.Cvs[i]), "c0", method.Name).Draw(method.Name);
    }

    private IEnumerable<string> Residuals(MethodFigure method, string names)
    {
        Diagnostics checks = method.Diagnostics!;
        Axis axis = Axis.Linear("Standardised residual", [.. checks.Residuals, -2.5, 2.5]);

        // The estimate itself leans towards the residual, and would show a slope where there is none.
        double[] across =
            double.IsNaN(variable.SampleSizes[0]) ? [.. variable.Direct.Results.Mse.Select(Math.Sqrt)] : variable.SampleSizes;
        Axis x = Axis.Log(across == variable.SampleSizes ? "Sample size" : "Standard error of direct", across);
        yield return Flagged(new Plot(x, axis).Level(-1.96).Level(1.96), method, i => Math.Max(x.Low, across[i]), i => checks.Residuals[i])
            .Draw("Residuals against precision", names);
        foreach ((string name, double[] values) in ((string, double[])[])[("residuals", [.. checks.Residuals]),
            ("area effects", [.. checks.AreaEffects])])
        {
            (int[] order, double[] scores) =
                ([.. areas.Where(i => double.IsFinite(values[i])).OrderBy(i => values[i])], new double[values.Length]);
            Array.Fill(scores, double.NaN);
            foreach ((int rank, int area) in order.Index())
            {
                scores[area] = Normal.InvCDF(0, 1, (rank + 0.625) / (order.Length + 0.25));
            }

            double spread = order.Length == 0 ? 0 : name == "residuals" ? 1 : Math.Sqrt(order.Average(i => values[i] * values[i]));
            if (spread > 0)
            {
                Plot plot = new Plot(Axis.Linear("Normal quantile", scores),
                    Axis.Linear($"Standardised {name}", [.. values, spread * scores.Max(), -spread * scores.Max()]))
                    .Strokes([(-scores.Max(), -spread * scores.Max(), scores.Max(), spread * scores.Max())], "guide");
                yield return Flagged(plot, method, i => scores[i], i => values[i]).Draw($"Q-Q plot of the {name}", names);
            }
        }
    }

    private IEnumerable<string> Smoothing()
    {
        if (variable.Variances is (double[] raw, double[] smoothed))
        {
            Axis axis = Axis.Log("Smoothed variance", [.. raw, .. smoothed]);
            yield return new Plot(Axis.Log(axis.Title, smoothed), axis with { Title = "Direct variance" }).Diagonal()
                .Points(Plain(i => smoothed[i], i => raw[i]), "c0").Draw("The smoothed variances");
        }
    }

    /// <summary>The areas as points, with the outlying and influential ones marked and named.</summary>
    private Plot Flagged(Plot plot, MethodFigure method, Func<int, double> x, Func<int, double> y)
    {
        int[] flagged =
            method.Diagnostics is Diagnostics checks ? [.. checks.Outliers.Union(checks.InfluentialAreas).Intersect(areas)] : [];
        plot.Dots(dots.Of(areas.Except(flagged), x, y), "c0").Dots(dots.Of(flagged, x, y), "c1", "outlying or influential");
        Array.ForEach(flagged, area => plot.Label(x(area), y(area), variable.Areas[area]));
        return plot;
    }
}
