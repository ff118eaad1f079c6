namespace SaeFast.Estimators;

/// <summary>The errors of a bootstrap's replicates, or the deviations of posterior draws from their means.</summary>
internal sealed class DrawnCovariance : ErrorCovariance
{
    private readonly double[][] draws;
    private readonly int first;

    /// <param name="draws">Each draw's errors. One that failed is null. They are not copied.</param>
    /// <param name="first">The place of the first area in a draw, which may hold other quantities too.</param>
    /// <param name="count">The number of areas.</param>
    public DrawnCovariance(double[]?[] draws, int first, int count)
    {
        (this.draws, this.first, Variances) = ([.. draws.OfType<double[]>()], first, new double[count]);
        Variances = MeanSquares(count, (errors, values) => errors.CopyTo(values));
    }

    private delegate void Reading(ReadOnlySpan<double> errors, Span<double> values);

    public override double[] Variances { get; }

    /// <summary>That of draws of the true values.</summary>
    public static DrawnCovariance OfPosterior(double[][] draws)
    {
        double[] means = new double[draws[0].Length];
        Array.ForEach(draws, draw => Spans.MultiplyAdd(draw, 1.0 / draws.Length, means, means));
        double[][] deviations = Array.ConvertAll(draws, draw => new double[draw.Length]);
        foreach ((double[] draw, double[] deviation) in draws.Zip(deviations))
        {
            Spans.MultiplyAdd(means, -1, draw, deviation);
        }

        return new(deviations, 0, means.Length) { AreOfTruth = true };
    }

    /// <summary>Whether a draw is the truth less the estimate, and not the estimate less the truth.</summary>
    private bool AreOfTruth { get; init; }

    public override double[] Of(AreaSums sums) => MeanSquares(sums.Count, (errors, values) => sums.Write(errors, values));

    /// <summary>
    /// The distributions of the true values are skewed apart from these draws, so each area's draws are replaced by the normal scores
    /// of their order.
    /// </summary>
    public override Func<ErrorDraw> Draws(DrawPlan plan)
    {
        double[] scores = RankedAreas.Scores(draws.Length);
        float[][] normal = Array.ConvertAll(draws, _ => new float[Variances.Length]);
        (double[] values, double[] order, BucketSort sorter) = (new double[draws.Length], new double[draws.Length], new(draws.Length));
        double[] places = [.. Enumerable.Range(0, draws.Length).Select(draw => (double)draw)];
        for (int i = 0; i < Variances.Length; i++)
        {
            if (Variances[i] is > 0 and < double.PositiveInfinity)
            {
                for (int draw = 0; draw < values.Length; draw++)
                {
                    values[draw] = AreOfTruth ? draws[draw][first + i] : -draws[draw][first + i];
                }

                sorter.Sort(values, places, order);
                for (int k = 0; k < values.Length; k++)
                {
                    normal[(int)order[k]][i] = (float)scores[k];
                }
            }
        }

        double[] deviations = Array.ConvertAll(Variances, Math.Sqrt);
        return () => (draw, errors) =>
        {
            for (int i = 0; i < errors.Length; i++)
            {
                errors[i] = draws is [] ? double.NaN : deviations[i] * normal[draw % draws.Length][i];
            }
        };
    }

    private double[] MeanSquares(int count, Reading read)
    {
        (double[] squares, double[] values) = (new double[count], new double[count]);
        foreach (double[] draw in draws)
        {
            read(draw.AsSpan(first, Variances.Length), values);
            Spans.Multiply(values, values, values);
            Spans.MultiplyAdd(values, 1, squares, squares);
        }

        Spans.Scale(squares, 1.0 / draws.Length, squares);
        return squares;
    }
}
