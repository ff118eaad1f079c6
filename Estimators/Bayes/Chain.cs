namespace SaeFast.Estimators;

/// <summary>One Markov chain. Outcomes take turns, each as a regression on the covariates and on the others' area effects.</summary>
internal sealed class Chain
{
    private const int Stretches = 3;

    // The stand-ins are fitted again after each of these many sweeps, and the last stage only settles the step sizes.
    private static readonly int[] Stages = [50, 50, 100, 200, 100];

    private readonly BayesModel model;
    private readonly OutcomeSampler[] samplers;
    private readonly EffectSampler? ofErrors;
    private readonly SharedMove? together;
    private readonly double[] precision;

    // Each outcome's area effects.
    private readonly double[][] effects;
    private readonly int outcomes, areas, p;
    private readonly long seed;
    private RandomStream stream;
    private long key;

    public Chain(BayesModel model, long seed, int index)
    {
        (this.model, this.seed, outcomes, areas, p) = (model, seed, model.Likelihoods.Length, model.Areas.Count, model.Basis.ColumnCount);
        (stream, key) = (new RandomStream(seed, StreamPurpose.ChainSteps, index), (long)index << 40);
        samplers = [.. model.Likelihoods.Select((_, k) => new OutcomeSampler(model, k))];
        precision = new double[outcomes * outcomes];
        for (int k = 0; k < outcomes; k++)
        {
            samplers[k].Start(ref stream);
            precision[(k * outcomes) + k] = 1 / samplers[k].Variance;
        }

        effects = Array.ConvertAll(samplers, _ => new double[areas]);
        ofErrors = model.SamplingEffect is null ? null : new(model);
        together = outcomes > 1 ? new(samplers, areas) : null;
        TakeErrors();
    }

    public AreaState StateOf(int outcome) => samplers[outcome].State;

    public void WriteValues(int outcome, Span<double> values) => samplers[outcome].WriteValues(values);

    /// <summary>Warms up, and calls back after each sweep of the last stage.</summary>
    public void WarmUp(Action observe, CancellationToken cancellation)
    {
        for (int stage = 0; stage < Stages.Length; stage++)
        {
            for (int sweep = 0; sweep < Stages[stage]; sweep++)
            {
                cancellation.ThrowIfCancellationRequested();
                Sweep(2 / Math.Sqrt(10 + sweep));
                (stage == Stages.Length - 1 ? observe : null)?.Invoke();
            }

            Array.ForEach(stage < Stages.Length - 1 ? samplers : [], sampler => sampler.Adapt());
        }
    }

    /// <summary>
    /// Σ⁻¹ is a part that the other outcomes alone decide, plus vv′/A, where v is 1 for this outcome and −c for the others.
    /// </summary>
    public void Sweep(double gain = 0)
    {
        Span<double> v = stackalloc double[outcomes];
        for (int k = 0; k < outcomes; k++)
        {
            OutcomeSampler own = samplers[k];
            own.Variance = 1 / precision[(k * outcomes) + k];
            Spans.Scale(precision.AsSpan(k * outcomes, outcomes), own.Variance, v);
            TinyMatrix.AddCrossProduct(v, v, 1, -1 / own.Variance, precision);
            for (int l = 0, column = p; l < outcomes; l++)
            {
                precision[(k * outcomes) + l] = precision[(l * outcomes) + k] = 0;
                if (l != k)
                {
                    effects[l].CopyTo(own.Design, column * areas);
                    own.Ridges[column - p] = samplers[l].Scale;
                    own.Coefficients[column++] = -v[l];
                }
            }

            own.Sweep(seed, key++, ref stream, gain);
            FindEffects(k);
            for (int l = 0, column = p; l < outcomes; l++)
            {
                v[l] = l == k ? 1 : -own.Coefficients[column++];
            }

            TinyMatrix.AddCrossProduct(v, v, 1, 1 / own.Variance, precision);
        }

        if (model.Prior.IsHalfT)
        {
            MoveScales(gain);
            together?.Sweep(effects, precision, ref stream);
        }

        if (ofErrors is not null)
        {
            ofErrors.Sweep(Array.ConvertAll(samplers, own => own.State), effects, precision, ref stream);
            TakeErrors();
        }
    }

    /// <summary>Writes the parameters, in the order of their names.</summary>
    public void Parameters(Span<double> values)
    {
        Span<double> covariance = stackalloc double[outcomes * outcomes];
        precision.CopyTo(covariance);
        _ = SmallMatrix.TryInvert(covariance, stackalloc double[outcomes], out _);
        for (int k = 0, pair = outcomes * (p + 1); k < outcomes; k++)
        {
            model.Basis.ToOriginal(samplers[k].Coefficients, values.Slice(k * p, p));
            values[(outcomes * p) + k] = Math.Sqrt(covariance[(k * outcomes) + k]);
            for (int l = 0; l < k; l++)
            {
                values[pair++] = covariance[(k * outcomes) + l] / (values[(outcomes * p) + k] * values[(outcomes * p) + l]);
            }
        }
    }

    public double PredictiveChance(int outcome) => PredictiveCheck.Chance(model.Likelihoods[outcome], StateOf(outcome).Values, ref stream);

    /// <summary>Draws each b given Σ. That alone would move a weakly known scale in small steps, so each is stretched as well.</summary>
    private void MoveScales(double gain)
    {
        for (int k = 0; k < outcomes; k++)
        {
            samplers[k].Scale = model.Prior.NextScale(precision[(k * outcomes) + k], outcomes, ref stream);
            double factor = 1;
            for (int move = 0; move < Stretches; move++)
            {
                factor *= samplers[k].Stretch(effects[k], ref stream, gain);
            }

            for (int l = 0; l < outcomes; l++)
            {
                precision[(k * outcomes) + l] /= factor;
                precision[(l * outcomes) + k] /= factor;
            }
        }
    }

    /// <summary>Gives each outcome its sampling effects, if it has any, and finds the area effects that are left.</summary>
    private void TakeErrors()
    {
        for (int k = 0; k < outcomes; k++)
        {
            if (ofErrors is not null)
            {
                samplers[k].Offset(ofErrors.Errors[k]);
            }

            FindEffects(k);
        }
    }

    /// <summary>Finds an outcome's area effects, η − x′β.</summary>
    private void FindEffects(int outcome)
    {
        double[] own = effects[outcome];
        StateOf(outcome).Predictors.CopyTo(own, 0);
        for (int j = 0; j < p; j++)
        {
            Spans.MultiplyAdd(model.Basis.Column(j), -samplers[outcome].Coefficients[j], own, own);
        }
    }
}
