namespace SaeFast.Kernel;

/// <summary>One term of a <see cref="HingeRisk"/>: Square·u² + Linear·u, where u = max(0, 1 − Rate·t) and Rate is positive.</summary>
internal readonly record struct Hinge(double Rate, double Square, double Linear) : IComparable<Hinge>
{
    public double At(double t) => Math.Max(0, 1 - (Rate * t)) is double u ? u * ((Square * u) + Linear) : 0;

    public int CompareTo(Hinge other) => Rate.CompareTo(other.Rate);
}

/// <summary>The exact global minimum over t ≥ 0 of a sum of hinges, which is quadratic between the knots t = 1/Rate.</summary>
internal static class HingeRisk
{
    /// <summary>Sorts the terms and visits every piece. Past the last knot the risk is 0, and that knot stands for them all.</summary>
    public static Minimum Minimise(Span<Hinge> terms)
    {
        terms.Sort();
        Minimum best = new(terms.IsEmpty ? 0 : 1 / terms[0].Rate, 0, terms.Length);

        // Going down from the last knot, each term joins once: the risk is a·t² + b·t + c on the piece below its knot.
        double a = 0, b = 0, c = 0;
        for (int k = 0; k < terms.Length; k++)
        {
            (double rate, double square, double linear) = terms[k];
            a += square * rate * rate;
            b -= ((2 * square) + linear) * rate;
            c += square + linear;
            double low = k + 1 < terms.Length ? 1 / terms[k + 1].Rate : 0;
            double t = a > 0 ? Math.Clamp(-b / (2 * a), low, 1 / rate) : low;
            double value = (((a * t) + b) * t) + c;
            if (value < best.Value)
            {
                best = best with { Argument = t, Value = value };
            }
        }

        return best;
    }
}
