namespace SaeFast.Estimators;

/// <summary>How the direct variances v become the ψ that area-level estimators treat as known.</summary>
public enum Smoothing
{
    /// <summary>ψ = v. Every sampled area then needs a positive variance.</summary>
    None,

    /// <summary>One variance for a unit, pooled over the areas, divided by each area's effective sample size.</summary>
    Pooled,

    /// <summary>The generalised variance function K·N^γ of the area's size, fitted on logarithms (Čiginas 2020).</summary>
    VarianceFunction,

    /// <summary>
    /// As <see cref="Pooled"/>, but from the units' own spread within the areas, whatever the clusters. It is Eurarea's σ²ₑ/n, and
    /// suits a survey whose clusters are whole areas. Where they are smaller it is too low.
    /// </summary>
    WithinAreas,
}

/// <summary>A fitted rule for ψ: Scale·a when pooled, Scale·N^Exponent as a variance function.</summary>
internal readonly record struct VarianceSmoother(Smoothing Rule, double Scale, double Exponent)
{
    // Variances that are too small by this factor take a 95% interval to 89%.
    private const double MostShortfall = 1.5;

    /// <summary>Whether the rule is for v/V(θ), the reciprocal of an effective sample size, and not for v itself.</summary>
    public bool IsRelative { get; private init; }

    /// <summary>For a variance function, the areas' own variances over its values, on average.</summary>
    private double Shortfall { get; init; }

    /// <summary>False if the variances did not determine the rule.</summary>
    public bool IsFitted => Scale is > 0 and < double.PositiveInfinity && double.IsFinite(Exponent);

    /// <summary>Fits the rule to the whole sample, or says why that cannot be done.</summary>
    /// <param name="data">The data.</param>
    /// <param name="relativeTo">Has the V(θ) that the variances are in proportion to, if there is one.</param>
    /// <param name="isExcused">Tells from its direct estimate that an area needs no usable variance.</param>
    public static VarianceSmoother Of(AreaData data, AreaLikelihood? relativeTo = null, Predicate<double>? isExcused = null)
    {
        DirectEstimates direct = data.Direct;
        if (data.Smoothing == Smoothing.Pooled && direct.PsuCounts is null)
        {
            throw new EstimationException(Problem.NeedsSampleSizes, "Pooled smoothing needs the areas' sample sizes.");
        }

        double[]? sizes = data.Smoothing == Smoothing.VarianceFunction ? data.Areas.RequireSizes("The variance function") : null;
        for (int i = 0; i < direct.Values.Length; i++)
        {
            if (data.Smoothing == Smoothing.None && !double.IsNaN(direct.Values[i]) && !(direct.Variances[i] > 0)
                && isExcused?.Invoke(direct.Values[i]) != true)
            {
                string fault = direct.Variances[i] == 0 ? "a variance of zero"
                    : data.Samples is null ? "no variance"
                    : "one PSU and so no variance";
                throw new EstimationException(
                    Problem.UnusableVariance, $"A model cannot use {data.Areas.Describe(i)}, which has {fault}.")
                { Area = i };
            }

            if (sizes?[i] == 0 && !double.IsNaN(direct.Values[i]))
            {
                throw new EstimationException(
                    Problem.BadSize, $"The size of {data.Areas.Describe(i)} is 0, yet it has a direct estimate.")
                { Area = i };
            }
        }

        VarianceSmoother smoother = Fit(data.Smoothing, Source(data), sizes, relativeTo);
        string need = sizes is null ? "an area with a positive variance" : "two areas of different sizes, each with a positive variance";
        string parts = data.Smoothing == Smoothing.WithinAreas ? "units" : "PSUs";
        return smoother.IsFitted
            ? smoother with { Shortfall = sizes is null ? 0 : smoother.ShortfallIn(direct, sizes, relativeTo) }
            : throw new EstimationException(
                Problem.CannotSmooth, $"The variances cannot be smoothed: that takes {need} from two or more {parts}.");
    }

    /// <summary>The estimates whose variances the data's own rule is fitted to.</summary>
    public static DirectEstimates Source(AreaData data) =>
        data.Smoothing == Smoothing.WithinAreas ? UnitVariances.Of(data.RequireSamples("The variance within areas")) : data.Direct;

    public static VarianceSmoother Fit(Smoothing rule, DirectEstimates direct, double[]? sizes, AreaLikelihood? relativeTo = null)
    {
        (double scale, double exponent) = rule switch
        {
            Smoothing.Pooled or Smoothing.WithinAreas =>
                (relativeTo is null ? PooledUnitVariance(direct) : PooledDispersion(direct, relativeTo), 0),
            Smoothing.VarianceFunction when sizes is not null => FitVarianceFunction(direct, sizes, relativeTo),
            _ => (rule == Smoothing.None ? 1 : double.NaN, 0),
        };
        return new(rule, scale, exponent) { IsRelative = relativeTo is not null };
    }

    /// <summary>Writes ψ. It is infinite in an unsampled area, which so gets no weight in any regression.</summary>
    public void Apply(DirectEstimates direct, double[]? sizes, Span<double> smoothed)
    {
        for (int i = 0; i < smoothed.Length; i++)
        {
            smoothed[i] = double.IsNaN(direct.Values[i]) ? double.PositiveInfinity
                : Rule is Smoothing.Pooled or Smoothing.WithinAreas ? Scale * direct.Concentrations![i]
                : Rule == Smoothing.VarianceFunction ? Scale * Math.Pow(sizes![i], Exponent)
                : direct.Variances[i];
        }
    }

    /// <summary>Adds the rule's parameters and caveats to a run's results.</summary>
    public void Describe(Estimation run)
    {
        if (Rule == Smoothing.VarianceFunction)
        {
            (run.Parameters["gvf_scale"], run.Parameters["gvf_exponent"]) = (Scale, Exponent);
            if (Shortfall > MostShortfall)
            {
                for (int i = 0; i < run.Notes.Length; i++)
                {
                    run.Notes[i] |= AreaNotes.LowVariances;
                }

                run.Warn(Problem.LowVariances, Invariant($"The direct variances are {Shortfall:F1} times those of the variance function, ")
                    + "which is fitted to their logarithms. The direct estimates so get too much weight, and the errors are too small.");
            }
        }
        else if (Rule != Smoothing.None)
        {
            run.Parameters["pooled_variance"] = Scale;
            if (run.Data is { Samples: null, Target: Target.Total } && !IsRelative)
            {
                run.Warn(Problem.PooledTotals,
                    "Pooled smoothing makes variances fall with the sample size, which suits means but seldom totals.");
            }
        }
    }

    /// <summary>
    /// κ = Σ(m·v/a)/Σ(m − 1). A linearised variance is short by the factor (m − 1)/m, which this undoes.
    /// A variance from a table is taken to be unbiased, so there m − 1 replaces m.
    /// </summary>
    private static double PooledUnitVariance(DirectEstimates direct)
    {
        double sum = 0, freedom = 0, lost = direct.WeightSums is null ? 1 : 0;
        double[] variances = direct.Variances, psus = direct.PsuCounts!, concentrations = direct.Concentrations!;
        for (int i = 0; i < variances.Length; i++)
        {
            if (psus[i] > 1 && !double.IsNaN(variances[i]))
            {
                sum += (psus[i] - lost) * variances[i] / concentrations[i];
                freedom += psus[i] - 1;
            }
        }

        return sum / freedom;
    }

    /// <summary>The d in v = d·a·V(θ): the pooled variance of a unit, over the pooled unbiased estimate of V(θ).</summary>
    private static double PooledDispersion(DirectEstimates direct, AreaLikelihood likelihood)
    {
        if (direct.EffectiveSizes is not null && likelihood.Form != LikelihoodForm.Poisson)
        {
            return 1;
        }

        double observed = 0, expected = 0, lost = direct.WeightSums is null ? 1 : 0;
        for (int i = 0; i < direct.Values.Length; i++)
        {
            (double h, double m) = (direct.Values[i], direct.PsuCounts![i]);
            double variance = direct.Variances[i] * (m - lost) / (m - 1);
            if (m <= 1 || !(h >= 0) || double.IsNaN(variance))
            {
                continue;
            }

            // E[H²] = θ² + v. Relative variances let areas of any level count alike, and positive answers keep them under 1.
            (double own, double unit) = likelihood.Form switch
            {
                LikelihoodForm.Poisson => (variance, h),
                LikelihoodForm.Gamma => (Math.Min(1, variance / (h * h)), Math.Max(0, 1 - (variance / (h * h)))),
                _ => (variance, (h * (1 - h)) + variance),
            };
            observed += (m - 1) * own / direct.Concentrations![i];
            expected += (m - 1) * unit;
        }

        return observed / expected;
    }

    private double ShortfallIn(DirectEstimates direct, double[] sizes, AreaLikelihood? relativeTo)
    {
        (double sum, double count, double lost) = (0, 0, direct.WeightSums is null ? 1 : 0);
        for (int i = 0; i < sizes.Length; i++)
        {
            double m = direct.PsuCounts?[i] ?? 2;
            double smoothed = Scale * Math.Pow(sizes[i], Exponent) * (relativeTo?.UnitVariance(relativeTo.Data[i]) ?? 1);
            double ratio = direct.Variances[i] / smoothed;
            if (m > 1 && double.IsFinite(ratio))
            {
                // Each area counts once, since the small ones are those that the function misses.
                (sum, count) = (sum + (ratio * (m - lost) / (m - 1)), count + 1);
            }
        }

        return sum / count;
    }

    /// <summary>Least squares of log v on log N, by Welford's updates.</summary>
    private static (double Scale, double Exponent) FitVarianceFunction(DirectEstimates direct, double[] sizes, AreaLikelihood? relativeTo)
    {
        double count = 0, meanX = 0, meanY = 0, sxx = 0, sxy = 0;
        for (int i = 0; i < sizes.Length; i++)
        {
            double variance = direct.Variances[i] / (relativeTo?.UnitVariance(relativeTo.Data[i]) ?? 1);
            if (variance is > 0 and < double.PositiveInfinity && (direct.PsuCounts is null || direct.PsuCounts[i] > 1))
            {
                double x = Math.Log(sizes[i]), y = Math.Log(variance), step = x - meanX;
                meanX += step / ++count;
                meanY += (y - meanY) / count;
                sxx += step * (x - meanX);
                sxy += step * (y - meanY);
            }
        }

        return (Math.Exp(meanY - (sxy / sxx * meanX)), sxy / sxx);
    }
}
