namespace SaeFast.Estimators;

/// <summary>
/// The clusters that a survey is split by, in an order that does not depend on that of its rows or
/// areas.
/// </summary>
internal sealed class SampleClusters
{
    private const int FewestMovable = 4;

    /// <summary>A replicate leaves out or weighs down a unit whose weight falls below this share.</summary>
    private const double Lowered = 0.8;

    private readonly PsuIndex psus;

    /// <summary>
    /// The clusters that can be held out, by stratum. The strata of one cluster are joined, as
    /// stratum −1.
    /// </summary>
    private readonly (int Psu, int Stratum)[] movable;

    /// <param name="design">The design.</param>
    /// <param name="data">Its variables.</param>
    public SampleClusters(SurveyDesign design, AreaData[] data)
    {
        AreInferred = design is { ReplicateWeights: not null, Psus.IsClustered: false };
        SurveyDesign labelled = AreInferred
            ? new(design.UnitCount, clusters: ClustersOfReplicates(design), singlePsu: SinglePsuRule.Certainty)
            : design;
        Stage = labelled.Stages[0];
        psus = Stage.Psus;
        RandomShares = new double[design.UnitCount];
        Comparer<int> byContent = ByContent(design, data);

        // What was drawn with certainty adds no error, and is never held out.
        List<(int Psu, int Stratum)> found = [];
        foreach ((int h, Stratum stratum) in Stage.Strata.Index().Where(own => own.Item.Factor > 0))
        {
            IEnumerable<int> own = Enumerable.Range(stratum.FirstPsu, stratum.PsuCount);
            own = stratum.AreUnnamed ? own.OrderBy(psu => psus.UnitsOfPsu(psu)[0], byContent) : own;
            found.AddRange(own.Select(psu => (psu, stratum.PsuCount > 1 ? h : -1)));
            foreach (int unit in psus.UnitsOfStratum(h))
            {
                RandomShares[unit] = 1 - stratum.Fraction;
            }
        }

        movable = [.. found.OrderBy(cluster => cluster.Stratum)];
        if (movable.Length < FewestMovable)
        {
            string need = Invariant($"needs {FewestMovable}, but the survey has {movable.Length}");
            throw AreInferred
                ? Hidden()
                : new(Problem.TooFewUnits, $"A comparison holds out PSUs that were drawn at random, and {need}.");
        }
    }

    /// <summary>The clusters, as the first stage of a design.</summary>
    public Stage Stage { get; }

    /// <summary>Whether the clusters were read from replicate weights, for want of labels.</summary>
    public bool AreInferred { get; }

    /// <summary>For each unit, 1 − f of its stratum. It is 0 in a unit that is never held out.</summary>
    public double[] RandomShares { get; }

    public int MovableCount => movable.Length;

    /// <summary>The refusal of replicate weights whose clusters cannot be read.</summary>
    public static EstimationException Hidden() => new(
        Problem.TooFewUnits,
        "A comparison holds out whole clusters, but the replicate weights do not show them. Name the clusters too.");

    /// <summary>
    /// Each movable cluster's fold. They are shuffled within their stratum and then dealt in turn,
    /// so that every fold is a sample of the same design. An even share of each area would hide the
    /// chance in its mix of strata.
    /// </summary>
    public int[] Deal(int folds, long seed, int repeat)
    {
        RandomStream stream = new(seed, StreamPurpose.Folds, repeat);
        int[] dealt = new int[movable.Length];
        for (int k = 0, first = 0; k < dealt.Length; k++)
        {
            first = movable[k].Stratum == movable[first].Stratum ? first : k;
            int other = first + (int)stream.NextBelow(k - first + 1);
            dealt[k] = dealt[other];
            dealt[other] = k % folds;
        }

        return dealt;
    }

    /// <summary>
    /// Each unit's factor when a fold is held out: 0 in that, and n/(n − held out) in the rest of
    /// the stratum.
    /// </summary>
    public double[] Factors(int[] dealt, int fold)
    {
        double[] factors = Covariates.Ones(RandomShares.Length);
        for (int first = 0, end = 0; first < movable.Length; first = end)
        {
            while (end < movable.Length && movable[end].Stratum == movable[first].Stratum)
            {
                end++;
            }

            int kept = end - first - dealt.AsSpan(first..end).Count(fold);
            for (int k = first; k < end; k++)
            {
                foreach (int unit in psus.UnitsOfPsu(movable[k].Psu))
                {
                    factors[unit] = dealt[k] == fold ? 0 : (double)(end - first) / kept;
                }
            }
        }

        return factors;
    }

    /// <summary>
    /// The units of a PSU go down in the same replicates. The labels follow the order of those
    /// patterns.
    /// </summary>
    private static int[] ClustersOfReplicates(SurveyDesign design)
    {
        (int[] labels, double[] weights) = (new int[design.UnitCount], design.Weights!);
        foreach (double[] replicate in design.ReplicateWeights!)
        {
            // Each label splits in two, and those in use are numbered again.
            int[] numbers = new int[2 * (labels.Max() + 1)];
            for (int unit = 0; unit < labels.Length; unit++)
            {
                labels[unit] = (2 * labels[unit]) + (Math.Abs(replicate[unit]) < Lowered * Math.Abs(weights[unit]) ? 1 : 0);
                numbers[labels[unit]] = 1;
            }

            for (int label = 1; label < numbers.Length; label++)
            {
                numbers[label] += numbers[label - 1];
            }

            labels = Array.ConvertAll(labels, label => numbers[label] - 1);
        }

        return labels;
    }

    private static int[] RanksOf(Areas areas)
    {
        int[] ranks = new int[areas.Count];
        IEnumerable<int> byName = Enumerable.Range(0, areas.Count).OrderBy(areas.Describe, StringComparer.Ordinal);
        foreach ((int rank, int area) in byName.Index())
        {
            ranks[area] = rank;
        }

        return ranks;
    }

    /// <summary>
    /// Orders units by all that the methods see of them, so that those which tie can change places.
    /// </summary>
    private static Comparer<int> ByContent(SurveyDesign design, AreaData[] data)
    {
        int[] ranks = RanksOf(data[0].Areas);
        IEnumerable<Survey> surveys = data.Select(own => own.Samples!.Survey).Select(own => own.Source?.Set.Incomes ?? own);
        double[]?[] all =
        [
            Array.ConvertAll(data[0].Samples!.Survey.AllAreas, area => area < 0 ? -1.0 : ranks[area]),
            .. surveys.SelectMany(survey => (double[]?[])[survey.Answers, survey.Denominators]),
            design.Calibration?.Before ?? design.Weights,
            .. data[0].Units?.Raw ?? [],
            data[0].Samples!.Survey.Source?.Set.HouseholdSizes,
            data[0].Units?.ClusterCodes?.Select(code => (double)code).ToArray(),
            design.Calibration?.Weights,
            data[0].Units?.VarianceFactors,
        ];
        double[][] columns = [.. all.OfType<double[]>()];
        return Comparer<int>.Create((a, b) =>
        {
            int order = 0;
            for (int j = 0; order == 0 && j < columns.Length; j++)
            {
                order = columns[j][a].CompareTo(columns[j][b]);
            }

            return order;
        });
    }
}
