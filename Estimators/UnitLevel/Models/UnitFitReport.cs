using static SaeFast.Estimators.BetaCovariance;

namespace SaeFast.Estimators;

/// <summary>A fit's account of itself, on the covariates' own scale: coefficients, variances, likelihood and warnings.</summary>
internal sealed class UnitFitReport
{
    public const string SeparationWarning = "The logistic fit shows separation: the covariates predict some answers perfectly. "
        + "Its coefficients and their errors mean nothing, and its probabilities there are 0 or 1.";

    private const int FewDividedAreas = 5;

    private readonly UnitFit fit;
    private readonly UnitSample sample;
    private readonly Solution solution;
    private readonly Lazy<ImmutableArray<Coefficient>> coefficients;
    private readonly Dictionary<string, double> parameters = [];
    private readonly List<Finding> findings = [];

    public UnitFitReport(UnitFit fit, Areas areas)
    {
        (this.fit, sample, solution) = (fit, fit.Sample, fit.Solution);
        coefficients = new(Coefficients);
        AddVariances();
        parameters["log_likelihood"] = solution.LogLikelihood;
        AddWarnings(areas);
    }

    public void CopyTo(Estimation run)
    {
        (run.Coefficients, run.Convergence) = (run.Options.InStudy ? [] : coefficients.Value, solution.Convergence);
        run.Findings.AddRange(findings);
        foreach ((string name, double value) in parameters)
        {
            run.Parameters[name] = value;
        }

        if (sample.Links is LinkedAreas links)
        {
            run.Panel = sample.Model.Structure!.Panel;
            run.Findings.AddRange(links.Findings);
            links.Lattice.WarnOfIslands(run);
        }

        if (solution.Undetermined is bool[] undetermined)
        {
            run.Flag(i => undetermined[i], AreaNotes.NotEstimable, Problem.NoEstimate,
                "the sample is too small for the area's own coefficients, so there is no estimate. Random effects have no such limit.");
        }
    }

    private ImmutableArray<Coefficient> Coefficients()
    {
        string[] names = Names(sample.Common);
        double[] back = sample.Common.ToOriginal(sample.Predictors), estimates = new double[names.Length];
        TinyMatrix.Product(back, solution.Effects.Common, names.Length, estimates);
        double[] covariance = Sandwich(back, new BetaCovariance(fit).Matrix());
        return
        [
            .. names.Select((name, j) => new Coefficient(name, estimates[j], Math.Sqrt(covariance[(j * names.Length) + j]))),
            .. (solution.Effects.Link?.Periods ?? []).Select(own => new Coefficient(
                PeriodRegressions.CoefficientName(own.Period), own.Estimate, Math.Sqrt(own.Variance * solution.UnitVariance))),
        ];
    }

    /// <summary>The columns' names, with each outcome's in front if there are several.</summary>
    private string[] Names(ColumnBasis basis) => [.. sample.Outcomes.Index().Skip(sample.FirstPredicted).SelectMany(outcome =>
        basis.Names.Select(name => sample.Outcomes.Length == 1 ? name : $"{NameOf(outcome.Index)}:{name}"))];

    private void AddClusterVariances()
    {
        string[] names = [.. Enumerable.Range(sample.FirstPredicted, sample.Clusters is null ? 0 : sample.Predictors).Select(NameOf)];
        double[] covariance = Sandwich(solution.Effects.ClusterRoot, TinyMatrix.Diagonal(names.Length, solution.UnitVariance));
        for (int i = 0; i < names.Length; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                string name = names.Length == 1 ? "cluster_variance"
                    : i == j ? $"cluster_variance[{names[i]}]"
                    : $"cluster_covariance[{names[j]}, {names[i]}]";
                parameters[name] = covariance[(i * names.Length) + j];
            }
        }
    }

    private string NameOf(int outcome) => sample.Outcomes[outcome].Survey.Name ?? $"y{outcome + 1}";

    private void AddVariances()
    {
        string[] names = sample.Model.IsMixed ? Names(sample.Local) : [];
        double[] covariance = names.Length == 0 ? [] : Sandwich(
            sample.Local.ToOriginal(sample.Predictors), Sandwich(solution.Root, TinyMatrix.Diagonal(names.Length, solution.UnitVariance)));
        for (int i = 0; i < names.Length; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                string name = names is [UnitModel.Intercept] ? "area_variance"
                    : i == j ? $"variance[{names[i]}]"
                    : $"covariance[{names[j]}, {names[i]}]";
                parameters[name] = covariance[(i * names.Length) + j];
            }
        }

        if (solution.Effects.Link is LinkFit link)
        {
            double[] own = SpaceTimeParameters.Times(link.Parameters, solution.UnitVariance);
            foreach ((string name, double value) in SpaceTimeParameters.Named(sample.Links!.Free, own))
            {
                parameters[name] = value;
            }
        }

        AddClusterVariances();
        if (sample.IsLinear)
        {
            parameters["unit_variance"] = solution.UnitVariance;
        }

        if (sample.OfVariance is ColumnBasis basis)
        {
            double[] alpha = new double[basis.Count];
            TinyMatrix.Product(basis.ToOriginal(1), solution.Variances!.Coefficients, alpha.Length, alpha);
            alpha[0] += Math.Log(solution.UnitVariance);
            foreach ((string name, double value) in basis.Names.Zip(alpha))
            {
                parameters[$"log_unit_variance[{name}]"] = value;
            }
        }
    }

    private void AddWarnings(Areas areas)
    {
        if (solution.IsSeparated)
        {
            findings.Add(new(Problem.Separation, SeparationWarning));
        }
        else if (!solution.Convergence.Converged)
        {
            findings.Add(new(Problem.NotConverged, "The model's fit did not converge. The results are those of its last step."));
        }

        if (solution.Effects.Link is LinkFit link)
        {
            findings.AddRange(SpaceTimeParameters.Doubts(sample.Links!.Free, link.Parameters));
        }
        else if (sample.Model.IsMixed && solution.Convergence.OnBoundary)
        {
            findings.Add(new(Problem.SingularEffects, (solution.Root, solution.Effects.ClusterRoot) switch
            {
                ([0], _) =>
                    "The area variance is estimated at zero, on its boundary. No area gets an effect, and the errors may be too small.",
                ([_], [0]) => "The variance between clusters is estimated at zero, on its boundary. No cluster gets an effect.",
                ([_], []) => "The variance within areas is estimated at almost zero, on its boundary.",
                _ => "The random effects' covariance is on its boundary: a variance is estimated at zero, or a correlation at 1 or -1.",
            }));
        }

        if (sample.Clusters?.DividedAreas is < FewDividedAreas and int divided)
        {
            findings.Add(new(Problem.TooFewUnits, Invariant($"Only {divided} of the areas have more than one sampled cluster, ")
                + "so the variance between areas and that between clusters can hardly be told apart."));
        }

        double[][] columns = sample.IsLinear ? [] : [.. solution.Effects.Local.Chunk(areas.Count)];
        bool IsExtreme(int i) => solution.Undetermined?[i] == false && columns.Any(column => Math.Abs(column[i]) > 12);
        if (Enumerable.Range(0, areas.Count).Where(IsExtreme).ToList() is [_, ..] list)
        {
            findings.Add(new(Problem.Separation, $"In {areas.Describe(list)} the fit shows separation: the area's own effects "
                + "predict its answers perfectly, so its probabilities are 0 or 1."));
        }
    }
}
