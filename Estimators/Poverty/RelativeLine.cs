namespace SaeFast.Estimators;

/// <summary>Each period's weighted median income, of which a poverty line is a share, and what its error does to the areas.</summary>
/// <remarks>
/// If the sample puts a share ½ + d below the true median, its own median is the true quantile at about ½ − d (Deville 1999). An indicator
/// so moves by −d times its slope in that share, which is taken between the quantiles at ½ − h and ½ + h.
/// </remarks>
internal sealed class RelativeLine
{
    private readonly Panel? panel;
    private readonly double[] medians;
    private readonly (double Below, double Above, double Width)[] windows;
    private readonly UnitColumns columns;

    public RelativeLine(SortedIncomes[] periods, SurveyDesign design, Panel? panel)
    {
        (this.panel, medians, windows) = (panel, new double[periods.Length], new (double, double, double)[periods.Length]);
        (int[] ofUnits, double[] terms) = (new int[design.UnitCount], new double[design.UnitCount]);
        foreach ((int period, (int[] units, double[] y, double[] w)) in periods.Index())
        {
            medians[period] = units.Length == 0 ? double.NaN : Indicator.QuantileOf(y, w, 0.5);
            if (units.Length == 0)
            {
                continue;
            }

            // Hall and Sheather's (1988) bandwidth, on Kish's effective sample size.
            double total = Spans.Sum(w);
            double h = Math.Min(0.25, Math.Cbrt(Spans.Dot(w, w) / (total * total)));
            windows[period] = (Indicator.QuantileOf(y, w, 0.5 - h), Indicator.QuantileOf(y, w, 0.5 + h), 2 * h);

            // Weighted, the terms add up to d.
            int count = Array.LastIndexOf(y, medians[period]) + 1;
            double share = Spans.Sum(w.AsSpan(0, count)) / total;
            for (int k = 0; k < units.Length; k++)
            {
                double people = w[k] / (design.Weights?[units[k]] ?? 1);
                (ofUnits[units[k]], terms[units[k]]) = (period, people * ((k < count ? 1 : 0) - share) / total);
            }
        }

        columns = new(periods.Length, [new Slot(0, ofUnits, terms)]);
    }

    public double MedianOf(int period)
    {
        string median = panel is null ? "The median" : $"The median of {panel.Describe(period)}";
        return medians[period] > 0 ? medians[period] : throw new EstimationException(
            Problem.BadModel, $"{median} is {(medians[period] <= 0 ? "not positive" : "not known")}, so a share of it is no poverty line.");
    }

    /// <summary>How an indicator moves with each period's d, in these areas.</summary>
    public SharedErrors ErrorsOf(Indicator indicator, SortedIncomes[] areas, Func<int, int> periodOf)
    {
        double[] loadings = new double[areas.Length * medians.Length];
        foreach ((int area, (_, double[] y, double[] w)) in areas.Index().Where(area => area.Item.Y.Length > 0))
        {
            int period = periodOf(area);
            (double below, double above, double width) = windows[period];
            double rise = indicator.At(above).Of(y, w) - (below > 0 ? indicator.At(below).Of(y, w) : 0);
            loadings[(area * medians.Length) + period] = -rise / width;
        }

        return new(columns, loadings);
    }
}
