namespace SaeFast.Estimators;

/// <summary>How much of an estimator's result rests on its mixed model.</summary>
internal enum ModelUse
{
    /// <summary>The estimates of unsampled areas. The others are corrected by their weighted residuals.</summary>
    Unsampled,

    /// <summary>All estimates.</summary>
    Means,

    /// <summary>The intervals too.</summary>
    Intervals,

    /// <summary>All that, with estimates that depend on the units' variance.</summary>
    Distribution,
}

/// <summary>Looks in a mixed model's residuals e for the parts of the design that it leaves out.</summary>
internal sealed class IgnoredDesign
{
    // A shift counts from this share of an area's typical error, and a change in the units' variance from this share of it.
    private const double LeastShift = 0.1, LeastStretch = 0.05;

    private readonly bool isWeighted, movesMeans, clustersMatter;
    private readonly Lazy<bool> movesVariance;

    private IgnoredDesign(UnitFit fit)
    {
        (CountedUnits Units, double[] Residuals, int Index)[] outcomes = fit.Sample.Model.IsMixed
            ? [.. fit.Sample.Outcomes.Select((units, k) => (units, fit.Residuals(k), k))]
            : [];
        UnitModel model = fit.Sample.Model;
        isWeighted = model.Weighted;
        movesMeans = !model.HasWeightedVariances && outcomes.Any(own => WeightedShift(own.Units, own.Residuals) is > 0 and double shift
            && shift > LeastShift * TypicalError(fit, own.Index));
        clustersMatter = !model.ClusterEffects
            && outcomes.Any(own => ClustersMatter(own.Units, own.Residuals, fit.Sample.FittingWeights[own.Index]));
        movesVariance = new(() => !model.HasWeightedVariances && outcomes.Any(own =>
        {
            double[] scaled = fit.ScaledResiduals(own.Index);
            double variance = Spans.Dot(scaled, scaled, own.Units.Presence) / own.Units.CountedCount;
            double[] excess = GC.AllocateUninitializedArray<double>(own.Units.Count);
            Spans.Multiply(scaled, scaled, excess);
            Spans.MultiplyAdd(own.Units.Presence, -variance, excess, excess);
            return WeightedShift(own.Units, excess) > LeastStretch * variance;
        }));
    }

    /// <summary>Whether the weights are related to the residuals of a weighted model whose variances were fitted without them.</summary>
    public bool BiasesVariances => isWeighted && (movesMeans || movesVariance.Value);

    public static IgnoredDesign Of(UnitFit fit) => fit.Shared("ignored design", null, () => new IgnoredDesign(fit));

    /// <summary>Warns of what was found, and notes it in the areas that it concerns.</summary>
    public void Flag(Estimation run, ModelUse use)
    {
        bool weightsMatter = !isWeighted && (movesMeans || (use == ModelUse.Distribution && movesVariance.Value));
        if (weightsMatter)
        {
            run.Warn(Problem.InformativeWeights,
                "A mixed model is unweighted, but its residuals are related to the weights. Estimates that rest on the model are biased.");
        }

        if (clustersMatter)
        {
            run.Warn(Problem.ClusteredResiduals, "A mixed model has no effects for clusters, but its residuals are alike "
                + "within them. An MSE that rests on the model, as that of the EBLUP does, is too small.");
        }

        for (int i = 0; i < run.Notes.Length; i++)
        {
            bool restsOnModel = use > ModelUse.Unsampled || run.Data.Direct.SampleSizes![i] == 0;
            run.Notes[i] |= weightsMatter && restsOnModel ? AreaNotes.WeightsMatter : AreaNotes.None;
            run.Notes[i] |= clustersMatter && use >= ModelUse.Intervals ? AreaNotes.ClustersMatter : AreaNotes.None;
        }
    }

    /// <summary>The root of the mean γσ²ₑ/n over the sampled areas.</summary>
    private static double TypicalError(UnitFit fit, int outcome)
    {
        CountedUnits units = fit.Sample.Outcomes[outcome];
        return Math.Sqrt(units.Sums(units.Presence, units.Presence).Index().Where(area => area.Item > 0)
            .Average(area => 1 / ((1 / fit.AreaVariance(outcome, area.Index)) + (area.Item / fit.UnitVariance(outcome, area.Index)))));
    }

    /// <summary>
    /// How far the weights move the mean of some residuals: |Σ(w − w̄)e|/Σw, or 0 if chance can explain it (after DuMouchel and Duncan
    /// 1983). The test takes the areas as clusters. With few areas, or where a few huge residuals among certain units may hide the
    /// shift there, the design's own error is tried too.
    /// </summary>
    private static double WeightedShift(CountedUnits units, ReadOnlySpan<double> residuals)
    {
        double weight = Spans.Sum(units.Weights), mean = weight / units.CountedCount;
        if (Spans.Dot(units.Weights, units.Weights) <= (1 + 1e-6) * mean * weight)
        {
            return 0;
        }

        double[] sums = units.Sums(units.Weights, residuals);
        Spans.MultiplyAdd(units.Sums(units.Presence, residuals), -mean, sums, sums);
        (double total, int areas) = (Spans.Sum(sums), sums.Count(sum => sum != 0));
        double variance = (Spans.Dot(sums, sums) - (total * total / areas)) * areas / (areas - 1);
        double squared = total * total / variance;
        bool isClear = Tails.F(squared, 1, areas - 1) < AddingUp.Level
            || ((squared > 4 || areas < 10) && total * total > 16 * DesignVarianceOf(units, residuals));
        return isClear ? Math.Abs(total) / weight : 0;
    }

    /// <summary>
    /// Whether the PSUs' sums of residuals vary a quarter more than independent ones would, and by over 4 standard errors.
    /// </summary>
    private static bool ClustersMatter(CountedUnits units, double[] residuals, double[] weights)
    {
        PsuIndex psus = units.Survey.Design.Psus;
        (double apart, double excess, double noise) = (0, 0, 0);
        for (int psu = 0; psus.PsuCount < units.Count && psu < psus.PsuCount; psu++)
        {
            (double sum, double squares, double fourths) = (0, 0, 0);
            foreach (int unit in psus.UnitsOfPsu(psu))
            {
                double e = residuals[unit] * weights[unit];
                (sum, squares, fourths) = (sum + e, squares + (e * e), fourths + (e * e * e * e));
            }

            (apart, excess, noise) = (apart + squares, excess + (sum * sum) - squares, noise + (2 * ((squares * squares) - fourths)));
        }

        return excess > 0.25 * apart && excess * excess > 16 * noise;
    }

    /// <summary>That of Σwe. It is NaN if there are too few PSUs to trust it.</summary>
    private static double DesignVarianceOf(CountedUnits units, ReadOnlySpan<double> residuals)
    {
        (SurveyDesign design, double[] terms) = (units.Survey.Design, new double[units.Count]);
        Spans.Multiply(units.Weights, residuals, terms);
        double variance = DesignVariance.OfColumns(design, terms)[0];
        return design.Psus.PsuCount - design.Strata.Length >= 20 && variance > 0 ? variance : double.NaN;
    }
}
