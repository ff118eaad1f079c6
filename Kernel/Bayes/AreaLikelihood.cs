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

    /// <summary>θ = c·exp η, and wy is a Poisson count with the mean wθ.</summary>
    Poisson,

    /// <summary>θ = exp η, and y has a gamma distribution with the variance θ²/w.</summary>
    Gamma,

    /// <summary>η is the log odds of θ, and wy is a binomial count among w.</summary>
    Binomial,

    /// <summary>The same count, with θ = sin² η. It stops at 0 and 1.</summary>
    ArcsineBinomial,
}

/// <summary>The areas' own log-likelihoods, each a function of one predictor.</summary>
/// <param name="Form">Their form.</param>
/// <param name="Data">y, which is 0 where there is none.</param>
/// <param name="Precisions">w: 1/ψ, or an effective sample size. It is 0 where there is no datum.</param>
/// <param name="Exposures">c, which is 1 where the form has none.</param>
internal sealed record AreaLikelihood(LikelihoodForm Form, double[] Data, double[] Precisions, double[] Exposures)
{
    /// <summary>Where the values that are written stop, which is 1 for a proportion.</summary>
    public double Ceiling { get; init; } = double.MaxValue;

    /// <summary>Writes each area's θ, its log-likelihood less a constant, and that one's slope in η.</summary>
    public void Evaluate(ReadOnlySpan<double> predictors, Span<double> values, Span<double> logs, Span<double> slopes) =>
        Sum(new Step(this, predictors, values, logs, slopes), Data.Length);

    /// <summary>θ in one area.</summary>
    public double ValueAt(int area, double predictor) => Form switch
    {
        LikelihoodForm.Identity => predictor,
        LikelihoodForm.Logit or LikelihoodForm.Binomial => 1 / (1 + Math.Exp(-predictor)),
        LikelihoodForm.LogShare => predictor < 0 ? Exposures[area] / (Math.Exp(-predictor) - 1) : double.NaN,
        LikelihoodForm.ArcsineBinomial => Math.Pow(Math.Sin(Math.Clamp(predictor, 0, Math.PI / 2)), 2),
        _ => Math.Min(Ceiling, Exposures[area] * Math.Exp(predictor)),
    };

    /// <summary>The variance of an area's datum at this θ, times w.</summary>
    public double UnitVariance(double value) => Form switch
    {
        LikelihoodForm.Poisson => value,
        LikelihoodForm.Gamma => value * value,
        LikelihoodForm.Binomial or LikelihoodForm.ArcsineBinomial => value * (1 - value),
        _ => 1,
    };

    /// <summary>A predictor near an area's peak, and the likelihood's curvature there. Both are finite even for a count of 0.</summary>
    public (double Predictor, double Precision) Peak(int area)
    {
        (double y, double c, double w) = (Data[area], Exposures[area], Precisions[area]);

        // A normal datum is kept half a standard error from the ends of its range, and a count gets half a case.
        double margin = 0.5 / Math.Sqrt(w);
        double value = Math.Max(y, margin);
        double share = Math.Clamp(y, Math.Min(margin, 0.25), 1 - Math.Min(margin, 0.25));
        (double yes, double no) = ((w * y) + 0.5, (w * (1 - y)) + 0.5);
        return w == 0 ? (0, 0) : Form switch
        {
            LikelihoodForm.Identity => (y, w),
            LikelihoodForm.Log => (Math.Log(value), w * value * value),
            LikelihoodForm.Logit => (Math.Log(share / (1 - share)), w * Math.Pow(share * (1 - share), 2)),
            LikelihoodForm.LogShare => (Math.Log(value / (value + c)), w * Math.Pow(value * (value + c) / c, 2)),
            LikelihoodForm.Poisson => (Math.Log(yes / (w * c)), yes),
            LikelihoodForm.Gamma => (Math.Log(y), w),
            LikelihoodForm.Binomial => (Math.Log(yes / no), yes * no / (yes + no)),
            _ => (Math.Atan(Math.Sqrt(yes / no)), 4 * w),
        };
    }

    private readonly ref struct Step(
        AreaLikelihood own, ReadOnlySpan<double> predictors, Span<double> values, Span<double> logs, Span<double> slopes) : IElementStep
    {
        // No value may pass 1e65 times its exposure, so that its fourth power exists.
        private const double Largest = 150, Impossible = -1e280;

        private readonly LikelihoodForm form = own.Form;
        private readonly double ceiling = own.Ceiling;
        private readonly ref double y0 = ref Start(own.Data, own.Data.Length), w0 = ref Start(own.Precisions, own.Data.Length);
        private readonly ref double c0 = ref Start(own.Exposures, own.Data.Length), eta0 = ref Start(predictors, own.Data.Length);
        private readonly ref double value0 = ref Start(values, own.Data.Length), log0 = ref Start(logs, own.Data.Length);
        private readonly ref double slope0 = ref Start(slopes, own.Data.Length);

        [MethodImpl(AggressiveInlining)]
        public V At<V>(nint i)
            where V : unmanaged, ILanes<V>
        {
            V eta = V.Load(in eta0, i), y = V.Load(in y0, i), w = V.Load(in w0, i), c = V.Load(in c0, i);
            (V value, V log, V slope) = form >= LikelihoodForm.Gamma ? OfEffectiveSample(form, eta, y, w) : default;
            if (form < LikelihoodForm.Gamma)
            {
                V power = VectorMath.Exp(V.Max(-Largest, V.Min(Largest, eta)));
                V rate = value = c * power;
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

                V gap = y - value;
                log = form == LikelihoodForm.Poisson ? (y * eta) - value : -0.5 * gap * gap;
                slope = form == LikelihoodForm.Poisson ? gap : gap * rate;
            }

            V.Store(V.Min(value, ceiling), ref value0, i);
            V.Store(form == LikelihoodForm.LogShare ? V.IfLess(eta, 0.0, w * log, Impossible) : w * log, ref log0, i);
            V.Store(w * slope, ref slope0, i);
            return default;
        }

        /// <summary>θ, and for one unit of w the quasi-likelihood (Wedderburn 1974) and its slope.</summary>
        [MethodImpl(Simd.Hot)]
        private static (V Value, V Log, V Slope) OfEffectiveSample<V>(LikelihoodForm form, V eta, V y, V w)
            where V : unmanaged, ILanes<V>
        {
            if (form == LikelihoodForm.ArcsineBinomial)
            {
                V edge = 0.1 / V.Sqrt(V.Max(w, 0.1));
                (V ofYes, V yesSlope) = LogSquaredSine(eta, edge);
                (V ofNo, V noSlope) = LogSquaredSine((Math.PI / 2) - eta, edge);
                V sine = VectorMath.SinCos(V.Max(0.0, V.Min(Math.PI / 2, eta)), out _);
                return (sine * sine, (y * ofYes) + ((1.0 - y) * ofNo), (y * yesSlope) - ((1.0 - y) * noSlope));
            }

            V bounded = V.Max(-Largest, V.Min(Largest, eta));
            V power = VectorMath.Exp(bounded);
            if (form == LikelihoodForm.Gamma)
            {
                V ratio = y / power;
                return (power, 0.0 - ratio - eta, ratio - 1.0);
            }

            V share = power / (1.0 + power);
            return (share, (y * eta) - VectorMath.Log(1.0 + power) - V.Max(0.0, eta - bounded), y - share);
        }

        /// <summary>
        /// log sin² η and its slope. Below the edge, where a hundredth of a case is expected, it follows its tangent and so stays finite.
        /// </summary>
        [MethodImpl(Simd.Hot)]
        private static (V Log, V Slope) LogSquaredSine<V>(V eta, V edge)
            where V : unmanaged, ILanes<V>
        {
            V sine = VectorMath.SinCos(V.Max(edge, V.Min(Math.PI / 2, eta)), out V cosine);
            V slope = 2.0 * cosine / sine;
            return (V.MultiplyAdd(slope, V.Min(0.0, eta - edge), 2.0 * VectorMath.Log(sine)), slope);
        }
    }
}
