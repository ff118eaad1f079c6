namespace SaeFast.Jobs;

/// <summary>A column of groups in the survey and the register, with the groups' sizes and covariate totals in each area.</summary>
internal sealed class Grouping
{
    private readonly Selection.Field inSurvey;
    private readonly AreaTable register;
    private readonly Term sizes, totals;

    public Grouping(Arguments given, Option<string> option, Term[] terms, SurveyTable survey, AreaTable register)
    {
        (inSurvey, this.register) = (survey.Selection.Text(given, option)!, register);
        _ = register.Source.Find(given.Get(option), option);
        Variable group = new(given.Get(option), new Expression.Reference(given.Get(option)), IsFactor: true);
        if (terms is not [Term covariate] || covariate.Variables.Any(variable => register.Bind(variable).IsFactor))
        {
            throw new InputException($"With {option}, a ratio estimator takes exactly one covariate, which is a number, as in y ~ x.");
        }

        (sizes, totals) = (new Term([group]), new Term([.. covariate.Variables, group]));
        register.Supply(sizes);
        register.Supply(totals);
    }

    public GroupedPopulation Join(AreaList areas)
    {
        (Levels known, TextColumn sampled) = (register.Totals[sizes].Factors[0].Field.Text.Levels, inSurvey.Complete("a group").Text);
        (int[] ranks, string[] names, double[] counts) =
            (known.Ranks(), [.. known.Sorted().Select(code => known[code])], register.Counts(areas));
        int[] groups = [.. sampled.Levels.Select((level, code) => known.Find(level) is int found and >= 0
            ? ranks[found]
            : throw inSurvey.Fault(
                sampled.Levels.FirstRowOf(code), $"{register.Source.Name} has no unit in this group. Write them alike."))];
        double[][] Sums(Term term) =>
            [.. names.Select(name => register.Means(term, _ => name, areas).Zip(counts, (mean, count) => mean * count).ToArray())];
        return new GroupedPopulation(sampled.Recode(groups), Sums(sizes), Sums(totals), names);
    }
}
