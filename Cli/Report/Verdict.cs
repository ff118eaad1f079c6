namespace SaeFast.Cli;

/// <summary>The opening of a report or a workbook: what was run, what to publish, and what to beware of.</summary>
internal sealed class Verdict(JobResult result)
{
    private const int Few = 5;

    /// <summary>One for each variable.</summary>
    public Recommendation[] Recommendations { get; } =
        [.. result.Figures.OfType<VariableFigure>().Select(variable => new Recommendation(variable, result))];

    /// <summary>What was run. A topic on which the variables differ comes once for each of its texts.</summary>
    public IEnumerable<(string Topic, string Text)> Account => Variables
        .SelectMany(variable => variable.Account, (variable, fact) => (variable.Variable, fact.Topic, fact.Text))
        .GroupBy(fact => fact.Topic)
        .SelectMany(topic => topic.GroupBy(fact => fact.Text, fact => fact.Variable), (topic, alike) =>
            (topic.Key, alike.Count() == topic.Count() ? alike.Key : $"For {Phrases.List([.. alike], 3)}: {alike.Key}"));

    public string QualityRule
    {
        get
        {
            QualityRule rule = Recommendations[0].Variable.Rule;
            string sample = rule.LeastSample > 0 ? Invariant($", given a sample of {rule.LeastSample} or more") : "";
            return $"An estimate can be published if its CV is at most {Html.Percent(rule.Caution)}, and with a caution up to "
                + $"{Html.Percent(rule.Suppress)}{sample}. A wide interval, few PSUs or a sign of bias lowers that.";
        }
    }

    public string[] Warnings => [.. Variables.SelectMany(Findings).Union(result.Warnings)];

    private IEnumerable<VariableFigure> Variables => Recommendations.Select(own => own.Variable);

    public void Add(Page page)
    {
        page.Section("What was run");
        page.Topics(Account);
        page.Section("Recommendation");
        foreach (Recommendation own in Recommendations)
        {
            page.Lead($"{(Recommendations.Length > 1 ? $"{own.Variable.Variable}: " : "")}{own.Headline} {own.Saving}".TrimEnd());
            if (own.HasErrors)
            {
                page.Say(string.Join(' ', own.Reasons));
                AddMethods(page, own);
                AddThinSamples(page, own.Variable);
            }
        }

        page.Add($"<p class=\"aside\">{Html.Prose(string.Join(' ', Explanations()))}</p>");
        page.Heading("Warnings");
        page.Warnings(Warnings, "The checks found nothing that calls for action.");
    }

    /// <summary>Each finding once, after the methods that it concerns.</summary>
    private static IEnumerable<string> Findings(VariableFigure variable) => variable.Methods
        .SelectMany(method => method.Findings, (method, text) => (method.Name, Text: text))
        .GroupBy(own => own.Text, own => own.Name)
        .Select(group => $"{string.Join(", ", group)} of {variable.Variable}: {group.Key}");

    private static void AddThinSamples(Page page, VariableFigure variable)
    {
        int thin = variable.Published.Count(
            area => variable.SampleSizes[area] < Few && variable.Direct.Qualities[area] == Quality.Publish);
        if (thin > 0)
        {
            page.Say(Invariant($"In {Phrases.Count(thin, "area")} the direct estimate passes on fewer than {Few} units, ")
                + "so that its CV is itself uncertain. --least-sample sets a floor.");
        }
    }

    private IEnumerable<string> Explanations()
    {
        Gain[] gains = [.. Variables.SelectMany(variable => variable.Methods, (_, method) => method.Gain).OfType<Gain>()
            .Where(gain => gain.Areas > 0)];
        (bool Applies, string Text)[] all =
        [
            (gains.Length > 0, "An error is the root of the mean MSE over the compared areas, in which both methods have one."),
            (gains.Any(gain => gain.SmoothedErrors is not null),
                "Against a model the direct variances are pooled, since those of small samples are too noisy to compare, "
                + "and lowered if the direct estimates lie nearer to the model's than that."),
            (gains.Any(gain => gain.IsPerUnit), "Totals are compared for each unit of the areas' sizes."),
            (Variables.SelectMany(own => own.Methods).SelectMany(method => Check.FailedBy(method, result)).Any(check => check.IsGrave),
                "A grave check is one for a bias, or for errors that are too small."),
            (Recommendations[0].HasErrors, QualityRule),
            (result.Option("period") is not null, "An area counts once for each of its periods. A map shows each area's last period."),
        ];
        return all.Where(own => own.Applies).Select(own => own.Text);
    }

    private void AddMethods(Page page, Recommendation advice)
    {
        VariableFigure variable = advice.Variable;
        MethodFigure[] others = [.. variable.Methods.Where(method => method.Gain is not null)];
        bool hasTruth = result.Option("reference") is not null;

        // The reference's gain is one in squared error.
        static double TrueGain(MethodFigure method) => 1 - Math.Sqrt(1 - Check.Statistic(method, "reference_gain"));
        (string Title, bool IsShown, Func<MethodFigure, Gain, string> Text)[] gains =
        [
            ("Areas compared", others.Length > 0, (_, gain) => Html.Whole(gain.Areas)),
            ("Error of direct", others.Length > 0, (_, gain) => Html.Number(gain.Direct)),
            ("Own error", others.Length > 0, (_, gain) => Html.Number(gain.Own)),
            ("Error saved", others.Length > 0, (_, gain) => Html.Percent(gain.Share)),
            ("Saved against the reference", others.Length > 0 && hasTruth, (method, _) => Html.Percent(TrueGain(method))),
        ];
        gains = Array.FindAll(gains, column => column.IsShown);
        page.Add("<div class=\"wide\"><table class=\"facts verdict\"><tr><th>Method");
        page.Add(string.Concat(gains.Select(column => $"<th>{column.Title}")) + "<th>Failed checks");
        page.Add(string.Concat(((string[])["Publish", "Caution", "Suppress"]).Select(
            (word, k) => Invariant($"<th><span class=\"key\">{Plot.KeyOf(word, $"q{k}")}</span>"))) + "<th class=\"bars\">");
        foreach (MethodFigure method in others.Prepend(variable.Direct))
        {
            Check[] failed = Check.FailedBy(method, result);
            int grave = failed.Count(check => check.IsGrave);
            string faults = Invariant($"✗ {failed.Length}") + (grave == 0 ? "" : Invariant($" ({grave} grave)"));
            int[] counts = Array.ConvertAll(Enum.GetValues<Quality>(), quality => method.Count(quality, variable.Published));
            string bar = string.Concat(counts.Select((count, k) => Invariant($"<i class=\"q{k}\" style=\"flex:{count}\"></i>")));
            page.Add($"<tr><th{(method.Name == advice.Method.Name && advice.IsSound ? " class=\"chosen\"" : "")}>{method.Name}</th>");
            page.Add(string.Concat(gains.Select(column => $"<td>{(method.Gain is Gain gain ? column.Text(method, gain) : "")}</td>")));
            page.Add(failed is [_, ..] ? $"<td class=\"failed\">{faults}</td>" : "<td>0</td>");
            page.Add(string.Concat(counts.Select(count => $"<td>{Html.Whole(count)}</td>")));
            page.Add($"<td class=\"bars\"><div class=\"bar\">{bar}</div></td>");
        }

        page.Add("</table></div>");
    }
}
