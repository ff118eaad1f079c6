namespace SaeFast.Estimators;

/// <summary>One variable of a survey: each unit's area and answer, under a design.</summary>
/// <remarks>A unit with no answer, no area or weight 0 stays in the design, and counts in no area's sample.</remarks>
public sealed class Survey
{
    /// <summary>The area of a unit that belongs to none.</summary>
    public const int NoArea = -1;

    /// <summary>Takes one area and one answer for each unit of the design.</summary>
    /// <param name="design">How the units were drawn.</param>
    /// <param name="areas">The index of each unit's area, or <see cref="NoArea"/>.</param>
    /// <param name="answers">Each unit's value, or NaN. If all are 0 or 1, their mean is a proportion.</param>
    public Survey(SurveyDesign design, IReadOnlyList<int> areas, IReadOnlyList<double> answers)
    {
        ArgumentNullException.ThrowIfNull(design);
        Design = design;
        int[] unitAreas = UnitAreas = Guard.Copy(areas, design.UnitCount);
        AllAreas = unitAreas;
        double[] values = Answers = Guard.Copy(answers, design.UnitCount);
        double[]? weights = design.Weights;
        int largestArea = NoArea;
        bool binary = true;
        for (int k = 0; k < values.Length; k++)
        {
            double answer = values[k];
            ArgumentOutOfRangeException.ThrowIfLessThan(unitAreas[k], NoArea, nameof(areas));
            if (Math.Abs(answer) > Guard.Largest)
            {
                throw new EstimationException(Problem.BadAnswer, $"An answer {Guard.FaultOf(answer)}.") { Unit = k };
            }

            largestArea = Math.Max(largestArea, unitAreas[k]);
            if (double.IsNaN(answer) || (weights is not null && weights[k] == 0))
            {
                AllAreas = AllAreas == unitAreas ? [.. unitAreas] : AllAreas;
                BlankCount += unitAreas[k] != NoArea && weights?[k] != 0 ? 1 : 0;
                unitAreas[k] = NoArea;
            }

            binary = binary && (unitAreas[k] == NoArea || answer is 0 or 1);
        }

        (LargestArea, IsBinary) = (largestArea, binary);
    }

    /// <summary>What a joint model's parameters call this variable.</summary>
    public string? Name { get; init; }

    /// <summary>Each unit's x, if the target is the ratio Σwy/Σwx.</summary>
    internal double[]? Denominators { get; init; }

    /// <summary>The survey of all units' own answers, if this one is of a subpopulation or a ratio.</summary>
    internal Survey? Whole { get; init; }

    /// <summary>Each area's number of units with an answer, where that is not the number of those that count.</summary>
    internal int[]? Counts { get; init; }

    internal SurveyDesign Design { get; }

    /// <summary>Each unit's area, whether it counts there or not.</summary>
    internal int[] AllAreas { get; }

    /// <summary>The area that each unit counts in, which is none for a unit with no answer or no weight.</summary>
    internal int[] UnitAreas { get; }

    internal double[] Answers { get; private set; }

    internal int LargestArea { get; }

    internal bool IsBinary { get; set; }

    /// <summary>The number of units that have an area and a weight, but no answer.</summary>
    internal int BlankCount { get; init; }

    /// <summary>The areas' weighted means, where the answers were made from them and would give them back with rounding.</summary>
    internal double[]? Means { get; set; }

    /// <summary>For a ratio, the survey of its numerators alone.</summary>
    internal Survey? Numerators { get; private init; }

    internal SharedErrors? Shared { get; init; }

    /// <summary>The incomes and the indicator that the answers stand for, if they do.</summary>
    internal (IndicatorSet Set, int Index)? Source { get; init; }

    /// <summary>Whether each unit is in the subpopulation, with an area or without.</summary>
    private bool[]? Inside { get; init; }

    /// <summary>The survey of a subpopulation. The other units stay in the design, and count in no area.</summary>
    /// <param name="inside">Whether each unit belongs to it.</param>
    public Survey Within(IReadOnlyList<bool> inside)
    {
        Guard.That(Source is null && Denominators is null, inside, "chosen before indicators and denominators", nameof(inside));
        int[] areas = [.. AllAreas.Zip(Guard.Copy(inside, Design.UnitCount), (area, isInside) => isInside ? area : NoArea)];
        return new(Design, areas, Answers)
        {
            Name = Name,
            Whole = Whole ?? this,
            Inside = [.. inside.Select((isInside, unit) => isInside && Inside?[unit] != false)],
        };
    }

    /// <summary>The survey of the ratio of the answers' total to that of some denominators.</summary>
    /// <param name="denominators">Each unit's value, or NaN. An area whose total of them is 0 has no ratio.</param>
    public Survey Over(IReadOnlyList<double> denominators)
    {
        Guard.That(Source is null && Denominators is null, denominators, "those of plain answers", nameof(denominators));
        double[] x = new Survey(Design, AllAreas, denominators).Answers;
        (double[] tops, double[] bottoms) = (new double[LargestArea + 1], new double[LargestArea + 1]);
        (int[] counts, bool areShares) = (new int[tops.Length], true);
        for (int unit = 0; unit < x.Length; unit++)
        {
            if (UnitAreas[unit] is int area and not NoArea && !double.IsNaN(x[unit]))
            {
                (double w, double y) = (Design.Weights?[unit] ?? 1, Answers[unit]);
                (tops[area], bottoms[area], counts[area]) = (tops[area] + (w * y), bottoms[area] + (w * x[unit]), counts[area] + 1);
                areShares &= y >= 0 && y <= x[unit] && double.IsInteger(y) && double.IsInteger(x[unit]);
            }
        }

        bool Counts(int unit) => UnitAreas[unit] != NoArea && !double.IsNaN(x[unit]) && bottoms[UnitAreas[unit]] != 0;
        return new(Design, AllAreas, [.. Answers.Select((y, unit) => Counts(unit) ? y : double.NaN)])
        {
            Name = Name,
            Whole = Whole ?? this,
            Denominators = x,
            Counts = counts,
            Means = [.. tops.Zip(bottoms, (top, bottom) => top / bottom)],
            IsBinary = areShares,
            BlankCount = BlankCount,
            Numerators = this,
        };
    }

    /// <summary>The same target with some groups for its areas.</summary>
    /// <param name="groups">The groups.</param>
    /// <param name="areas">The areas.</param>
    /// <param name="mayTakeAll">Whether a group of everything may hold the units that have no area.</param>
    internal Survey Grouped(AreaGroups groups, Areas areas, bool mayTakeAll = true)
    {
        if (Source is var (set, index))
        {
            return set.Grouped(groups, areas).SurveyOf(index, Name);
        }

        if (Whole is not null)
        {
            return Numerators?.Grouped(groups, areas, mayTakeAll).Over(Denominators!)
                ?? Whole.Grouped(groups, areas, mayTakeAll).Within(Inside!);
        }

        int outside = groups.IsWhole && mayTakeAll && areas.FitOnly is null ? 0 : NoArea;
        int[] ofAreas = [outside, .. groups.OfAreas.Select((group, area) => areas.IsPublished(area) ? group : NoArea)];
        int[] ofUnits = GC.AllocateUninitializedArray<int>(AllAreas.Length);
        for (int unit = 0; unit < ofUnits.Length; unit++)
        {
            ofUnits[unit] = ofAreas[AllAreas[unit] - NoArea];
        }

        return new(Design, ofUnits, Answers) { Name = Name };
    }

    /// <summary>The same units with other values, such as residuals, which are not copied.</summary>
    internal Survey WithValues(double[] values)
    {
        Survey other = (Survey)MemberwiseClone();
        (other.Answers, other.IsBinary, other.Means) = (values, false, null);
        return other;
    }
}
