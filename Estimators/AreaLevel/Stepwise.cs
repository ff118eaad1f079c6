namespace SaeFast.Estimators;

/// <summary>What a choice among models minimises: −2 log-likelihood, plus a penalty for each parameter.</summary>
public enum InformationCriterion
{
    /// <summary>Akaike's, with a penalty of 2.</summary>
    Aic,

    /// <summary>Schwarz's, with the logarithm of the number of sampled areas.</summary>
    Bic,
}

/// <summary>
/// Drops or adds the one term that helps most until none does, both from the full model and from the empty one. An interaction keeps its
/// parts.
/// </summary>
internal static class Stepwise
{
    public static Covariates Select(Estimation run, InformationCriterion criterion, Transform transform)
    {
        (SyntheticFit full, Covariates all) = (ModelScale.Fit(run, transform), run.Data.Areas.Covariates);
        string[][] ofColumn = all.Terms
            ?? [.. all.Names.Select((name, j) => name == Covariates.Intercept ? [] : (string[])[Invariant($"{j}")])];
        string[][] terms = [.. ofColumn.Where(term => term.Length > 0).DistinctBy(term => string.Join('\0', term))];
        double penalty = criterion == InformationCriterion.Aic ? 2 : Math.Log(full.SampledCount);
        int[] Columns(string[][] kept) =>
            [.. Enumerable.Range(0, ofColumn.Length).Where(j => ofColumn[j] is [] || kept.Any(term => term.SequenceEqual(ofColumn[j])))];
        bool KeepsParts(string[][] kept) => terms.Except(kept).All(dropped => !kept.Any(term => dropped.All(term.Contains)));
        double Score(string[][] kept)
        {
            run.Work.Cancellation.ThrowIfCancellationRequested();
            SyntheticFit start = SyntheticFit.Of(all.Subset(Columns(kept)), full.Direct, full.Smoothed, full.Smoother);
            AreaVarianceSearch search = new(start, VarianceFit.MaximumLikelihood);
            _ = search.Find(start.Response);
            return (-2 * search.LogLikelihood()) + (penalty * start.Regression.Basis.ColumnCount);
        }

        (string[][] Kept, double Score) Descend(string[][] kept)
        {
            double score = Columns(kept).Length > 0 ? Score(kept) : double.MaxValue;
            (string[][] next, double better) = terms
                .Select(term => kept.Contains(term) ? [.. kept.Except([term])] : (string[][])[.. kept, term])
                .Where(rival => KeepsParts(rival) && Columns(rival).Length > 0)
                .Select(rival => (rival, Score(rival)))
                .Append((kept, score))
                .MinBy(rival => rival.Item2);
            return better < score - 1e-9 ? Descend(next) : (kept, score);
        }

        return all.Subset(Columns(new[] { Descend(terms), Descend([]) }.MinBy(end => end.Score).Kept));
    }
}
