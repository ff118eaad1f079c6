namespace SaeFast.Estimators;

/// <summary>The areas' totals and their variances under Udofia's estimators, added up stratum by stratum.</summary>
/// <remarks>
/// A stratum has n′ units, of which n are asked; n₂ of those do not respond, and m of these are followed up. With g = n′/n and
/// k = n₂/m, an answer stands for g or gk units. Every variable is weighted, and is 0 outside the area, and d = y − Rx. The variance is
/// (1 − f)n′S²₁ + g(g − 1)nS²_d + g²n₂(k − 1)S²₂. S²₁ is of d, but of y under t₃. S²₂ is among non-respondents: of d under t₁, else of y.
/// </remarks>
internal sealed class NonresponseStrata
{
    private readonly Survey survey;
    private readonly ResponseStatus[] responses;
    private readonly NonresponseForm form;
    private readonly double[] weights, x;

    public NonresponseStrata(AreaData data, ResponseStatus[] responses, NonresponseForm form, UnitCovariates covariates)
    {
        (survey, this.responses, this.form) = (data.Samples!.Survey, responses, form);
        (Totals, Variances, Borrows) = (new double[data.Areas.Count], new double[data.Areas.Count], new bool[data.Areas.Count]);
        double equal = data.Areas.Sizes!.Sum() / responses.Length;
        weights = [.. survey.AllAreas.Select((area, unit) => area == Survey.NoArea ? 0 : survey.Design.Weights?[unit] ?? equal)];
        for (int unit = 0; unit < responses.Length; unit++)
        {
            string? fault = responses[unit] == ResponseStatus.NotAsked && form != NonresponseForm.DoubleSampling
                ? "Only double sampling has units that were not asked."
                : weights[unit] == 0 || IsObserved(unit) != double.IsNaN(survey.Answers[unit]) ? null
                : IsObserved(unit) ? "This unit responded or was followed up, but has no answer."
                : "This unit has an answer, but neither responded nor was followed up.";
            if (fault is not null)
            {
                throw new EstimationException(Problem.BadResponseFlag, fault) { Unit = unit };
            }
        }

        x = covariates.Sample(0, [.. weights.Select((w, unit) => form != NonresponseForm.AnswersOnly || IsObserved(unit) ? w : 0)]);
    }

    public double[] Totals { get; }

    public double[] Variances { get; }

    /// <summary>Whether some stratum of the area took the ratio of all areas.</summary>
    public bool[] Borrows { get; }

    /// <param name="population">The strata's totals of x. Without them the first phase estimates them.</param>
    public void Estimate(GroupedPopulation? population)
    {
        PsuIndex psus = survey.Design.Psus;
        HashSet<int> met = [];
        for (int h = 0; h < psus.StratumCount; h++)
        {
            int[] units = [.. psus.UnitsOfStratum(h)];
            int group = population?.Groups.ElementAtOrDefault(units[0]) ?? h;
            if (population is not null && (population.AreaCount != Totals.Length || population.Groups.Length != responses.Length
                || !met.Add(group) || units.Any(unit => population.Groups[unit] != group)))
            {
                throw new ArgumentException("The groups must be the design's strata.", nameof(population));
            }

            Add(units, survey.Design.Strata[h].Fraction, population?.Totals[(group * Totals.Length)..((group + 1) * Totals.Length)]);
        }

        if (population?.Names.Where((_, group) => !met.Contains(group)).FirstOrDefault() is string unsampled)
        {
            throw new EstimationException(Problem.BadModel, $"The stratum '{unsampled}' has no sample.");
        }
    }

    private bool IsObserved(int unit) => responses[unit] is ResponseStatus.Responded or ResponseStatus.FollowedUp;

    private void Add(int[] units, double fraction, double[]? totals)
    {
        int Count(ResponseStatus response) => units.Count(unit => responses[unit] == response);
        Phases phases = new(
            units.Length, units.Length - Count(ResponseStatus.NotAsked), Count(ResponseStatus.Missing) + Count(ResponseStatus.FollowedUp),
            Count(ResponseStatus.FollowedUp));
        if (phases.Asked == 0 || (phases.Silent > 0 && phases.Followed == 0))
        {
            string fault = phases.Asked == 0
                ? "No unit of this stratum was asked."
                : "None of this stratum's non-respondents was followed up.";
            throw new EstimationException(Problem.BadResponseFlag, $"{fault} Merge it with a similar one.") { Unit = units[0] };
        }

        units = [.. units.Where(unit => weights[unit] > 0)];
        double Sum(IEnumerable<int> some, Func<int, double> term) => some.Sum(unit => weights[unit] * term(unit));
        double Stands(int unit) => !IsObserved(unit) ? 0 : responses[unit] == ResponseStatus.FollowedUp ? phases.K : 1;
        double Answer(int unit) => IsObserved(unit) ? Stands(unit) * survey.Answers[unit] : 0;
        double Base(int unit) =>
            x[unit] * (form == NonresponseForm.AnswersOnly ? Stands(unit) : responses[unit] == ResponseStatus.NotAsked ? 0 : 1);
        double overall = Sum(units, Answer) / Sum(units, Base);
        ILookup<int, int> byArea = units.ToLookup(unit => survey.AllAreas[unit]);
        foreach (int area in totals is null ? byArea.Select(group => group.Key) : Enumerable.Range(0, Totals.Length))
        {
            (double total, double answers, double bases) =
                (totals?[area] ?? Sum(byArea[area], unit => x[unit]), Sum(byArea[area], Answer), Sum(byArea[area], Base));
            Borrows[area] |= bases == 0 && total != 0;
            Totals[area] += total == 0 ? 0 : total * (bases != 0 ? answers / bases : double.IsFinite(overall) ? overall : double.NaN);
            if (bases != 0)
            {
                // Residuals are from the ratio among the answers, and the factor is that by which the estimator scales its sample.
                double own = answers / Sum(byArea[area], unit => Stands(unit) * x[unit]), factor = total / (phases.G * bases);
                int[] observed = [.. byArea[area].Where(IsObserved)];
                Variances[area] += factor * factor * Variance(observed, double.IsFinite(own) ? own : 0, phases, fraction);
            }
        }
    }

    private double Variance(int[] observed, double ratio, Phases phases, double fraction)
    {
        double Y(int unit) => weights[unit] * survey.Answers[unit];
        double D(int unit) => Y(unit) - (ratio * weights[unit] * x[unit]);
        double Spread(Func<int, double> value, Func<int, double> copies, double count) =>
            observed.Sum(unit => copies(unit) * value(unit) * value(unit)) is double squares && count > 1
                ? (squares - (Math.Pow(observed.Sum(unit => copies(unit) * value(unit)), 2) / count)) / (count - 1)
                : squares;
        double AmongAsked(Func<int, double> value) =>
            Spread(value, unit => responses[unit] == ResponseStatus.FollowedUp ? phases.K : 1, phases.Asked);
        double silent =
            Spread(form == NonresponseForm.AnswersOnly ? D : Y, unit =>
                responses[unit] == ResponseStatus.FollowedUp ? 1 : 0, phases.Followed);
        return ((1 - fraction) * phases.All * AmongAsked(form == NonresponseForm.DoubleSampling ? Y : D))
            + (phases.G * (phases.G - 1) * phases.Asked * AmongAsked(D))
            + (phases.G * phases.G * phases.Silent * (phases.K - 1) * silent);
    }

    /// <summary>n′, n, n₂ and m.</summary>
    private readonly record struct Phases(double All, double Asked, double Silent, double Followed)
    {
        public double G => All / Asked;

        public double K => Followed > 0 ? Silent / Followed : 1;
    }
}
