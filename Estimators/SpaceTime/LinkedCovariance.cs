namespace SaeFast.Estimators;

/// <summary>That of the best predictors under a space-time model whose parameters are known, with what β̂ adds.</summary>
internal sealed class LinkedCovariance : ErrorCovariance
{
    private readonly CellDesign design;
    private readonly SpaceTimeRegression fit;
    private readonly CoefficientCovariance ofBeta;
    private readonly Lock gate = new();

    public LinkedCovariance(CellDesign design, double[] parameters)
    {
        (this.design, fit) = (design, new SpaceTimeRegression(design).At(parameters));

        // d = x − e, where e are the effects that the covariates predict.
        double[] Unexplained(double[] x, double[] effects) => Array.ConvertAll(design.Lattice.Cells, cell => x[cell] - effects[cell]);
        ofBeta = new(Array.ConvertAll(design.X, x => Unexplained(x, fit.Effects(x))), fit.Inverse);
        Variances = Of(AreaSums.OfEach(Covariates.Ones(design.Lattice.Cells.Length)));
    }

    public override double[] Variances { get; }

    public override double[] Of(AreaSums sums)
    {
        (int[] cells, int t) = (design.Lattice.Cells, design.Lattice.Periods);

        // What lies within one area has its variance from the selected inverse, and any other sum takes a solve.
        Contrast? AsContrast(Summand[] terms) => terms switch
        {
            [] => default(Contrast),
            [var only] => new Contrast(cells[only.Area], only.Weight, cells[only.Area], 0),
            [var now, var then] when cells[now.Area] / t == cells[then.Area] / t =>
                new Contrast(cells[now.Area], now.Weight, cells[then.Area], -then.Weight),
            _ => null,
        };
        Contrast?[] contrasts = [.. Enumerable.Range(0, sums.Count).Select(k => AsContrast(sums[k]))];
        (double[] variances, double[] weights) = (ofBeta.Of(sums), new double[design.Lattice.CellCount]);
        lock (gate)
        {
            double[] within = fit.System.Variances(Array.ConvertAll(contrasts, own => own ?? default));
            for (int k = 0; k < variances.Length; k++)
            {
                Summand[] terms = contrasts[k] is null ? sums[k] : [];
                Array.ForEach(terms, term => weights[cells[term.Area]] = term.Weight);
                variances[k] += terms is [] ? within[k] : fit.System.VarianceOf(weights);
                Array.ForEach(terms, term => weights[cells[term.Area]] = 0);
            }
        }

        return variances;
    }

    /// <summary>The error in predicting drawn effects from their own data has the distribution that is wanted.</summary>
    public override Func<ErrorDraw> Draws(DrawPlan plan) => () =>
    {
        (SpaceTimeDraws draws, SpaceTimeRegression own) = (new(design, fit.Parameters), new SpaceTimeRegression(design).At(fit.Parameters));
        return (draw, errors) =>
        {
            (double[] effects, double[] y) = draws.Draw(plan.Seed, StreamPurpose.RankDraws, draw);
            double[] predicted = own.Predict(y, own.Beta(y));
            for (int i = 0; i < errors.Length; i++)
            {
                errors[i] = predicted[design.Lattice.Cells[i]] - effects[design.Lattice.Cells[i]];
            }
        };
    };
}
