namespace SaeFast.Estimators;

/// <summary>What a choice among models minimises: −2 log-likelihood, plus a penalty for each parameter.</summary>
public enum InformationCriterion
{
    /// <summary>Akaike's, with a penalty of 2.</summary>
    Aic,

    /// <summary>Schwarz's, with the logarithm of the number of sampled areas, or for a unit-level model of sampled units.</summary>
    Bic,
}

/// <summary>
/// Drops or adds the one term that helps most until none does, both from the full model and from the empty one. An interaction keeps its
/// parts.
/// </summary>
internal static class Stepwise
{
    /// <summary>The choice under independent area effects, on a scale.</summary>
    public static Covariates Select(Estimation run, InformationCriterion criterion, Transform transform)
    {
        SyntheticFit full = ModelScale.Fit(run, transform);
        double Deviance(Covariates kept) => new IndependentModel(full.On(kept), VarianceFit.MaximumLikelihood).Deviance;
        return Select(run.Data.Areas.Covariates, Penalty(criterion, full.SampledCount), Deviance, run.Work);
    }

    public static double Penalty(InformationCriterion criterion, int count) => criterion == InformationCriterion.Aic ? 2 : Math.Log(count);

    /// <param name="all">The candidates.</param>
    /// <param name="penalty">What a column costs.</param>
    /// <param name="deviance">Gives −2 times the full log-likelihood of the model with some of the columns.</param>
    /// <param name="work">Cancellation.</param>
    public static Covariates Select(Covariates all, double penalty, Func<Covariates, double> deviance, Work work)
    {
        string[][] ofColumn = all.Terms
            ?? [.. all.Names.Select((name, j) => name == Covariates.Intercept ? [] : (string[])[Invariant($"{j}")])];
        return all.Subset(Select(ofColumn, columns => deviance(all.Subset(columns)) + (penalty * columns.Length), work));
    }

    /// <summary>The columns that are kept, in their order.</summary>
    /// <param name="ofColumn">The variables of each column's term. A column with none is always kept.</param>
    /// <param name="criterion">Gives what is minimised, for the model with some of the columns.</param>
    /// <param name="work">Cancellation.</param>
    public static int[] Select(string[][] ofColumn, Func<int[], double> criterion, Work work)
    {
        Dictionary<string, double> scores = [];
        string[][] terms = [.. ofColumn.Where(term => term.Length > 0).DistinctBy(term => string.Join('\0', term))];
        int[] Columns(string[][] kept) =>
            [.. Enumerable.Range(0, ofColumn.Length).Where(j => ofColumn[j] is [] || kept.Any(term => term.SequenceEqual(ofColumn[j])))];
        bool KeepsParts(string[][] kept) => terms.Except(kept).All(dropped => !kept.Any(term => dropped.All(term.Contains)));
        double Score(string[][] kept)
        {
            work.Cancellation.ThrowIfCancellationRequested();
            int[] columns = Columns(kept);
            string key = string.Join(' ', columns);
            return scores.TryGetValue(key, out double known) ? known : scores[key] = criterion(columns);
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

        return Columns(new[] { Descend(terms), Descend([]) }.MinBy(end => end.Score).Kept);
    }
}
