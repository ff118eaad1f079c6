namespace SaeFast.Estimators;

/// <summary>A stepwise choice among a unit-level model's common effects, by the likelihoods of fits without REML.</summary>
/// <remarks>
/// A weighted likelihood gains more from a useless column than a plain one does, by that column's design effect. There a column
/// therefore costs its design effect times the usual penalty (Rao and Scott 1984; Lumley and Scott 2015).
/// </remarks>
internal static class UnitSelection
{
    /// <summary>The names of the columns that the search leaves out.</summary>
    public static IEnumerable<string> Dropped(AreaData data, UnitModel model, InformationCriterion criterion, Work work)
    {
        UnitFit full = new(data, model.ForComparison(model.CommonEffects), work);
        string[] names = full.Sample.Common.Names;
        double penalty = Stepwise.Penalty(criterion, full.Sample.Outcomes.Max(units => units.CountedCount));
        Func<int[], double> costOf = Costs(full);
        double Score(int[] kept)
        {
            UnitSample sample = new(data, model.ForComparison([.. kept.Select(j => names[j])]));
            ModelSolver solver = ModelSolver.Of(sample, work);
            solver.Copies = full.Solution.Copies;
            Solution? fit = solver.Solve(full.Answers, sample.FittingWeights, null, keepsVariances: false);

            // The columns that are left out take their cost off that of the full model, which is a constant.
            int[] dropped = [.. Enumerable.Range(0, names.Length).Except(kept)];
            double score = (-2 * fit?.LogLikelihood ?? double.NaN) - (penalty * costOf(dropped));
            return double.IsNaN(score) ? double.PositiveInfinity : score;
        }

        return names.Except(Stepwise.Select(Terms(full.Sample), Score, work).Select(j => names[j]));
    }

    /// <summary>The variables of each common column's term, or none for a column that must stay.</summary>
    private static string[][] Terms(UnitSample sample)
    {
        UnitCovariates covariates = sample.Covariates;
        string[] VariablesOf(string name) =>
            name == UnitModel.Intercept ? [] : covariates.Terms?[Array.IndexOf(covariates.Names, name)] ?? [name];

        // An area's own slope keeps the common one that it varies about. Without an intercept, the first term stands in for it.
        bool hasIntercept = sample.Common.Names.Concat(sample.Model.AreaEffects).Contains(UnitModel.Intercept);
        string[][] staying = [.. sample.Local.Names.Concat(sample.Common.Names.Take(hasIntercept ? 0 : 1)).Select(VariablesOf)];
        return [.. sample.Common.Names.Select(VariablesOf).Select(term => staying.Any(other => term.All(other.Contains)) ? [] : term)];
    }

    /// <summary>
    /// What twice the log-likelihood is expected to gain from some useless columns. It is their number of coefficients, or with weights
    /// tr(Σ⁻¹V), where Σ is the likelihood's own covariance of those coefficients and V the one that allows for the design.
    /// </summary>
    private static Func<int[], double> Costs(UnitFit full)
    {
        (UnitSample sample, int p) = (full.Sample, full.Sample.Common.Count);
        if (sample.Model is { IsMixed: true, Weighted: false })
        {
            return columns => sample.Predictors * columns.Length;
        }

        double[] back = sample.Common.ToOriginal(sample.Predictors);
        double[] ofModel = BetaCovariance.Sandwich(back, full.Solution.InverseInformation);
        Spans.Scale(ofModel, full.Solution.UnitVariance, ofModel);
        double[] ofDesign = BetaCovariance.Sandwich(back, new BetaCovariance(full).Matrix());
        return columns =>
        {
            int[] places = [.. Enumerable.Range(0, sample.Predictors).SelectMany(_ => columns, (k, j) => (k * p) + j)];
            double[] Block(double[] matrix) => [.. places.SelectMany(_ => places, (i, j) => matrix[(i * sample.Predictors * p) + j])];
            double[] inverse = Block(ofModel);
            bool isRegular = places.Length > 0 && SmallMatrix.TryInvert(inverse, new double[places.Length], out _);
            double trace = isRegular ? Spans.Dot(inverse, Block(ofDesign)) : double.NaN;
            return double.IsFinite(trace) ? trace : places.Length;
        };
    }
}
