using SaeFast.Optimization;

namespace SaeFast.Cli;

/// <summary>The reports of the commands that design and draw a sample.</summary>
internal static class DesignReport
{
    private const int Bins = 60, MostNamedStrata = 70;
    private const string Clear = "There are no warnings.";

    public static Page OfStrata(JobResult result)
    {
        StrataFigure[] groups = [.. result.Figures.OfType<StrataFigure>()];
        (string x, bool forCv) = (result.Option("x")!, result.Option("cv") is not null);
        int proven = groups.Count(group => group.Design.IsProven), n = groups.Sum(group => group.Design.SampleSize);
        int[] counts = [.. groups.Select(group => group.Design.Strata.Length).Distinct()];
        string strata = Invariant($"{(counts.Length > 1 ? "up to " : "")}{counts.Max()} strata");
        string start =
            Invariant($"With {strata}{(groups.Length > 1 ? $" in each of {groups.Length} groups" : "")}, ")
            + Invariant($"a sample of {n:N0} of the {result.Summary.Number("units"):N0} units gives a CV of ");
        Page page = Start($"Strata by {x}", result, start + (groups.Length > 1 ? "at most " : "")
            + Invariant($"{100 * groups.Max(group => group.Design.Cv):G3}%. ")
            + (proven == groups.Length ? "No other boundaries do better." : "That is not proven to be the best."));
        page.Section("Figures");
        foreach (StrataFigure group in groups.Take(StratifyJob.MostDrawn))
        {
            page.Figures(
                group.Group, null, [Boundaries(group, x), .. group.Rivals.Length > 1 ? [Counts(group, forCv)] : Array.Empty<string>()]);
        }

        if (groups.Length > StratifyJob.MostDrawn)
        {
            page.Say($"Only the first {StratifyJob.MostDrawn} groups are drawn.");
        }

        return page;
    }

    public static Page OfAllocation(JobResult result)
    {
        Table table = result.Table;
        (double[] sizes, double[] counts) = (table.Numbers("size"), table.Numbers("n"));
        TextColumn[] keys = [.. table.Columns.OfType<TextColumn>()];
        string[] names = [.. sizes.Select((_, row) => string.Join(" / ", keys.Select(key => key[row])))];
        IEnumerable<string> precision = ((IEnumerable<Summary>)result.Summary["precision"]!)
            .Where(own => own["group"] is null && own.Number("cv") > 0)
            .Select(own => Invariant($" The national CV of {own["variable"]} will be about {100 * own.Number("cv"):G2}%."));
        Page page =
            Start("Allocation of a sample", result, Invariant($"{counts.Sum():N0} units are shared among {sizes.Length:N0} strata, ")
            + Invariant($"with {counts.Min():N0} to {counts.Max():N0} in each.{string.Concat(precision)}"));
        NumberColumn[] errors = [.. table.Columns.OfType<NumberColumn>().Where(column => column.Name.Split(':')[0] == "cv")];
        errors = errors.Length > 0
            ? errors
            : [.. table.Columns.OfType<NumberColumn>().Where(column => column.Name.Split(':')[0] is "se" or "se_per_sd")];
        string ByStratum(NumberColumn column)
        {
            bool isCv = column.Name.StartsWith("cv", StringComparison.Ordinal);
            string title =
                (isCv ? "Expected CV" : "Expected standard error") + (column.Name.Split(':', 2) is [_, string own] ? $" of {own}" : "");
            Axis axis = Axis.Linear(column.Name == "se_per_sd" ? "Over the standard deviation" : title, column.Values.Append(0), isCv);
            int[] order = [.. Enumerable.Range(0, names.Length).OrderByDescending(row => column.Values[row])];
            return names.Length <= MostNamedStrata
                ? new Plot(axis, Axis.Names(Array.ConvertAll(order, row => names[row])))
                    .Strokes(order.Select((row, k) => (0.0, (double)k, column.Values[row], (double)k)), "soft")
                    .Points(order.Select((row, k) => (column.Values[row], (double)k, (string?)names[row])), "c0").Draw(title)
                : new Plot(Axis.Fitting("Units in the stratum", sizes), axis).Points(sizes.Zip(column.Values, names)!, "c0")
                    .Label(sizes[order[0]], column.Values[order[0]], names[order[0]]).Draw(title);
        }

        page.Section("Figures");
        page.Figures(null, null, errors.Take(6).Select(ByStratum)
            .Append(new Plot(Axis.Fitting("Units in the stratum", sizes), Axis.Fitting("Sample", counts))
            .Points(sizes.Zip(counts, names)!, "c0").Draw("Sample against size")));
        return page;
    }

    public static Page OfTwoStage(JobResult result)
    {
        Summary best = (Summary)result.Summary["best"]!;
        Page page = Start("A two-stage design", result, Invariant($"The budget is best spent on {best.Number("clusters"):N0} clusters ")
            + Invariant($"with {best.Number("units_per_cluster"):N0} units in each."));
        (double X, double Y)[] rivals =
            [.. result.Table.Numbers("units_per_cluster").Zip(result.Table.Numbers("variance_ratio")).Skip(1).Order()];
        page.Figures(null, null, [new Plot(
            Axis.Fitting("Units in each cluster", rivals.Select(p => p.X)), Axis.Linear("Variance over the least", rivals.Select(p => p.Y)))
            .Line(rivals, "soft").Points(rivals.Select(p => (p.X, p.Y, (string?)null)), "c0")
            .Points([(best.Number("units_per_cluster"), 1, null)], "c1", "best").Draw("What other designs lose")]);
        return page;
    }

    public static Page OfSample(JobResult result) => Start("A sample", result,
        Invariant($"{result.Summary.Number("n"):N0} of the {result.Summary.Number("units"):N0} units were drawn."));

    private static Page Start(string title, JobResult result, string verdict)
    {
        Page page = new(title);
        page.Section("Verdict");
        page.Lead(verdict);
        page.Warnings(result.Warnings, Clear);
        return page;
    }

    /// <summary>On a logarithmic axis, sizes of 0 or less count in the first bar.</summary>
    private static string Boundaries(StrataFigure group, string name)
    {
        (double[] values, FrameStratum[] strata) = (group.Values, [.. group.Design.Strata]);
        double least = values.Where(value => value > 0).DefaultIfEmpty(1).Min();
        Axis x = values.Min() >= 0 && values.Max() > Math.Max(50 * least, 5 * values.Average())
            ? Axis.Log(name, values)
            : Axis.Linear(name, values);
        double[] counts = new double[Bins];
        Array.ForEach(values, value => counts[Math.Min(Bins - 1, (int)(Bins * x.Place(value)))]++);
        double Edge(int k) => x.IsLog ? x.Low * Math.Pow(x.High / x.Low, (double)k / Bins) : x.Low + ((x.High - x.Low) * k / Bins);
        Plot plot = new Plot(x, Axis.Linear("Units", counts.Append(0), isWhole: true))
            .Shape(counts.SelectMany((count, k) =>
                new[] { (Edge(k), 0), (Edge(k), count), (Edge(k + 1), count), (Edge(k + 1), 0) }), "soft");
        Array.ForEach(strata[1..], stratum => plot.Upright(stratum.Lower));
        return plot.Draw("The boundaries over the frame", "Each dashed line is where a stratum begins.");
    }

    private static string Counts(StrataFigure group, bool forCv)
    {
        (double X, double Y) Of(Stratification design) => (design.Strata.Length, forCv ? design.SampleSize : design.Cv);
        (double X, double Y)[] points = Array.ConvertAll(group.Rivals, Of);
        return new Plot(Axis.Linear("Strata", points.Select(p => p.X), isWhole: true),
            Axis.Linear(forCv ? "Sample size" : "CV", points.Select(p => p.Y).Append(0), !forCv))
            .Line(points, "soft").Points(points.Select(p => (p.X, p.Y, (string?)Html.Number(p.Y))), "c0")
            .Points([(Of(group.Design).X, Of(group.Design).Y, null)], "c1", "this design").Draw("What more strata would save");
    }
}
