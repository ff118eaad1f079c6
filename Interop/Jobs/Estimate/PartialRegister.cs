namespace SaeFast.Jobs;

/// <summary>
/// The sampled areas that a register lacks. They serve the fit of a unit-level model, which needs nothing of their populations, and
/// get no estimates. Their own sample stands in wherever a population is expected.
/// </summary>
internal sealed class PartialRegister
{
    private readonly AreaList list;
    private readonly SurveyTable survey;

    private PartialRegister(AreaList list, SurveyTable survey, bool[] lacks) => (this.list, this.survey, Lacks) = (list, survey, lacks);

    public bool[] Lacks { get; }

    /// <summary>The register's area codes, and after them those that only the survey has, unless those look like slips.</summary>
    public static Levels Codes(AreaTable register, SurveyTable survey)
    {
        Levels sampled = survey.AreaCodes.Levels;
        string[] strays = [.. sampled.Where(code => register.Codes.Find(code) == TextColumn.Missing)];
        HashSet<string> loose = strays is [] ? [] : [.. register.Codes.Select(Labels.Loosen)];
        if (strays.Length == 0 || strays.Length == sampled.Count || strays.Any(code => loose.Contains(Labels.Loosen(code)))
            || strays.Any(Footers.IsFooter) || strays.Concat(register.Codes).Any(Labels.IsShortened))
        {
            return register.Codes;
        }

        Levels all = [];
        foreach ((int code, string text) in register.Codes.Concat(strays).Index())
        {
            _ = all.CodeOf(text, code < register.Codes.Count ? register.Codes.FirstRowOf(code) : 0);
        }

        return all;
    }

    /// <summary>Null if the register has every sampled area.</summary>
    public static PartialRegister? Of(JobRun run, AreaList list, AreaTable register, SurveyTable survey)
    {
        int[] sampled = list.CodesIn(survey.AreaCodes.Levels);
        int[] listed = list.CodesIn(register.Codes);
        bool[] lacks = [.. listed.Select((code, area) => code == TextColumn.Missing && sampled[area] != TextColumn.Missing)];
        string[] names = [.. list.Names.Where((_, area) => lacks[area]).Select(Phrases.Quote)];
        if (names is [])
        {
            return null;
        }

        string fact = $"{register.Source.Name} lacks {Phrases.Count(names.Length, "sampled area")}: {Phrases.List(names)}.";
        if (run.Arguments.Has(SurveyOption.Calibrate) && !run.Arguments.Has(SurveyOption.Totals))
        {
            throw new InputException($"{fact} So its totals are not those that the survey's weights estimate. Give {SurveyOption.Totals}.");
        }

        run.Warn($"{fact} Their units serve the fit only, and they get no estimates.");
        return new(list, survey, lacks);
    }

    /// <summary>Gives those areas the sizes that their weights show, on the scale of the other areas.</summary>
    public double[] WithSizes(double[] sizes)
    {
        (double[] counts, double[] weights) = survey.Tally(list);
        double factor = sizes.Where((_, area) => !Lacks[area]).Sum() / weights.Where((_, area) => !Lacks[area]).Sum();
        return [.. sizes.Select((size, area) => Lacks[area] && !(size > 0)
            ? Math.Max(counts[area] + 1, double.IsFinite(factor) ? factor * weights[area] : 0)
            : size)];
    }

    /// <summary>The covariates, with those areas' sampled units added to the register.</summary>
    public UnitCovariates WithUnits(UnitCovariates covariates, int[] unitAreas)
    {
        int[] units = [.. Enumerable.Range(0, unitAreas.Length).Where(unit => unitAreas[unit] >= 0 && Lacks[unitAreas[unit]])];
        int[] areas = Array.ConvertAll(units, unit => unitAreas[unit]);
        int[]? clusters = covariates.CountedClusters is null
            ? null
            : Array.ConvertAll(units, unit => Math.Max(0, covariates.ClusterCodes![unit]));
        covariates.CountedClusters?.Add(areas, clusters);

        // No result depends on these rows, so any number may stand for a missing one.
        double[] Own(double[] column) => Array.ConvertAll(units, unit => double.IsNaN(column[unit]) ? 1 : column[unit]);
        RegisterPart added = RegisterPart.Wrap(areas, [.. covariates.Raw.Select(Own)], clusters);
        return covariates.Of([.. covariates.Raw], covariates.ClusterCodes, covariates.VarianceFactors, covariates.Register?.Append(added));
    }
}
