using static SaeFast.Kernel.TinyMatrix;

namespace SaeFast.Estimators;

/// <summary>REML for r outcomes whose area effects have the covariance G = ΛΛ′, in time linear in the number of areas.</summary>
/// <remarks>
/// In each area W = (G + Ψ)⁻¹ over the outcomes that it has. The search works on each outcome's first residuals, over their spread.
/// </remarks>
internal sealed class MultivariateFit
{
    private readonly AreaData[] outcomes;
    private readonly int r, p, areas;
    private readonly OrthogonalBasis basis;
    private readonly double[] scales, root, covariance, beta, inverse;
    private readonly double[][] sampling, answers, weights;
    private readonly Convergence convergence;
    private double deviance, logDeterminant;

    public MultivariateFit(AreaData[] outcomes, double[][] sampling, Work work)
    {
        (this.outcomes, this.sampling, r, areas) = (outcomes, sampling, outcomes.Length, sampling.Length);
        (basis, p) = (outcomes[0].Synthetic.Regression.Basis, outcomes[0].Synthetic.Regression.Basis.ColumnCount);
        (root, covariance, beta, inverse) = (new double[r * r], new double[r * r], new double[r * p], new double[r * r * p * p]);
        SyntheticFit[] fits = Array.ConvertAll(outcomes, data => data.Synthetic);
        scales = Array.ConvertAll(fits, fit => Math.Sqrt(
            fit.Direct.Select((h, i) => Math.Pow(h - fit.Values[i], 2) + fit.Smoothed[i]).Where(double.IsFinite).Order()
                .ElementAt(fit.SampledCount / 2)));
        answers = [.. sampling.Select((_, i) =>
            fits.Select((fit, k) => fit.IsSampled(i) ? (fit.Direct[i] - fit.Values[i]) / scales[k] : 0).ToArray())];
        weights = Array.ConvertAll(sampling, _ => new double[r * r]);
        foreach (double[] matrix in sampling)
        {
            for (int at = 0; at < matrix.Length; at++)
            {
                matrix[at] /= scales[at / r] * scales[at % r];
            }
        }

        double[] point = new double[AreaBlock.ParameterCount(r)];
        AreaBlock.Pack(Diagonal(r, 0.7), r, point);
        (bool converged, int evaluations) = QuasiNewton.Minimise(
            (entries, gradient) => Evaluate(entries, gradient, work), point, Diagonal(point.Length, 1.0 / areas));
        convergence = new Convergence(converged, evaluations, AreaBlock.Snap(root, r));
        deviance = Profile();
        if (double.IsNaN(deviance))
        {
            throw new EstimationException(Problem.Collinear, "The covariates are too nearly collinear for a joint model.");
        }
    }

    public void Describe(Estimation run)
    {
        Covariates covariates = run.Data.Areas.Covariates;
        run.Coefficients = [.. outcomes.SelectMany((data, k) =>
        {
            double[] own = [.. Enumerable.Range(0, p * p)
                .Select(at => scales[k] * scales[k] * inverse[(((k * p) + (at / p)) * r * p) + (k * p) + (at % p)])];
            return Coefficient.Of(basis, [.. beta.Skip(k * p).Take(p).Select(value => value * scales[k])], own, covariates)
                .Zip(Coefficient.Of(data.Synthetic.Regression, covariates), (rest, first) =>
                    new Coefficient(
                        $"{JointOutcomes.NameOf(outcomes, k)}:{first.Name}", first.Estimate + rest.Estimate, rest.StandardError));
        })];
        for (int at = 0; at < r * r; at += at % r == at / r ? r - (at % r) : 1)
        {
            (string row, string column) = (JointOutcomes.NameOf(outcomes, at / r), JointOutcomes.NameOf(outcomes, at % r));
            run.Parameters[at / r == at % r ? $"variance[{row}]" : $"covariance[{column}, {row}]"] =
                covariance[at] * scales[at / r] * scales[at % r];
        }

        int count = outcomes.Sum(data => data.Direct.SampledCount), parameters = (r * p) + AreaBlock.ParameterCount(r);
        double full = deviance - logDeterminant + outcomes.Zip(scales, (data, scale) =>
            data.Direct.SampledCount * Math.Log(Math.Tau * scale * scale)).Sum();
        run.Parameters["log_likelihood"] = -(full + logDeterminant - (p * scales.Sum(scale => Math.Log(Math.Tau * scale * scale)))) / 2;
        (run.Parameters["aic"], run.Parameters["bic"]) = (full + (2 * parameters), full + (Math.Log(count) * parameters));
        run.Convergence = convergence;
        if (convergence.OnBoundary)
        {
            run.Warn(Problem.SingularEffects,
                "The area effects' covariance is on its boundary: a variance is estimated at zero, or a correlation at 1 or -1.");
        }

        if (!convergence.Converged)
        {
            run.Warn(Problem.NotConverged, "The search for the area effects' covariance did not converge.");
        }
    }

    /// <summary>
    /// With B = I − GW, C = XQX′ and J the inverse information of G's entries, the MSE is the diagonal of
    /// BG + B(C + 2ΣJₐᵦEₐWEᵦ)B′ (Datta, Day and Basawa 1999). Eₐ is the derivative of G in an entry.
    /// </summary>
    public void Predict(Estimation run, int k, bool fixedOnly)
    {
        double[] uncertainty = InverseInformation(), residuals = new double[r], fitted = new double[r * r], pulls = new double[r];
        ReadOnlySpan<double> own = covariance.AsSpan(k * r, r);
        for (int i = 0; i < areas; i++)
        {
            double mean = Fitted(i, residuals, fitted, k);
            Product(weights[i], own, r, pulls);
            run.Estimates[i] = outcomes[k].Synthetic.Values[i] + (scales[k] * (mean + (fixedOnly ? 0 : Spans.Dot(pulls, residuals))));
            run.Weights[i] = fixedOnly ? 0 : pulls[k];
            double mse = own[k] + fitted[(k * r) + k] - (2 * Spans.Dot(pulls, fitted.AsSpan(k * r)));
            if (!fixedOnly)
            {
                for (int at = 0; at < uncertainty.Length; at++)
                {
                    fitted[(at / (r * r * r) * r) + (at % r)] += 2 * uncertainty[at] * weights[i][at / r % (r * r)];
                }

                Spans.Scale(pulls, -1, pulls);
                pulls[k] += 1;
                mse = Spans.Dot(pulls, own) + SmallMatrix.Bilinear(pulls, fitted, pulls);
            }

            run.Mse[i] = run.MseMethod == MseMethod.None ? double.NaN : mse * scales[k] * scales[k];
        }
    }

    /// <summary>J, for every ordered pair of cells of G. Two outcomes that no area has together give their entry no information.</summary>
    private double[] InverseInformation()
    {
        int size = AreaBlock.ParameterCount(r), cells = r * r;
        int Entry(int cell) => AreaBlock.ParameterCount(Math.Max(cell / r, cell % r)) + Math.Min(cell / r, cell % r);
        double[] information = new double[size * size], half = Diagonal(size, 1), result = new double[size * size];
        for (int at = 0; at < cells * cells; at++)
        {
            (int a, int b) = (at / cells, at % cells);
            information[(Entry(a) * size) + Entry(b)] += weights.Sum(w => w[(a % r * r) + (b / r)] * w[(b % r * r) + (a / r)]) / 2;
        }

        _ = Factor(information, [.. Enumerable.Range(0, size).Select(j => 1e-12 * information[(j * size) + j])]);
        SolveLower(information, size, half);
        CrossProduct(half, half, size, result);
        return [.. Enumerable.Range(0, cells * cells).Select(at => result[(Entry(at / cells) * size) + Entry(at % cells)])];
    }

    /// <summary>Writes an area's residuals and its XQX′, and returns one outcome's x′β.</summary>
    private double Fitted(int area, double[] residuals, double[] fitted, int outcome)
    {
        Span<double> x = stackalloc double[p], half = stackalloc double[r * r * p];
        for (int j = 0; j < p; j++)
        {
            x[j] = basis.Column(j)[area];
        }

        Product(beta, x, p, residuals);
        double mean = residuals[outcome];
        Spans.MultiplyAdd(residuals, -1, answers[area], residuals);
        Product(inverse, x, p, half);
        for (int k = 0; k < r; k++)
        {
            CrossProduct(x, half.Slice(k * p * r, p * r), p, fitted.AsSpan(k * r, r));
        }

        return mean;
    }

    /// <summary>Half the deviance. Its gradient in G is ½Σ(W − W(XQX′ + ee′)W), with the residuals e.</summary>
    private double Evaluate(double[] point, double[] gradient, Work work)
    {
        work.Cancellation.ThrowIfCancellationRequested();
        AreaBlock.Unpack(point, r, root);
        deviance = Profile();
        double[] slope = new double[r * r], residuals = new double[r], fitted = new double[r * r], half = new double[r * r];
        for (int i = 0; i < areas; i++)
        {
            _ = Fitted(i, residuals, fitted, 0);
            AddCrossProduct(residuals, residuals, 1, 1, fitted);
            Product(weights[i], fitted, r, half);
            AddProduct(half, weights[i], r, -1, slope);
            Spans.MultiplyAdd(weights[i], 1, slope, slope);
        }

        Product(slope, root, r, half);
        AreaBlock.Pack(half, r, gradient);
        return deviance / 2;
    }

    /// <summary>Finds W, β and Q at the present Λ, and returns the restricted deviance less a constant.</summary>
    private double Profile()
    {
        for (int at = 0; at < r * r; at++)
        {
            covariance[at] = Spans.Dot(root.AsSpan(at / r * r, r), root.AsSpan(at % r * r));
        }

        double[] right = new double[r * p], column = new double[areas], block = new double[p * p];
        double sum = Enumerable.Range(0, areas).Sum(Weigh);
        for (int at = 0; at < r * r; at++)
        {
            for (int i = 0; i < areas; i++)
            {
                column[i] = weights[i][at];
            }

            CrossProducts.Weighted(basis.Columns, p, column, block);
            double[] y = Array.ConvertAll(answers, own => own[at % r]);
            for (int j = 0; j < p; j++)
            {
                block.AsSpan(j * p, p).CopyTo(inverse.AsSpan((((at / r * p) + j) * r * p) + (at % r * p)));
                right[(at / r * p) + j] += Spans.Dot(basis.Column(j), column, y);
            }
        }

        bool regular = SmallMatrix.TryInvert(inverse, new double[r * p], out logDeterminant);
        SmallMatrix.Multiply(inverse, right, beta);
        return regular ? sum + logDeterminant - Spans.Dot(beta, right) : double.NaN;
    }

    /// <summary>Finds an area's W, and returns log |G + Ψ| + y′Wy.</summary>
    private double Weigh(int area)
    {
        (double[] w, double[] psi) = (weights[area], sampling[area]);
        bool IsObserved(int at) => psi[at / r * (r + 1)] > 0 && psi[at % r * (r + 1)] > 0;
        for (int at = 0; at < w.Length; at++)
        {
            w[at] = IsObserved(at) ? covariance[at] + psi[at] : at / r == at % r ? 1 : 0;
        }

        bool regular = SmallMatrix.TryInvert(w, stackalloc double[r], out double own);
        for (int at = 0; at < w.Length; at++)
        {
            w[at] = IsObserved(at) ? w[at] : 0;
        }

        return regular ? own + SmallMatrix.Bilinear(answers[area], w, answers[area]) : double.NaN;
    }
}
