using System.Collections.Concurrent;
using static SaeFast.Kernel.TinyMatrix;

namespace SaeFast.Estimators;

/// <summary>A bootstrap's replicate, or the sample without one area.</summary>
internal readonly record struct Resample(long Seed, int Replicate, int LeftOut = -1);

/// <summary>The fit of r outcomes whose area effects have the covariance G = ΛΛ′, in time linear in the number of areas.</summary>
/// <remarks>In each area W = (G + Ψ)⁻¹ over the outcomes that it has, and Q = (ΣX′WX)⁻¹.</remarks>
internal sealed class JointLikelihood(JointData data, VarianceFit fit, Work work)
{
    private const double FirstRoot = 0.7;

    private readonly int r = data.Starts.Length, p = data.Basis.ColumnCount;

    // Twice the gradient in G of half the deviance.
    private readonly double[] slope = new double[data.Sampling[0].Length];

    // The refits that have started from this fit. All outcomes' errors need the same ones, so each is searched for once.
    private readonly ConcurrentDictionary<Resample, (double[] Root, Convergence Convergence)> refits = [];
    private int leftOut = -1;
    private double deviance, logDeterminant;

    public JointData Data => data;

    public VarianceFit VarianceFit => fit;

    /// <summary>y in each area. A workspace may be given others.</summary>
    public double[][] Answers { get; set; } = data.Answers;

    /// <summary>Λ.</summary>
    public double[] Root { get; } = Diagonal(data.Starts.Length, FirstRoot);

    /// <summary>G.</summary>
    public double[] Covariance { get; } = new double[data.Sampling[0].Length];

    /// <summary>W in each area.</summary>
    public double[][] Weights { get; } = Array.ConvertAll(data.Sampling, psi => new double[psi.Length]);

    /// <summary>β of each outcome in turn.</summary>
    public double[] Beta { get; } = new double[data.Starts.Length * data.Basis.ColumnCount];

    /// <summary>Q.</summary>
    public double[] Inverse { get; } = new double[data.Sampling[0].Length * data.Basis.ColumnCount * data.Basis.ColumnCount];

    public Convergence Convergence { get; private set; } = null!;

    /// <summary>−2 times the full log-likelihood, in the data's own units.</summary>
    public double FullDeviance =>
        deviance + data.Starts.Zip(data.Scales, (start, scale) => start.SampledCount * LogUnit(scale)).Sum();

    /// <summary>The restricted one, unless the fit is by maximum likelihood.</summary>
    public double LogLikelihood => -(FullDeviance + (IsRestricted ? logDeterminant - (p * data.Scales.Sum(LogUnit)) : 0)) / 2;

    /// <summary>The MSEs by formula, which all outcomes share.</summary>
    public JointErrors Errors => field ??= new(this);

    private bool IsRestricted => fit != VarianceFit.MaximumLikelihood;

    public static JointLikelihood Fit(JointData data, VarianceFit fit, Work work)
    {
        int least = data.Basis.ColumnCount + 3;
        if (fit == VarianceFit.Adjusted && data.Starts.Any(start => start.SampledCount < least))
        {
            throw new EstimationException(
                Problem.TooFewAreasForAdjustedFit, Invariant($"The adjusted fit needs at least {least} sampled areas of each outcome."));
        }

        JointLikelihood likelihood = new(data, fit, work);
        likelihood.Search(Diagonal(data.Starts.Length, FirstRoot), isRough: false);
        likelihood.Profile();
        return !double.IsNaN(likelihood.deviance)
            ? likelihood
            : throw new EstimationException(Problem.Collinear, "The covariates are too nearly collinear for a joint model.");
    }

    /// <summary>Finds G and β for a resample of another fit's data. False if β is not determined, or the search did not end.</summary>
    public bool Refit(JointLikelihood sample, Resample resample)
    {
        leftOut = resample.LeftOut;
        (double[] root, Convergence) = sample.refits.GetOrAdd(resample, _ =>
        {
            // A variance at zero has no slope in Λ, so no search starts there. A jackknife's small moves need every digit.
            bool isRough = r > JointScoring.MostPolished && resample.LeftOut < 0;
            Search(sample.Convergence.OnBoundary ? Diagonal(r, FirstRoot) : sample.Root, isRough);
            return ([.. Root], Convergence);
        });
        root.CopyTo(Root, 0);
        Profile();

        // The predictions use every area.
        leftOut = -1;
        _ = resample.LeftOut < 0 ? 0 : Weigh(resample.LeftOut);
        return !double.IsNaN(deviance) && Convergence.Converged;
    }

    /// <summary>Writes an area's x′β for each outcome.</summary>
    public void Means(int area, Span<double> means)
    {
        Span<double> x = stackalloc double[p];
        Row(area, x);
        Product(Beta, x, p, means);
    }

    /// <summary>Writes an area's XQX′.</summary>
    public void CovarianceOfMeans(int area, Span<double> covariance)
    {
        Span<double> x = stackalloc double[p];
        Span<double> half = stackalloc double[r * r * p];
        Row(area, x);
        Product(Inverse, x, p, half);
        for (int k = 0; k < r; k++)
        {
            CrossProduct(x, half.Slice(k * p * r, p * r), p, covariance.Slice(k * r, r));
        }
    }

    private static double LogUnit(double scale) => Math.Log(Math.Tau * scale * scale);

    private void Search(double[] start, bool isRough)
    {
        double[] point = new double[AreaBlock.ParameterCount(r)];
        AreaBlock.Pack(start, r, point);
        (bool converged, int evaluations) = JointScoring.Minimise(Evaluate, Curvature, point, data.Sampled.Length, isRough);
        Convergence = new Convergence(converged, evaluations, AreaBlock.Snap(Root, r));
    }

    private double[] Curvature()
    {
        double[] curvature = new JointInformation(Weights, r).Curvature(Root, slope);
        for (int k = 0; fit == VarianceFit.Adjusted && k < r; k++)
        {
            curvature[JointInformation.Entry(k, k) * (AreaBlock.ParameterCount(r) + 1)] += 2 / Math.Pow(Root[k * (r + 1)], 2);
        }

        return curvature;
    }

    private void Row(int area, Span<double> x)
    {
        for (int j = 0; j < p; j++)
        {
            x[j] = data.Basis.Column(j)[area];
        }
    }

    /// <summary>Half the deviance. Its gradient in G is ½Σ(W − W(XQX′ + ee′)W), with the residuals e, and no XQX′ under ML.</summary>
    private double Evaluate(double[] point, double[] gradient)
    {
        work.Cancellation.ThrowIfCancellationRequested();
        AreaBlock.Unpack(point, r, Root);
        Profile();
        double[] residuals = new double[r];
        double[] moments = new double[r * r], half = new double[r * r];
        Array.Clear(slope);
        foreach (int i in data.Sampled)
        {
            Means(i, residuals);
            Spans.MultiplyAdd(residuals, -1, Answers[i], residuals);
            Array.Clear(moments);
            if (IsRestricted)
            {
                CovarianceOfMeans(i, moments);
            }

            AddCrossProduct(residuals, residuals, 1, 1, moments);
            Product(Weights[i], moments, r, half);
            AddProduct(half, Weights[i], r, -1, slope);
            Spans.MultiplyAdd(Weights[i], 1, slope, slope);
        }

        Product(slope, Root, r, half);
        double value = (deviance + (IsRestricted ? logDeterminant : 0)) / 2;

        // Li and Lahiri's (2010) adjustment multiplies the likelihood by A, and so here by |G| = ΠΛₖₖ².
        for (int at = 0; fit == VarianceFit.Adjusted && at < r * r; at += r + 1)
        {
            value -= Math.Log(Root[at] * Root[at]);
            half[at] -= 2 / Root[at];
        }

        AreaBlock.Pack(half, r, gradient);
        return value;
    }

    /// <summary>Finds W, β, Q and the deviance at the present Λ.</summary>
    private void Profile()
    {
        for (int at = 0; at < r * r; at++)
        {
            Covariance[at] = Spans.Dot(Root.AsSpan(at / r * r, r), Root.AsSpan(at % r * r));
        }

        double sum = data.Sampled.Sum(Weigh);
        double[] right = new double[r * p];
        for (int k = 0; k < r; k++)
        {
            for (int l = 0; l < r; l++)
            {
                AddBlock(k, l, right);
            }
        }

        bool isRegular = SmallMatrix.TryInvert(Inverse, new double[r * p], out logDeterminant);
        SmallMatrix.Multiply(Inverse, right, Beta);
        deviance = isRegular ? sum - Spans.Dot(Beta, right) : double.NaN;
    }

    /// <summary>Writes the block of ΣX′WX for two outcomes, and adds their part of ΣX′Wy.</summary>
    private void AddBlock(int k, int l, double[] right)
    {
        double[] w = Array.ConvertAll(Weights, own => own[(k * r) + l]);
        double[] y = Array.ConvertAll(Answers, own => own[l]);
        double[] block = new double[p * p];
        CrossProducts.Weighted(data.Basis.Columns, p, w, block);
        for (int j = 0; j < p; j++)
        {
            int row = (k * p) + j;
            block.AsSpan(j * p, p).CopyTo(Inverse.AsSpan((row * r * p) + (l * p)));
            right[row] += Spans.Dot(data.Basis.Column(j), w, y);
        }
    }

    /// <summary>Finds an area's W, and returns log |G + Ψ| + y′Wy.</summary>
    private double Weigh(int area)
    {
        // An outcome that the area lacks stands apart with a variance of 1, and is then struck out.
        (double[] w, double[] psi) = (Weights[area], data.Sampling[area]);
        bool Has(int k) => area != leftOut && psi[k * (r + 1)] > 0;
        for (int at = 0; at < w.Length; at++)
        {
            (int k, int l) = Math.DivRem(at, r);
            w[at] = Has(k) && Has(l) ? Covariance[at] + psi[at] : k == l ? 1 : 0;
        }

        bool isRegular = SmallMatrix.TryInvert(w, stackalloc double[r], out double own);
        for (int k = 0; k < r; k++)
        {
            w[k * (r + 1)] *= Has(k) ? 1 : 0;
        }

        return isRegular ? own + SmallMatrix.Bilinear(Answers[area], w, Answers[area]) : double.NaN;
    }
}
