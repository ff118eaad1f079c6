namespace SaeFast.Estimators;

/// <summary>
/// Many samples from a population whose true values θ are known. They give a composite's true risk, Σ(estimate − θ)² over the samples and
/// their sampled areas, whose minimisers are the oracles of Čiginas (2020, section 3).
/// </summary>
/// <param name="Fits">H, ψ and S in each sample.</param>
/// <param name="Truth">θ, on the scale of means.</param>
/// <param name="Areas">The areas.</param>
internal sealed record KnownSamples(SyntheticFit[] Fits, double[] Truth, Areas Areas)
{
    /// <summary>Each sample's sampled areas, with the error e = H − θ and the gap d = S − H. A composite errs by e + (1 − λ)d.</summary>
    public IEnumerable<(SyntheticFit Fit, int Area, double Error, double Gap)> Terms => Fits.SelectMany(fit => Enumerable
        .Range(0, Truth.Length)
        .Where(i => fit.IsSampled(i) && !double.IsNaN(Truth[i]))
        .Select(i => (fit, i, fit.Direct[i] - Truth[i], fit.Values[i] - fit.Direct[i])));

    /// <summary>The best λ of each group of areas (eq. 6): 1 + Σed/Σd², kept inside [0, 1].</summary>
    public double[] BestWeights(int groups, Func<int, int> groupOf)
    {
        (double[] products, double[] squares) = (new double[groups], new double[groups]);
        foreach ((_, int area, double error, double gap) in Terms)
        {
            products[groupOf(area)] += error * gap;
            squares[groupOf(area)] += gap * gap;
        }

        return [.. products.Zip(squares, (product, square) => square > 0 ? Math.Clamp(1 + (product / square), 0, 1) : 0)];
    }
}
