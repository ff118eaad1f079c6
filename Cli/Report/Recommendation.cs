namespace SaeFast.Cli;

/// <summary>Which of a run's methods to publish for one variable, and why.</summary>
internal sealed class Recommendation
{
    /// <summary>The share of the direct error that a method must save to be worth its assumptions.</summary>
    private const double LeastGain = 0.05;

    private readonly JobResult result;
    private readonly (string Variable, string Method, bool IsClear)? pick;

    public Recommendation(VariableFigure variable, JobResult result)
    {
        (Variable, this.result) = (variable, result);
        pick = result.Figures.OfType<TableFigure>().SelectMany(table => table.Picks)
            .Where(own => own.Variable == variable.Variable)
            .Cast<(string, string, bool)?>().FirstOrDefault();
        Method = Array.Find(variable.Methods, method => method.Name == pick?.Method) is MethodFigure best ? SoundEqualOf(best) : Choose();
    }

    public VariableFigure Variable { get; }

    /// <summary>The method to publish, or else the one that comes nearest.</summary>
    public MethodFigure Method { get; }

    public bool HasErrors => Method.Qualities[0] is not null;

    /// <summary>Whether the method can be published as it stands.</summary>
    public bool IsSound => HasErrors && Grave(Method) is [] && Usable(Method) > 0 && !IsNeedless;

    public string Headline =>
        !HasErrors ? "No errors were computed, so nothing can be judged. Run it again without --mse none."
        : Grave(Method) is [_, ..] ? $"Do not publish {Method.Name} yet: there are signs of bias, or of errors that are too small."
        : Usable(Method) == 0 ? $"Publish no single area: every estimate of {Method.Name} is too uncertain."
        : IsNeedless ? $"Add direct to --method, and publish that: {Method.Name} does not improve on it."
        : $"Publish {Method.Name}{Extent}{(Check.FailedBy(Method, result) is [_, ..] failed ? Proviso(failed) : "")}.";

    /// <summary>How far the method's error is under the direct one, as a sentence. Null if it has none to be trusted.</summary>
    public string? Saving => Method.Gain is not Gain { Share: double share } gain || double.IsNaN(share) || Grave(Method) is [_, ..] ? null
        : Invariant($"The estimated error of {Method.Name} is {100 * Math.Abs(share):N0}% {(share < 0 ? "larger" : "smaller")} ")
            + Invariant($"than that of the direct estimates, in the same {gain.Areas:N0} {Rows(gain.Areas)}.");

    /// <summary>What the headline rests on, and what could change it.</summary>
    public IEnumerable<string> Reasons => HasErrors ? [Counts(), .. Doubts(), .. Basis()] : [];

    /// <summary>Whether the direct estimates, which were not asked for, would serve better.</summary>
    private bool IsNeedless => Array.TrueForAll(Variable.Methods, method => method.Name != "direct")
        && Grave(Variable.Direct) is [] && Usable(Variable.Direct) > 0 && Beats(Variable.Direct, Method);

    private string Extent =>
        (Count(Method, Quality.Publish) == 0 ? " with a caution" : "")
        + (Usable(Method) < Variable.Published.Length ? " where it is precise enough" : "");

    private static string Proviso(Check[] failed) =>
        $", after a look at the {(failed.Length == 1 ? "check" : Phrases.Count(failed.Length, "check"))} that it fails";

    private string Rows(int count) => (result.Option("period") is null ? "area" : "area-period") + (count == 1 ? "" : "s");

    private int Count(MethodFigure method, Quality quality) => method.Count(quality, Variable.Published);

    private int Usable(MethodFigure method) => Count(method, Quality.Publish) + Count(method, Quality.Caution);

    private Check[] Grave(MethodFigure method) => Array.FindAll(Check.FailedBy(method, result), check => check.IsGrave);

    /// <summary>What methods are ranked by. One with a larger error than direct comes last, however its CVs fell.</summary>
    private (bool IsNoLoss, int Usable, int Published, double Gain) Merit(MethodFigure method) =>
        (method.Gain?.Share is not < 0, Usable(method), Count(method, Quality.Publish), method.Gain?.Share ?? LeastGain);

    private bool Beats(MethodFigure method, MethodFigure other) => Merit(method).CompareTo(Merit(other)) > 0;

    /// <summary>The comparison's best method or, if that is doubtful, a sound one that the data cannot tell from it.</summary>
    private MethodFigure SoundEqualOf(MethodFigure best)
    {
        Summary[] rows = result.Summary.GetValueOrDefault("comparison") as Summary[] ?? [];
        IEnumerable<MethodFigure> tied = rows
            .Where(row => Equals(row["variable"], Variable.Variable) && row["verdict"] is "tied")
            .OrderBy(row => row.Number("gap"))
            .Select(row => Variable.Methods.First(method => Equals(row["method"], method.Name)));
        return tied.Prepend(best).FirstOrDefault(method => Grave(method) is [] && Usable(method) >= Usable(best), best);
    }

    private MethodFigure Choose()
    {
        MethodFigure[] ranked = [.. Variable.Methods.OrderByDescending(Merit)];
        if (ranked[0].Qualities[0] is null)
        {
            return Variable.Methods[^1];
        }

        // What does no better than direct replaces a doubtful model only if it serves as many areas. Else that is worth mending.
        bool WillDo(MethodFigure method) => Beats(method, Variable.Direct) || Usable(method) >= Usable(ranked[0]);
        return Array.Find(ranked, method => Grave(method) is [] && WillDo(method)) ?? ranked[0];
    }

    private string Counts()
    {
        (int areas, MethodFigure direct) = (Variable.Published.Length, Variable.Direct);
        string own = Invariant($"Of {areas:N0} {Rows(areas)}, {Method.Name} has {Count(Method, Quality.Publish):N0} marked publish ")
            + Invariant($"and {Count(Method, Quality.Caution):N0} marked caution");
        return Method.Name == "direct"
            ? $"{own}."
            : Invariant($"{own}, against {Count(direct, Quality.Publish):N0} and {Count(direct, Quality.Caution):N0} for direct.");
    }

    private IEnumerable<string> Doubts()
    {
        static string Listed(Check[] checks) => string.Join(" and ", checks.Select(check => $"“{check.Label}”"));
        if (Grave(Method) is [_, ..] own)
        {
            yield return $"It fails {Listed(own)}. The warnings say what to do.";
        }

        IEnumerable<MethodFigure> rivals = Variable.Methods.Where(method => Beats(method, Method) && Grave(method) is [_, ..]);
        foreach (IGrouping<string, string> alike in rivals.GroupBy(method => Listed(Grave(method)), method => method.Name))
        {
            yield return $"{Phrases.List([.. alike])} would look better, but for failing {alike.Key}.";
        }
    }

    private IEnumerable<string> Basis()
    {
        if (pick is (_, string best, bool isClear))
        {
            yield return $"By --compare, {best} has the least error on held-out parts of the survey" + (
                best != Method.Name ? $", but it fails a grave check, and the data cannot tell {Method.Name} from it."
                : isClear ? ", and the other methods are clearly worse."
                : ", but the data cannot tell it from every other method.");
        }
        else if (Variable.Methods is not [{ Name: "direct" }])
        {
            string test = result.Option("survey") is null ? "With the survey itself, --compare tests them on held-out parts of it."
                : Variable.Methods.Length == 1 ? "With two or more methods, --compare tests them on held-out parts of the survey."
                : "--compare tests them on held-out parts of the survey.";
            yield return $"This rests on the checks and on the errors that the methods claim for themselves, which can flatter. {test}";
        }
    }
}
