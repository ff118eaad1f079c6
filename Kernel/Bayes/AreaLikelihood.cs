using static SaeFast.Kernel.Elementwise;

namespace SaeFast.Kernel;

/// <summary>How an area's value θ follows from its predictor η, and how the area's datum y is distributed about it.</summary>
internal enum LikelihoodForm
{
    /// <summary>θ = η, and y is normal, as it is under the next three.</summary>
    Identity,

    Log,

    Logit,

    /// <summary>η = log(θ/(θ + c)), which must be negative.</summary>
    LogShare,

    /// <summary>θ = c·exp η, and y is a Poisson count.</summary>
    Poisson,
}

/// <summary>The areas' own log-likelihoods, each a function of one predictor.</summary>
/// <param name="Form">Their form.</param>
/// <param name="Data">y, which is 0 where there is none.</param>
/// <param name="Precisions">1/ψ, or 1 for a count. It is 0 where there is no datum.</param>
/// <param name="Exposures">c, which is 1 where the form has none.</param>
internal sealed record AreaLikelihood(LikelihoodForm Form, double[] Data, double[] Precisions, double[] Exposures)
{
    /// <summary>Writes each area's θ, its log-likelihood less a constant, and that one's slope in η.</summary>
    public void Evaluate(ReadOnlySpan<double> predictors, Span<double> values, Span<double> logs, Span<double> slopes) =>
        Sum(new Step(this, predictors, values, logs, slopes), Data.Length);

    /// <summary>θ in one area.</summary>
    public double ValueAt(int area, double predictor) => Form switch
    {
        LikelihoodForm.Identity => predictor,
        LikelihoodForm.Logit => 1 / (1 + Math.Exp(-predictor)),
        LikelihoodForm.LogShare => predictor < 0 ? Exposures[area] / (Math.Exp(-predictor) - 1) : double.NaN,
        _ => Exposures[area] * Math.Exp(predictor),
    };

    private readonly ref struct Step(
        AreaLikelihood own, ReadOnlySpan<double> predictors, Span<double> values, Span<double> logs, Span<double> slopes) : IElementStep
    {
        // No value may pass 1e65 times its exposure, so that its fourth power exists.
        private const double Largest = 150, Impossible = -1e280;

        private readonly LikelihoodForm form = own.Form;
        private readonly ref double y0 = ref Start(own.Data, own.Data.Length), w0 = ref Start(own.Precisions, own.Data.Length);
        private readonly ref double c0 = ref Start(own.Exposures, own.Data.Length), eta0 = ref Start(predictors, own.Data.Length);
        private readonly ref double value0 = ref Start(values, own.Data.Length), log0 = ref Start(logs, own.Data.Length);
        private readonly ref double slope0 = ref Start(slopes, own.Data.Length);

        [MethodImpl(AggressiveInlining)]
        public V At<V>(nint i)
            where V : unmanaged, ILanes<V>
        {
            V eta = V.Load(in eta0, i), y = V.Load(in y0, i), w = V.Load(in w0, i), c = V.Load(in c0, i);
            V power = VectorMath.Exp(V.Max(-Largest, V.Min(Largest, eta))), value = c * power, rate = value;
            if (form == LikelihoodForm.Identity)
            {
                value = eta;
                rate = 1.0;
            }
            else if (form is LikelihoodForm.Logit or LikelihoodForm.LogShare)
            {
                V divisor = 1.0 / (form == LikelihoodForm.Logit ? 1.0 + power : V.Max(1e-12, 1.0 - power));
                value *= divisor;
                rate = value * divisor;
            }

            V gap = y - value, log = form == LikelihoodForm.Poisson ? w * ((y * eta) - value) : -0.5 * w * gap * gap;
            V.Store(value, ref value0, i);
            V.Store(form == LikelihoodForm.LogShare ? V.IfLess(eta, 0.0, log, Impossible) : log, ref log0, i);
            V.Store(w * gap * (form == LikelihoodForm.Poisson ? 1.0 : rate), ref slope0, i);
            return default;
        }
    }
}
