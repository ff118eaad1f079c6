namespace SaeFast.Estimators;

/// <summary>Logistic and multinomial models with no, fixed or random area effects, and binary outcomes with correlated ones.</summary>
internal sealed class LogisticSolver(UnitSample sample, Work work) : ModelSolver(sample)
{
    private const int MostSteps = 100;

    // With up to so many effects in an area, the quasi-Newton search learns their curvature as soon as scoring would use it.
    private const int MostUnscored = 5;

    // Fixed area effects are random ones of this standard deviation, which keeps them finite where an area's answers all agree.
    private const double Vague = 1e4;

    private readonly LogisticLikelihood likelihood = new(sample);
    private readonly int commons = sample.Predictors * sample.Common.Count, locals = sample.Predictors * sample.Local.Count;

    /// <summary>A point of the search holds β, the areas' Λ, and from here the clusters'.</summary>
    private int ClustersStart => commons + AreaBlock.ParameterCount(locals);

    public override Solution? Solve(double[][] answers, double[][] weights, Solution? start, bool keepsVariances)
    {
        bool searches = Sample.Model.IsMixed && !keepsVariances;
        likelihood.Reset(answers[Sample.FirstPredicted..], weights[Sample.FirstPredicted..], Copies);
        Solution? kept = keepsVariances ? start : null;
        likelihood.Root = kept?.Root ?? TinyMatrix.Diagonal(locals, Sample.Model.IsMixed ? TypicalRoot : Vague);
        likelihood.Clusters?.Root = kept?.Effects.ClusterRoot ?? TinyMatrix.Diagonal(Sample.Predictors, TypicalRoot);
        double[] beta = start is { IsSeparated: false } ? [.. start.Effects.Common] : new double[commons];
        bool isRough = Sample.Model.IsMixed && kept is null;
        Solution? solution = Newton(beta, isRough ? 1e-3 : 1e-9);
        return solution is null ? null
            : searches ? Search(solution, isRefit: start is not null)
            : solution with { Undetermined = Undetermined(weights) };
    }

    public override void Absorption(int area, Span<double> matrix) => likelihood.Absorption(area, new double[matrix.Length], matrix);

    /// <summary>Maximises over β at the present Λ. Under separation the gains vanish while the steps do not.</summary>
    private Solution? Newton(double[] beta, double tolerance)
    {
        double[] gradient = new double[commons], step = new double[commons], trial = new double[commons];
        double[]? inverse = null;
        double value = likelihood.AtModes(beta), length = 1, gain = 1;
        int steps = 0;
        for (; steps < MostSteps && length > tolerance && gain > 1e-11; steps++)
        {
            work.Cancellation.ThrowIfCancellationRequested();
            if (InverseInformation() is not double[] next || (steps == 0 && next.Any(entry => entry > 1e6)))
            {
                break;
            }

            likelihood.Score.CopyTo(gradient, 0);
            SmallMatrix.Multiply(inverse = next, gradient, step);
            (length, gain) = (Math.Sqrt(Spans.Dot(step, step)), Spans.Dot(step, gradient));
            double reached = double.NaN;
            for (double share = 1; share > 1e-6 && !(reached >= value - (1e-10 * (1 + Math.Abs(value)))); share /= 2)
            {
                Spans.MultiplyAdd(step, share, beta, trial);
                reached = likelihood.AtModes(trial);
            }

            trial.CopyTo(beta, 0);
            value = reached;
        }

        bool separated = length > 0.01 && gain < 1e-4, converged = !separated && (length <= tolerance || gain <= 1e-11);
        return inverse is null || double.IsNaN(value) ? null : new Solution(
            EffectsAt(beta), likelihood.Root, 1, inverse, value, new Convergence(converged, steps, separated))
        {
            IsSeparated = separated,
        };
    }

    private Effects EffectsAt(double[] beta) => likelihood.Clusters is LogisticClusters clusters
        ? new(beta, [.. likelihood.Local])
        {
            OfClusters = [.. clusters.Effects],
            ClusterRoot = clusters.Root,
            Integral = new ClusterIntegral(Sample, clusters.Root),
        }
        : new(beta, [.. likelihood.Local]);

    private double[]? InverseInformation() =>
        likelihood.Information() is double[] matrix && SmallMatrix.TryInvert(matrix, new double[commons], out _) ? matrix : null;

    /// <summary>Maximises Laplace's approximation over β and Λ together.</summary>
    private Solution? Search(Solution first, bool isRefit)
    {
        int size = ClustersStart + (likelihood.Clusters is null ? 0 : AreaBlock.ParameterCount(Sample.Predictors));
        double[] point = new double[size], inverse = TinyMatrix.Diagonal(size, 1.0 / Sample.AreaCount);
        first.Effects.Common.CopyTo(point, 0);
        AreaBlock.Pack(likelihood.Root, locals, point.AsSpan(commons));
        if (likelihood.Clusters is not null)
        {
            AreaBlock.Pack(likelihood.Clusters.Root, Sample.Predictors, point.AsSpan(ClustersStart));
        }

        for (int j = 0; j < commons; j++)
        {
            first.InverseInformation.AsSpan(j * commons, commons).CopyTo(inverse.AsSpan(j * size));
        }

        (bool converged, int evaluations) = locals > MostUnscored
            ? ByScoring(point, isRough: isRefit && locals > JointScoring.MostPolished)
            : QuasiNewton.Minimise(Evaluate, point, inverse);
        bool onBoundary = AreaBlock.Snap(likelihood.Root, locals);
        onBoundary |= likelihood.Clusters is not null && AreaBlock.Snap(likelihood.Clusters.Root, Sample.Predictors);
        double[] beta = point[..commons];
        double value = likelihood.AtModes(beta);
        double[] covariance = InverseInformation() ?? first.InverseInformation;
        value += likelihood.Laplace(point.AsSpan(0, commons), point.AsSpan(commons));
        Convergence convergence = new(converged && !first.IsSeparated, evaluations, onBoundary);
        return double.IsNaN(value)
            ? null
            : new(EffectsAt(beta), likelihood.Root, 1, covariance, value, convergence)
            {
                IsSeparated = first.IsSeparated,
            };
    }

    /// <summary>Scoring, which takes β, the areas' Λ and the clusters' Λ as unrelated.</summary>
    private (bool Converged, int Evaluations) ByScoring(double[] point, bool isRough)
    {
        RootCurvature ofAreas = likelihood.Curvature = new(Sample.AreaCount, locals);
        LogisticClusters? clusters = likelihood.Clusters;
        clusters?.Curvature = new(Sample.Clusters!.None, Sample.Predictors);
        double[] Curvature()
        {
            double[] matrix = new double[point.Length * point.Length];
            void Place(double[] block, int start, int end)
            {
                for (int row = start; row < end; row++)
                {
                    block.AsSpan((row - start) * (end - start), end - start).CopyTo(matrix.AsSpan((row * point.Length) + start));
                }
            }

            Place(likelihood.Information(), 0, commons);
            Place(ofAreas.At(likelihood.Root), commons, ClustersStart);
            Place(clusters?.Curvature!.At(clusters.Root) ?? [], ClustersStart, point.Length);
            return matrix;
        }

        return JointScoring.Minimise(Evaluate, Curvature, point, Sample.AreaCount, isRough);
    }

    private double Evaluate(double[] point, double[] gradient)
    {
        work.Cancellation.ThrowIfCancellationRequested();
        AreaBlock.Unpack(point.AsSpan(commons), locals, likelihood.Root);
        if (likelihood.Clusters is not null)
        {
            AreaBlock.Unpack(point.AsSpan(ClustersStart), Sample.Predictors, likelihood.Clusters.Root);
        }

        double value = likelihood.AtModes(point.AsSpan(0, commons));
        value += likelihood.Laplace(gradient.AsSpan(0, commons), gradient.AsSpan(commons));
        Spans.Scale(gradient, -1, gradient);
        return -value;
    }

    /// <summary>The areas in which Z′Z is singular.</summary>
    private bool[]? Undetermined(double[][] weights)
    {
        if (Sample.Model.AreaEffects.Count == 0)
        {
            return null;
        }

        (int q, int areas) = (Sample.Local.Count, Sample.AreaCount);
        (double[] information, double[] product, AreaBlock block) = (new double[q * q * areas], new double[UnitSample.BlockRows], new(q));
        foreach (ModelRows rows in Sample.Blocks)
        {
            for (int at = 0; at < q * q; at++)
            {
                Spans.Multiply(rows.Of(weights[0]), rows.Local(at / q), product);
                Grouped.AddProducts(rows.Areas, product, rows.Local(at % q), information.AsSpan(at * areas, areas));
            }
        }

        return [.. Enumerable.Range(0, areas).Select(area =>
        {
            AreaBlock.Gather(information, area, areas, block.Information);
            return !block.Invert();
        })];
    }
}
