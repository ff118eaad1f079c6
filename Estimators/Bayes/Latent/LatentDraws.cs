namespace SaeFast.Estimators;

/// <summary>Draws from a latent Gaussian model's posterior. The hyperparameters take the values of the lattice's points.</summary>
/// <param name="surface">The model's surface, anchored at its mode.</param>
/// <param name="points">The lattice's points, with their weights.</param>
/// <param name="seed">The seed.</param>
internal sealed class LatentDraws(HyperSurface surface, List<(double[] Point, double Weight)> points, long seed)
{
    private const int KeptDraws = 1000, CheckedPoints = 8, ChecksAtPoint = 16;

    private readonly LatentModel model = surface.Model;

    /// <summary>The posterior predictive p-value.</summary>
    public double PredictiveChance()
    {
        // Evenly spaced chances choose the points, so that a few stand for all.
        double[][] chosen = [.. PointsAt(Enumerable.Range(0, CheckedPoints).Select(k => (k + 0.5) / CheckedPoints))];
        double sum = 0;
        surface.Visit(chosen, needsRows: true, (k, fit) => Enumerable.Range(KeptDraws + (k * ChecksAtPoint), ChecksAtPoint).Sum(draw =>
        {
            RandomStream stream = new(seed, StreamPurpose.ChainSteps, draw);
            AreaLikelihood likelihood = model.Data.Clusters?.AsBinomial(fit.Hyperparameters[(int)Role.Overdispersion]) ?? model.Likelihood;
            return PredictiveCheck.Chance(likelihood, Draw(fit, draw).Values, ref stream);
        }), (_, chances) => sum += chances);
        return sum / (CheckedPoints * ChecksAtPoint);
    }

    /// <summary>Independent draws of the parameters, and of the areas' values or their finite populations'.</summary>
    public PosteriorDraws Keep(IFinitePopulation? finite)
    {
        RandomStream[] streams = [.. Enumerable.Range(0, KeptDraws).Select(draw => new RandomStream(seed, StreamPurpose.ChainSteps, draw))];
        double[] chances = [.. Enumerable.Range(0, KeptDraws).Select(draw => streams[draw].NextUniform())];
        IGrouping<double[], int>[] groups = [.. PointsAt(chances).Index().GroupBy(own => own.Item, own => own.Index)];
        (double[][] parameters, double[][] values) = (new double[KeptDraws][], new double[KeptDraws][]);
        surface.Visit([.. groups.Select(group => group.Key)], needsRows: true,
            (k, fit) => groups[k].Select(draw => (draw, Draw(fit, draw))).ToArray(),
            (_, drawn) => Array.ForEach(drawn, own => (parameters[own.draw], values[own.draw]) = own.Item2));
        for (int draw = 0; draw < KeptDraws; draw++)
        {
            finite?.Draw(values[draw], ref streams[draw]);
        }

        return new(1, [.. model.Data.Covariates.Names, .. model.Hyperparameters.Select(own => own.Name)], parameters, values);
    }

    /// <summary>The points at which the running sum of the weights passes these shares of their total.</summary>
    private IEnumerable<double[]> PointsAt(IEnumerable<double> chances)
    {
        double total = 0;
        double[] sums = [.. points.Select(point => total += point.Weight)];
        return chances.Select(chance => Array.BinarySearch(sums, chance * total)).Select(at => points[at < 0 ? ~at : at].Point);
    }

    /// <summary>A draw of the normal posterior, with each predictor then given its row's own mean, variance and skewness.</summary>
    private (double[] Parameters, double[] Values) Draw(Propagation fit, int draw)
    {
        double[] normals = new double[NormalDraws.BufferLength(model.Pattern.Size + model.Rows)];
        (double[] values, double[] coefficients) = (new double[model.Rows], new double[model.Coefficients]);
        NormalDraws.Fill(seed, StreamPurpose.ChainNormals, draw, normals);
        fit.System.Draw(normals, values, coefficients);
        for (int row = 0; !model.IsNormal && row < values.Length; row++)
        {
            RowPosterior own = fit.Rows[row];
            double z = (values[row] - fit.System.Means[row]) / Math.Sqrt(fit.System.Variances[row]);

            // Cornish and Fisher's first term, scaled back to the variance 1.
            double bend = own.Skewness / 6;
            double score = (z + (bend * ((z * z) - 1))) / Math.Sqrt(1 + (2 * bend * bend));
            double predictor = own.Mean + (Math.Sqrt(own.Variance) * score);

            // The log of a share is negative, so the rare draw that is not is mirrored.
            bool isShare = model.Likelihood.Form == LikelihoodForm.LogShare;
            values[row] = model.Likelihood.ValueAt(row, isShare ? -Math.Abs(predictor) : predictor);
        }

        return ([.. coefficients, .. model.Hyperparameters.Select(own => fit.Hyperparameters[(int)own.Role])], values);
    }
}
