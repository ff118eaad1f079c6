namespace SaeFast.Estimators;

/// <summary>Several chains, run until their draws are enough or a limit on the work is reached.</summary>
/// <remarks>The quantities that are tallied are each outcome's values in the areas, and then the parameters.</remarks>
internal sealed class ChainSet
{
    private const int ChainCount = 4, FirstBatches = 32, FurtherBatches = 8, SweepsPerCheck = 8, LeastKept = 250;
    private const double MostRHat = 1.01, ParameterSize = 1000, AreaSize = 4000;

    // The limit, in sweeps of a chain, and in those times the areas and the outcomes.
    private const long MostSweeps = 200_000, MostUpdates = 150_000_000;

    private readonly BayesModel model;
    private readonly int areas, values;
    private readonly Runner[] runners;
    private readonly Marginal[] marginals;

    public ChainSet(BayesModel model, long seed, bool keepsDraws, Work work)
    {
        (this.model, areas, values) = (model, model.Areas.Count, model.Areas.Count * model.Likelihoods.Length);
        runners = [.. Enumerable.Range(0, ChainCount).Select(index => new Runner(this, new Chain(model, seed, index), keepsDraws))];
        work.Stage(0, 0.2).Run(ChainCount, c => runners[c].WarmUp(work.Cancellation));

        // Sums and bins are placed by the end of the warm-up. The bins are those of the predictors, whose quantiles give the values'.
        double[] centres = [.. Enumerable.Range(0, values).Select(k => runners.Average(runner => runner.Means[k]))];
        double[] scales =
            [.. centres.Select((centre, k) => 1e-300 + Math.Sqrt(runners.Average(r => r.Spreads[k] + Math.Pow(r.Means[k] - centre, 2))))];
        double[] origins = [.. runners[0].Current()];
        Array.ForEach(runners, runner => (runner.Tally, runner.Bins) = (new Tally(origins), new Histograms(centres, scales)));
        (marginals, Tally[] tallies) = (new Marginal[origins.Length], Array.ConvertAll(runners, runner => runner.Tally));
        for (int batches = FirstBatches; ; batches = FurtherBatches)
        {
            work.Quiet.Run(ChainCount, c => runners[c].Run(batches, work.Cancellation));
            work.Quiet.Run(marginals.Length, k => marginals[k] = Tally.Pool(tallies, k));
            work.Progress?.Report(0.2 + (0.8 * Math.Clamp(LeastAreaSize / AreaSize is double share and > 0 ? share : 0, 0, 1)));
            if (Converged || Sweeps >= Math.Clamp(MostUpdates / values, 4096, MostSweeps))
            {
                break;
            }
        }
    }

    private int Sweeps => runners[0].Tally.Batches * runners[0].Tally.BatchLength;

    private double WorstRHat => marginals.Aggregate(0.0, (worst, marginal) => Math.Max(worst, marginal.RHat));

    private double LeastParameterSize => marginals.Skip(values).Min(marginal => marginal.Size);

    private double LeastAreaSize => marginals.Take(values).Min(marginal => Math.Min(marginal.Size, marginal.SizeOfSquares));

    private bool Converged => WorstRHat < MostRHat && LeastParameterSize > ParameterSize && LeastAreaSize > AreaSize;

    public void Write(Estimation run, int outcome)
    {
        (Histograms[] bins, double chance) = (Array.ConvertAll(runners, runner => runner.Bins), (1 + run.Options.Level) / 2);
        double[] Ends(double level) => [.. Enumerable.Range(0, areas)
            .Select(i => model.Likelihoods[outcome].ValueAt(i, Histograms.Quantile(bins, (outcome * areas) + i, level)))];
        (run.Intervals, run.Medians) = ((Ends(1 - chance), Ends(chance)), Ends(0.5));
        for (int i = 0; i < areas; i++)
        {
            (run.Estimates[i], run.Mse[i]) = (marginals[(outcome * areas) + i].Mean, marginals[(outcome * areas) + i].Variance);
        }

        Describe(run, outcome);
        double[][] kept = [.. runners.SelectMany(runner => runner.Kept ?? [])];
        run.Draws = kept.Length == 0 ? null : new PosteriorDraws(
            ChainCount, model.ParameterNames, Array.ConvertAll(kept, draw => draw[values..]),
            Array.ConvertAll(kept, draw => draw[(outcome * areas)..((outcome + 1) * areas)]));
        if (model.Populations[outcome] is IFinitePopulation population)
        {
            ToPopulation(run, population, outcome);
        }
    }

    private static void ToPopulation(Estimation run, IFinitePopulation population, int outcome)
    {
        population.Moments(run.Estimates, run.Mse, null, []);
        ((double[] lower, double[] upper), double[] medians) = (run.Intervals!.Value, run.Medians!);
        for (int i = 0; i < medians.Length; i++)
        {
            (lower[i], upper[i]) = population.Interval(i, [lower[i], medians[i], upper[i]], (1 - run.Options.Level) / 2);
            medians[i] = population.Interval(i, [medians[i], medians[i], medians[i]], 0.5).Lower;
        }

        // The chains have the streams from 0 up.
        RandomStream stream = new(run.Options.Seed, StreamPurpose.ChainSteps, -1 - outcome);
        foreach (double[] draw in run.Draws?.AreaValues ?? [])
        {
            population.Draw(draw, ref stream);
        }
    }

    private void Describe(Estimation run, int outcome)
    {
        (string[] names, int coefficients) = (model.ParameterNames, model.CoefficientNames.Length);
        run.Coefficients = [.. names.Take(coefficients)
            .Select((name, j) => new Coefficient(name, marginals[values + j].Mean, Math.Sqrt(marginals[values + j].Variance)))];
        foreach ((int j, string name) in names.Index().Skip(coefficients))
        {
            run.Parameters[name] = marginals[values + j].Mean;
        }

        Marginal deviation = marginals[values + coefficients + outcome];
        run.Parameters["area_variance"] = model.HasInfiniteVariance ? double.NaN : deviation.Variance + (deviation.Mean * deviation.Mean);
        run.Parameters["posterior_predictive_p"] = runners.Average(runner => runner.Chances[outcome]) / (Sweeps / SweepsPerCheck);
        (run.Parameters["chains"], run.Parameters["sweeps"], run.Parameters["r_hat"]) = (ChainCount, Sweeps, WorstRHat);
        (run.Parameters["ess_parameters"], run.Parameters["ess_areas"]) = (LeastParameterSize, LeastAreaSize);
        foreach ((int j, string name) in names.Index())
        {
            (run.Parameters[$"r_hat[{name}]"], run.Parameters[$"ess[{name}]"]) = (marginals[values + j].RHat, marginals[values + j].Size);
        }

        run.Convergence = new Convergence(Converged, ChainCount * Sweeps, false);
        if (!Converged)
        {
            run.Warn(Problem.NotConverged,
                Invariant($"The chains did not converge in {Sweeps} sweeps: R-hat is up to {WorstRHat:F3}, and the ")
                + Invariant($"effective size down to {LeastParameterSize:F0} for a parameter and {LeastAreaSize:F0} for an area. ")
                + "The data may not bound the posterior, as when many estimates are within their errors of 0. Proper priors can help.");
        }
    }

    /// <summary>A chain with its records.</summary>
    private sealed class Runner(ChainSet set, Chain chain, bool keepsDraws)
    {
        private readonly double[] current = new double[set.values + set.model.ParameterNames.Length];
        private int sweeps, thinning = 2;

        /// <summary>Of each predictor, at the end of the warm-up.</summary>
        public double[] Means { get; } = new double[set.values];

        public double[] Spreads { get; } = new double[set.values];

        public double[] Chances { get; } = new double[set.model.Likelihoods.Length];

        public List<double[]>? Kept { get; private set; } = keepsDraws ? [] : null;

        public Tally Tally { get; set; } = null!;

        public Histograms Bins { get; set; } = null!;

        public double[] Current()
        {
            for (int outcome = 0; outcome < Chances.Length; outcome++)
            {
                chain.WriteValues(outcome, current.AsSpan(outcome * set.areas));
            }

            chain.Parameters(current.AsSpan(set.values));
            return current;
        }

        public void WarmUp(CancellationToken cancellation)
        {
            double count = 0;
            chain.WarmUp(
                () =>
                {
                    count++;
                    for (int k = 0; k < Means.Length; k++)
                    {
                        double gap = chain.StateOf(k / set.areas).Predictors[k % set.areas] - Means[k];
                        Means[k] += gap / count;
                        Spreads[k] += ((gap * gap * (count - 1) / count) - Spreads[k]) / count;
                    }
                },
                cancellation);
        }

        public void Run(int batches, CancellationToken cancellation)
        {
            Tally.MakeRoom();
            for (int sweep = 0; sweep < batches * Tally.BatchLength; sweep++)
            {
                cancellation.ThrowIfCancellationRequested();
                if (sweep % Tally.BatchLength == 0)
                {
                    Tally.StartBatch();
                }

                chain.Sweep();
                Tally.Add(Current());
                sweeps++;
                for (int outcome = 0; outcome < Chances.Length; outcome++)
                {
                    Bins.Add(outcome * set.areas, chain.StateOf(outcome).Predictors);
                    Chances[outcome] += sweeps % SweepsPerCheck == 0 ? chain.PredictiveChance(outcome) : 0;
                }

                Keep();
            }
        }

        private void Keep()
        {
            if (Kept is not null && sweeps % thinning == 0)
            {
                Kept.Add([.. current]);
                (Kept, thinning) = Kept.Count == 2 * LeastKept ? ([.. Kept.Where((_, k) => k % 2 == 1)], 2 * thinning) : (Kept, thinning);
            }
        }
    }
}
