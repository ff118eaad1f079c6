namespace SaeFast.Estimators;

/// <summary>The distribution of a unit's error over its standard deviation.</summary>
public enum UnitResiduals
{
    /// <summary>The normal one.</summary>
    Normal,

    /// <summary>That of the sample's standardised residuals.</summary>
    Sample,
}

/// <summary>
/// The census empirical best predictor (Molina and Rao 2010; Guadarrama, Molina and Rao 2016): the expectation of an indicator over the
/// whole register, under a nested-error model of the transformed incomes. The data's survey is one of <see cref="Indicator.Surveys"/>, or
/// else the mean is estimated.
/// </summary>
public sealed class EmpiricalBest : Estimator
{
    /// <summary>The scale of the model: none, log (the default), shifted log or Box-Cox.</summary>
    public Transform Transform
    {
        get;
        init => field = Guard.That(Enum.IsDefined(value) && value is not (Transform.Arcsin or Transform.Logit), value, "one for incomes");
    } = Transform.Log;

    /// <summary>The model, which is linear with random intercepts. If it is weighted, so are its variances.</summary>
    public UnitModel Model { get; init => field = value ?? throw new ArgumentNullException(nameof(value)); } = new();

    /// <summary>The covariate that holds each household's size in the register, if the indicators are weighted by that.</summary>
    public string? HouseholdSize { get; init; }

    /// <summary>The distribution of the units' errors, in the prediction and in its bootstrap. The default is the normal one.</summary>
    public UnitResiduals Residuals { get; init => field = Guard.Defined(value); }

    /// <summary>The most values of the register that are held in memory. No result depends on it.</summary>
    internal int MostHeld { get; init; } = 1 << 24;

    private UnitModel Mixed => Model.ForDistribution();

    /// <summary>
    /// The same data, in which the model has only the common effects that a stepwise search keeps. It compares fits by maximum likelihood,
    /// on the scale that suits the model with them all.
    /// </summary>
    /// <param name="data">The data.</param>
    /// <param name="criterion">What the search minimises.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public AreaData SelectCovariates(AreaData data, InformationCriterion criterion, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(data);
        return Select(data, Guard.Defined(criterion, nameof(criterion)), Transform, new Work(1, null, cancellationToken));
    }

    internal override AreaData Select(AreaData data, InformationCriterion criterion, Transform scale, Work work)
    {
        IndicatorSet set = Checked(data);
        return data.Units!.Selected((this, set.Incomes, data.Areas, criterion), () =>
        {
            AreaData scaled = OnScale(data, set.Incomes, FindScale(data, set.Incomes, work).Scale);
            return UnitSelection.Dropped(scaled, Mixed, criterion, work);
        }).In(data);
    }

    private protected override SyntheticFit? CheckedModel(Estimation run) => ResidualPosterior.Regression(run, Shared(run).Fit, 0);

    private protected override AreaEstimates Compute(Estimation run)
    {
        run.UseMse(MseMethod.Bootstrap, "There is no formula for its errors, so they come from a bootstrap.");
        (Fitted fitted, int index) = (Shared(run), run.Data.Samples!.Survey.Source?.Index ?? 0);
        fitted.Fit.Report.Value.CopyTo(run);
        IgnoredDesign.Of(fitted.Fit).Flag(run, ModelUse.Distribution);
        CensusResults results = fitted.Fit.Shared($"{run.MseMethod} {HouseholdSize} {Residuals}", run.Options, () =>
            Predict(new(run.Data, run.Options, run.Work) { MseMethod = run.MseMethod }, fitted));
        run.Findings.AddRange(fitted.Findings);
        results.Write(run, index);
        Indicator indicator = fitted.Set.Indicators[index];
        run.ModelsIncomes = true;
        run.AreProportions = indicator.Kind is Indicator.Form.Poverty or Indicator.Form.Gini;
        if (Transform is Transform.ShiftedLog or Transform.BoxCox)
        {
            run.Parameters[Transform == Transform.BoxCox ? "power" : "shift"] = fitted.Scale.Parameter;
        }

        if (Transform != Transform.None || indicator != Indicator.Mean)
        {
            ResidualChecks.Flag(run, fitted.Fit, Residuals);
        }

        run.Flag(i => !double.IsFinite(run.Estimates[i]), AreaNotes.NotEstimable, Problem.NoEstimate,
            "the indicator does not exist under the model.");
        return new AreaEstimates(run);
    }

    private static AreaData OnScale(AreaData data, Survey incomes, IncomeScale scale)
    {
        double[] values = Array.ConvertAll(incomes.Answers, own => scale.Apply(own) is double z && double.IsFinite(z) ? z : 0);
        return new(data.Areas, incomes.WithValues(values)) { Units = data.Units };
    }

    /// <summary>The data's indicators, once the data are found to suit the model.</summary>
    private IndicatorSet Checked(AreaData data)
    {
        UnitCovariates units = data.RequireUnits("The empirical best predictor");
        _ = units.Register ?? throw new EstimationException(Problem.NeedsRegister, "The empirical best predictor needs a register.");
        Survey survey = data.Samples!.Survey;
        IndicatorSet set = survey.Source?.Set ?? new(survey, [Indicator.Mean], null);
        return !Model.AsMixed().HasLinearIntercepts || Model.AreaEffects.Count > 0
            ? throw new EstimationException(Problem.BadModel,
                "The empirical best predictor takes a linear model with only (1 | area), and perhaps (1 | cluster).")
            : (set.HouseholdSizes is null) != (HouseholdSize is null) || !(HouseholdSize is null || units.Names.Contains(HouseholdSize))
            ? throw new EstimationException(Problem.BadModel, "Household sizes must be given for both the survey and the register.")
            : set;
    }

    private Fitted Shared(Estimation run)
    {
        (IndicatorSet set, UnitCovariates units) = (Checked(run.Data), run.Data.Units!);
        return set.Shared((this, units), () =>
        {
            (IncomeScale scale, Finding[] findings) = FindScale(run.Data, set.Incomes, run.Work.Quiet);
            return new Fitted(set, scale, units.Fit(OnScale(run.Data, set.Incomes, scale), Mixed, run.Work.Quiet), findings);
        });
    }

    /// <summary>The transform's parameter maximises the restricted likelihood of the incomes over their slopes' geometric mean.</summary>
    private (IncomeScale Scale, Finding[] Findings) FindScale(AreaData data, Survey incomes, Work work)
    {
        int[] counted = [.. Enumerable.Range(0, incomes.Answers.Length).Where(unit => incomes.UnitAreas[unit] >= 0)];
        double[] y = Array.ConvertAll(counted, unit => incomes.Answers[unit]);
        if (Transform is Transform.Log or Transform.BoxCox && Array.FindIndex(y, income => income <= 0) is int first and >= 0)
        {
            string message = Invariant($"This transform needs positive incomes, and {y.Count(income => income <= 0)} are not.");
            throw new EstimationException(Problem.NotPositive, message) { Unit = counted[first] };
        }

        UnitFit On(IncomeScale scale, UnitModel model) => data.Units!.Fit(OnScale(data, incomes, scale), model, work);
        (double least, double spread) = (y.Min(), y.Average() - y.Min());
        double unit = Transform == Transform.BoxCox ? Math.Exp(y.Average(Math.Log)) : 1;
        IncomeScale At(double x) => new(Transform, Transform == Transform.ShiftedLog ? (spread * Math.Exp(x)) - least : x, unit);
        double Risk(double x)
        {
            if (Model.Weighted)
            {
                // A weighted mixed model's likelihoods on two scales cannot be compared, but those of its regression can.
                UnitFit regression = On(At(x), Mixed.Regression());
                double[] w = regression.Sample.FittingWeights[0];
                return -regression.Solution.LogLikelihood - counted.Zip(y, (k, income) => w[k] * At(x).LogSlope(income)).Sum();
            }

            UnitFit fit = On(At(x), Mixed);
            int freedom = y.Length - (Model.VarianceFit == VarianceFit.Reml ? fit.Sample.Common.Count : 0);
            return -fit.Solution.LogLikelihood - (y.Average(At(x).LogSlope) * freedom);
        }

        double[] grid = Transform == Transform.BoxCox ? [0, 0.25, 0.6, 1.2, IncomeScale.MostPower] : [-7, -4, -2, 0, 2, 5];
        bool searches = Transform is Transform.BoxCox or Transform.ShiftedLog;
        double best = searches ? GlobalMinimum.Find((x, _) => Risk(x), grid, 1e-6, work.Nested).Argument : 0;
        return (At(best), searches && (best == grid[0] || best == grid[^1])
            ? [new(Problem.Substitution,
                Invariant($"The transform's parameter is {At(best).Parameter:G4}, the end of the range that is searched."))]
            : []);
    }

    /// <summary>Every indicator in every area and group, with its error.</summary>
    private CensusResults Predict(Estimation run, Fitted fitted)
    {
        int? sizes = HouseholdSize is null ? null : Array.IndexOf(run.Data.Units!.Names, HouseholdSize);
        UnitFit fit = fitted.Fit;
        EffectPosterior posterior = fit.Solver.Posterior(fit.Solution);
        if (Residuals == UnitResiduals.Sample)
        {
            posterior = posterior with { Residuals = new(fit.Sample, fit.Answers, fit.Solution, posterior) };
        }

        using CensusRegister register = new(run.Data, fit.Sample, posterior, sizes, MostHeld, run.Work.Quiet);
        Census census = new(register, fitted.Scale, fitted.Set, run.Options.Seed);
        return new(run, fit, posterior, census);
    }

    private sealed record Fitted(IndicatorSet Set, IncomeScale Scale, UnitFit Fit, Finding[] Findings);
}
