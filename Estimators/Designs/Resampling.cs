namespace SaeFast.Estimators;

/// <summary>A design bootstrap: it draws the factor by which each PSU's weights are multiplied in a replicate.</summary>
internal abstract class Resampling
{
    /// <summary>One for each stage. A unit's factor is the product of its clusters'.</summary>
    public static Resampling[] Of(BootstrapScheme scheme, SurveyDesign design, Areas areas) => scheme == BootstrapScheme.RaoWuYue
        ? [.. design.Stages.Select(stage => new RaoWuYue(stage.Strata))]
        : [new BoothButlerHall(design, areas)];

    /// <summary>Writes the factors. Both spans have one element for each PSU, and <paramref name="scratch"/> may hold anything.</summary>
    public abstract void Draw(RandomStream stream, Span<int> scratch, Span<double> factors);

    /// <summary>
    /// Rao, Wu and Yue (1992): n − 1 draws with replacement from a stratum's n PSUs. A PSU drawn t times gets the factor
    /// 1 − c + c·t·n/(n − 1), where c = √(1 − f), which gives a total its usual variance with the finite population correction.
    /// At a later stage c² is that stage's share of the variance, over the mean square of the factors above it.
    /// </summary>
    private sealed class RaoWuYue(Stratum[] strata) : Resampling
    {
        public override void Draw(RandomStream stream, Span<int> scratch, Span<double> factors)
        {
            scratch.Clear();
            double drift = 0;
            foreach (Stratum stratum in strata)
            {
                int n = stratum.PsuCount;
                Span<int> times = scratch.Slice(stratum.FirstPsu, n);
                Span<double> own = factors.Slice(stratum.FirstPsu, n);
                if (n == 1)
                {
                    // A random sign gives a centred PSU its variance, and one taken as certain has none.
                    own[0] = 1 + (((2 * stream.NextBelow(2)) - 1) * Math.Sqrt(stratum.Spread));
                    drift += (own[0] - 1) * stratum.LoneCentring;
                    continue;
                }

                stream.CountDraws(n - 1, times);
                double spread = Math.Sqrt(stratum.Spread), least = 1 - spread, step = spread * n / (n - 1);
                for (int k = 0; k < times.Length; k++)
                {
                    own[k] = least + (step * times[k]);
                }
            }

            // All PSUs give back what the lone ones took, which centres those on the mean of all.
            if (drift is not 0 and > -1)
            {
                Spans.Scale(factors, 1 / (1 + drift), factors);
            }
        }
    }

    /// <summary>
    /// Booth, Butler and Hall (1994): a new pseudo-population of N units for each replicate, made of whole copies of the sample
    /// and a random part of one more, from which n are drawn without replacement.
    /// </summary>
    private sealed class BoothButlerHall : Resampling
    {
        private readonly long population;

        public BoothButlerHall(SurveyDesign design, Areas areas)
        {
            double[]? weights = design.Calibration?.Before ?? design.Weights;
            if (design.Strata.Length > 1 || design.Psus.PsuCount < design.UnitCount || weights?.Max() > weights?.Min() * (1 + 1e-6))
            {
                throw new EstimationException(
                    Problem.NotSimpleRandom,
                    "The Booth-Butler-Hall bootstrap needs a simple random sample: no strata, no clusters and equal weights.");
            }

            double fraction = design.Strata[0].Fraction;

            // Weights that were scaled down to the sample say nothing of the population.
            double? weightSum = weights?.Sum() is double sum && !(2 * sum < areas.Sizes?.Sum()) ? sum : null;
            double size = fraction > 0 ? design.UnitCount / fraction : weightSum ?? areas.Sizes?.Sum() ?? 0;
            population = (long)Math.Round(Math.Min(size, 1e15));
            if (population < design.UnitCount || (population == design.UnitCount && fraction == 0))
            {
                throw new EstimationException(Problem.NotSimpleRandom, "The Booth-Butler-Hall bootstrap needs the size of the population.");
            }
        }

        public override void Draw(RandomStream stream, Span<int> scratch, Span<double> factors)
        {
            int n = factors.Length;
            long extra = population % n;
            for (int k = 0; k < n; k++)
            {
                scratch[k] = k;
            }

            for (int k = 0; k < extra; k++)
            {
                int other = k + (int)stream.NextBelow(n - k);
                (scratch[k], scratch[other]) = (scratch[other], scratch[k]);
            }

            // A unit's copies are alike, so those already drawn can be taken to be its first ones, and are drawn again if hit.
            factors.Clear();
            for (int drawn = 0; drawn < n;)
            {
                (long copy, long place) = Math.DivRem(stream.NextBelow(population), n);
                int unit = scratch[(int)place];
                if (copy >= factors[unit])
                {
                    factors[unit]++;
                    drawn++;
                }
            }
        }
    }
}
