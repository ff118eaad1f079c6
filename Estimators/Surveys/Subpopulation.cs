namespace SaeFast.Estimators;

/// <summary>
/// The sizes that go with a subpopulation or a ratio. Its means add up by its own size or by the denominator's total, and not by the
/// area's size.
/// </summary>
internal static class Subpopulation
{
    /// <summary>The areas with those sizes, given or estimated, and the survey that serves the target.</summary>
    public static (Areas Areas, Survey Survey) Resolve(Areas areas, Survey survey, Target target)
    {
        ArgumentNullException.ThrowIfNull(areas);
        ArgumentNullException.ThrowIfNull(survey);
        if (survey.Whole is not Survey whole)
        {
            return (areas, survey);
        }

        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(whole.LargestArea, areas.Count, nameof(survey));
        Tally[] tallies = Tallies(survey, whole, areas.Count);
        Tally all = tallies.Aggregate((sum, own) => sum + own);
        bool sizesAreOwn = areas is { GivenBases: null, Sizes: double[] known } && survey.Design.Weights is not null
            && AreOwn(Spans.Sum(known), all);
        double[]? given = sizesAreOwn ? areas.Sizes : areas.GivenBases;
        if (given is null && target == Target.Total)
        {
            return (areas, WithZerosOutside(survey.Numerators ?? survey, whole, areas));
        }

        double[]? sizes = sizesAreOwn ? null : areas.Sizes;
        double[]? bases = given ?? sizes?.Zip(tallies, (size, own) => Expected(size, own, all, tally => tally.Base)).ToArray();
        double[]? counts = survey.Denominators is null ? bases
            : sizes?.Zip(tallies, (size, own) => Expected(size, own, all, tally => tally.Members)).ToArray()
                ?? given?.Select(total => total * all.Members / all.Base).ToArray();
        if (survey.Denominators is not null || given is null)
        {
            // An estimated size must hold the sample, and must not pass it for a census.
            counts = counts?.Select((count, i) => sizes?[i] == tallies[i].Count
                ? tallies[i].Inside
                : Math.Max(count, tallies[i].Inside + 1)).ToArray();
        }

        Finding[] findings = sizesAreOwn
            ? [new(Problem.Substitution, "The sizes match the subpopulation or the denominator, so they are taken as its own.")]
            : [];
        return (areas.Resized(counts, bases, areEstimated: given is null, findings), survey);
    }

    /// <summary>Whether a sum of sizes is near the weights of the subpopulation, and clearly nearer than to those of all units.</summary>
    private static bool AreOwn(double size, Tally all)
    {
        (double toOwn, double toAll) = (Math.Abs(Math.Log(all.Base / size)), Math.Abs(Math.Log(all.Weight / size)));
        return toOwn < Math.Log(1.25) && toAll > Math.Log(1.1) + toOwn;
    }

    /// <summary>
    /// The area's n units as they are, and its other N − n at a mean between the area's own and that of all areas. That one counts as
    /// much as a sample with one member in it.
    /// </summary>
    private static double Expected(double size, Tally own, Tally all, Func<Tally, double> sum)
    {
        (double mean, double prior) = (own.Count > 0 ? sum(own) / own.Weight : 0, all.Weight / all.Members);
        double shrunk = ((own.Count * mean) + (prior * sum(all) / all.Weight)) / (own.Count + prior);
        return (own.Count * mean) + (Math.Max(0, size - own.Count) * shrunk);
    }

    /// <summary>
    /// Without its size, a subpopulation's total is the area's total of answers that are 0 outside it. The error in its share of the area
    /// is then part of every method's own.
    /// </summary>
    private static Survey WithZerosOutside(Survey survey, Survey whole, Areas areas)
    {
        AreaSamples inside = new(survey, areas);
        Survey filled = PopulationWeights.Filled(inside);
        double[] answers = [.. filled.Answers.Select((answer, unit) => survey.AllAreas[unit] == Survey.NoArea ? 0 : answer)];
        double[] shares = [.. Tallies(survey, whole, areas.Count).Select(own => own.Base / own.Weight)];
        return new(survey.Design, whole.AllAreas, answers)
        {
            Name = survey.Name,
            Counts = inside.Direct.SampleSizes,
            BlankCount = survey.BlankCount,
            Shared = survey.Shared?.Times(shares),
            Source = survey.Source,
        };
    }

    private static Tally[] Tallies(Survey survey, Survey whole, int areaCount)
    {
        Tally[] tallies = new Tally[areaCount];
        for (int unit = 0; unit < whole.AllAreas.Length; unit++)
        {
            (int area, double w) = (whole.AllAreas[unit], survey.Design.Weights?[unit] ?? 1);
            bool isInside = survey.AllAreas[unit] != Survey.NoArea;
            double x = !isInside ? 0 : survey.Denominators?[unit] ?? 1;
            if (area != Survey.NoArea && w != 0 && !double.IsNaN(x))
            {
                tallies[area] += new Tally(1, isInside ? 1 : 0, w, x != 0 ? w : 0, w * x);
            }
        }

        return tallies;
    }

    /// <summary>The sampled units, those inside, and the sums of w, of w where there is a denominator, and of wx.</summary>
    private readonly record struct Tally(int Count, int Inside, double Weight, double Members, double Base)
    {
        public static Tally operator +(Tally a, Tally b) =>
            new(a.Count + b.Count, a.Inside + b.Inside, a.Weight + b.Weight, a.Members + b.Members, a.Base + b.Base);
    }
}
