namespace SaeFast.Estimators;

/// <summary>A method's distance d from the blend B, and how that goes with the blend's own error.</summary>
internal sealed class MethodDistance
{
    /// <param name="heldOut">What the methods are measured against.</param>
    /// <param name="method">The method's estimates.</param>
    /// <param name="blend">The blend's.</param>
    /// <param name="weights">Each area's weight in the slope.</param>
    public MethodDistance(HeldOut heldOut, Refits method, Refits blend, double[] weights)
    {
        Refits d = Refits.Sum((1, method), (-1, blend));
        double[] products = new double[weights.Length], squares = new double[weights.Length];
        for (int i = 0; i < weights.Length; i++)
        {
            // E[d(B − θ)] = E[d(B − G)] + Cov(d, G). B is the part's too: the whole sample's would
            // free β of a slight lean towards shrinkage, but its noise makes the picks of small
            // surveys worse.
            double g = heldOut.Direct.Whole[i];
            double apparent = heldOut.Mean(i, split => d.Parts[split][i] * (blend.Parts[split][i] - g));
            products[i] = apparent + heldOut.Covariance(i, d);
            squares[i] = heldOut.Mean(i, split => d.Parts[split][i] * d.Parts[split][i]);
        }

        Values = d.Whole;
        Slope = new(weights, products, squares);
        IsSeen = Array.Exists(products, double.IsFinite);
        double MeanOf(int i) => heldOut.Mean(i, split => d.Parts[split][i]);
        Loadings = [.. Slope.Weights.Select((weight, i) => weight > 0 ? weight * MeanOf(i) : 0)];
    }

    /// <summary>d in each area, from the whole sample.</summary>
    public double[] Values { get; }

    /// <summary>β, the slope of B − θ on d.</summary>
    public AreaRatio Slope { get; }

    /// <summary>How far β falls as each area's G rises.</summary>
    public double[] Loadings { get; }

    /// <summary>Whether the method has an estimate for any area that is held out.</summary>
    public bool IsSeen { get; }
}
