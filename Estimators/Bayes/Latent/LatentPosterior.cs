namespace SaeFast.Estimators;

/// <summary>The posterior of a latent Gaussian model, with its hyperparameters integrated out on a lattice.</summary>
internal sealed class LatentPosterior
{
    // A point that adds less than this, in logarithms, is left out. Under a logarithm the far tail of σ would else rule the variances.
    private const double Negligible = -9;

    // The share of the posterior that may lie at points whose sites did not settle.
    private const double MostUnsettled = 0.01;

    private readonly LatentModel model;
    private readonly HyperSurface surface;
    private readonly HyperMode mode;
    private readonly RowMarginals rows;
    private readonly MixtureMoments parameters;
    private readonly List<(double[] Point, double Weight)> points = [];
    private readonly bool isComplete, isCautious, isOfSurvey;
    private double unsettled;

    /// <param name="model">The model.</param>
    /// <param name="isOfSurvey">Whether it has a survey's data and default priors, and so the <see cref="Caution"/>.</param>
    /// <param name="work">Threads, progress and cancellation.</param>
    public LatentPosterior(LatentModel model, bool isOfSurvey, Work work)
    {
        // The identity link's default prior is wide beside the data's spread, so its σ needs no caution.
        (this.model, this.isOfSurvey, isCautious) = (model, isOfSurvey, isOfSurvey && !model.IsNormal);
        surface = new(model, work);
        HyperMode[] modes = HyperMode.Find(surface);
        mode = modes[0];
        work.Progress?.Report(0.3);

        rows = new(model, surface.Anchor([.. mode.Centre]));
        parameters = new(model.Coefficients + model.Hyperparameters.Length);
        HyperLattice lattice = new(modes);
        lattice.Spread(Visit);
        isComplete = lattice.IsComplete && mode.Converged;
        work.Progress?.Report(0.9);
    }

    public void Write(Estimation run, bool keepsDraws)
    {
        Describe(run);
        IFinitePopulation? finite =
            model.Data.Clusters?.Finite(run.Parameters.GetValueOrDefault("overdispersion")) ?? model.Data.Populations[0];
        double[] covariances = rows.Moments(run.Estimates, run.Mse);
        finite?.Moments(run.Estimates, run.Mse, model.Earlier, covariances);

        double tail = (1 - run.Options.Level) / 2;
        (double[] lower, double[] upper) = (new double[model.Rows], new double[model.Rows]);
        double[] medians = run.Medians = new double[model.Rows];
        run.Work.Quiet.Run(model.Rows, row =>
        {
            double[] quantiles = rows.Quantiles(row, tail, 0.5, 1 - tail);
            (lower[row], upper[row]) = finite?.Interval(row, quantiles, tail) ?? (quantiles[0], quantiles[2]);
            medians[row] = finite?.Interval(row, [quantiles[1], quantiles[1], quantiles[1]], 0.5).Lower ?? quantiles[1];
        });
        run.Intervals = (lower, upper);

        run.Flag(rows.ReachesPole, AreaNotes.None, Problem.NotConverged,
            "the share may be near 1, so the value has no bound, and its mean and error cannot be relied on.");
        if (model.Earlier is int[] earlier)
        {
            PanelChanges.Write(run, earlier, [.. run.Mse, .. covariances]);
        }

        LatentDraws draws = new(surface, points, run.Options.Seed);
        run.Parameters["posterior_predictive_p"] = draws.PredictiveChance();
        run.Draws = keepsDraws ? draws.Keep(finite) : null;
    }

    /// <summary>Adds some points to the mixture, and returns the log of what each adds to it.</summary>
    private double[] Visit(double[][] wave)
    {
        double[] logs = new double[wave.Length];
        Reading? ReadIfNeeded(int k, Propagation fit)
        {
            logs[k] = fit.LogDensity - mode.LogDensity + Lift(wave[k]);
            return logs[k] > Negligible ? Read(fit) : null;
        }

        void Add(int k, Reading? reading)
        {
            if (reading is not null)
            {
                rows.Add(reading.Weight, reading.Weight * Caution(wave[k]), reading.Rows);
                parameters.Add(reading.Weight, reading.Means, reading.Variances);
                points.Add((wave[k], reading.Weight));
                unsettled += reading.Converged ? 0 : reading.Weight;
            }
        }

        surface.Visit(wave, needsRows: true, ReadIfNeeded, Add);
        return logs;
    }

    /// <summary>σ² at a point, over that at the mode.</summary>
    private double RelativeVariance(double[] point)
    {
        Func<double, double> deviationAt = model.Hyperparameters[0].ValueAt;
        return Math.Pow(deviationAt(point[0]) / deviationAt(mode.Centre[0]), 2);
    }

    /// <summary>
    /// What the prior is multiplied by for the errors. A survey of a rare outcome says little of σ, and a prior that peaks at 0 then
    /// gives the best estimates but too small errors: in simulations with σ = 0.4 its intervals covered 86 to 92%. The factor σ² takes
    /// that peak away. Where the data determine σ, it changes nothing.
    /// </summary>
    private double Caution(double[] point) => (isCautious ? RelativeVariance(point) : 1) * RelativeStep(point);

    /// <summary>
    /// The deviation of an area's own change at a point, over that at the mode. The data say still less of it than of σ, and without this
    /// factor the intervals of changes covered 90%.
    /// </summary>
    private double RelativeStep(double[] point)
    {
        double StepAt(IList<double> at) => model.Hyperparameters.Select((own, k) => own.Role switch
        {
            Role.AreaPeriodSd => own.ValueAt(at[k]),
            Role.TemporalCorrelation => Math.Sqrt(1 - own.ValueAt(at[k])),
            _ => 1,
        }).Aggregate((product, factor) => product * factor);
        return isOfSurvey ? StepAt(point) / StepAt(mode.Centre) : 1;
    }

    /// <summary>The lattice also has to hold the cautious posterior, and under a long-tailed prior the mean of σ² if it has one.</summary>
    private double Lift(double[] point)
    {
        bool hasLongTail = model.Data.Prior.Rate is null && !model.Data.HasInfiniteVariance;
        return Math.Max(0, Math.Log(hasLongTail ? RelativeVariance(point) * Math.Max(1, RelativeStep(point)) : Caution(point)));
    }

    private Reading Read(Propagation fit)
    {
        ImmutableArray<Coefficient> coefficients = fit.System.Coefficients();
        double[] values = Array.ConvertAll(model.Hyperparameters, own => fit.Hyperparameters[(int)own.Role]);
        return new(
            Math.Exp(fit.LogDensity - mode.LogDensity),
            rows.Read(fit),
            [.. coefficients.Select(own => own.Estimate), .. values],
            [.. coefficients.Select(own => own.StandardError * own.StandardError), .. new double[values.Length]],
            fit.Converged);
    }

    private void Describe(Estimation run)
    {
        (double[] means, double[] variances, int p) = (parameters.Means, parameters.Variances, model.Coefficients);
        run.Coefficients = model.Data.CoefficientsOf(parameters);
        foreach ((int k, Hyperparameter own) in model.Hyperparameters.Index())
        {
            run.Parameters[own.Name] = own.Role == Role.AreaSd && model.Data.Decay <= 0.5 ? double.NaN : means[p + k];
        }

        run.Parameters["area_variance"] = model.Data.HasInfiniteVariance ? double.NaN : variances[p] + (means[p] * means[p]);
        run.Parameters["integration_points"] = points.Count;

        bool converged = isComplete && unsettled <= MostUnsettled * points.Sum(point => point.Weight);
        run.Convergence = new Convergence(converged, surface.Evaluations, false);
        if (!converged)
        {
            run.Warn(Problem.NotConverged, "The integration of the posterior did not converge. The data may not bound it, "
                + "as when many estimates are within their errors of 0.");
        }
    }

    /// <summary>What one point adds. Its parameters are the coefficients, and then the hyperparameters.</summary>
    private sealed record Reading(double Weight, RowMarginals.Part Rows, double[] Means, double[] Variances, bool Converged);
}
