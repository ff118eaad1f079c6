namespace SaeFast.Estimators;

/// <summary>A stratum's part in the variance: Factor × Σ(z − z̄)² over its PSUs' totals z.</summary>
/// <param name="FirstPsu">The index of its first PSU. The others follow.</param>
/// <param name="PsuCount">The number of sampled PSUs, n.</param>
/// <param name="Fraction">The share f of its PSUs that was sampled, or 0 if that is not known.</param>
/// <param name="Factor">(1 − f)·n/(n − 1); with one PSU, 1 − f if it is centred and else 0.</param>
internal readonly record struct Stratum(int FirstPsu, int PsuCount, double Fraction, double Factor)
{
    /// <summary>What turns the sum of the PSUs' totals into the centre that they are measured from. A lone PSU has another.</summary>
    public double Centring => PsuCount > 1 ? 1.0 / PsuCount : 0;

    public static Stratum Of(PsuIndex psus, int h, double[]? populationPsus, SinglePsuRule singlePsu)
    {
        int n = psus.FirstPsu[h + 1] - psus.FirstPsu[h];
        ReadOnlySpan<int> units = psus.UnitsOfStratum(h);
        double fraction = populationPsus is null ? 0 : n / PopulationOf(units, n, populationPsus);
        if (n == 1 && fraction < 1 && singlePsu == SinglePsuRule.Fail)
        {
            throw new EstimationException(
                Problem.SinglePsu, "A stratum has only one PSU, so its variance cannot be estimated.")
            { Unit = units[0] };
        }

        double correction = n > 1 ? (double)n / (n - 1) : singlePsu == SinglePsuRule.Center ? 1 : 0;
        return new Stratum(psus.FirstPsu[h], n, fraction, (1 - fraction) * correction);
    }

    private static double PopulationOf(ReadOnlySpan<int> units, int sampled, double[] populationPsus)
    {
        double first = populationPsus[units[0]];
        foreach (int unit in units)
        {
            double count = populationPsus[unit];
            string? fault = Guard.FaultOfAmount(count)
                ?? (count < sampled ? Invariant($"is less than the {sampled} that were sampled")
                    : count != first ? Invariant($"differs from the {first} that another of its units has")
                    : null);
            if (fault is not null)
            {
                throw new EstimationException(
                    Problem.BadPopulationPsus, $"A stratum's number of PSUs in the population {fault}.")
                { Unit = unit };
            }
        }

        return first;
    }
}
