using SaeFast.Optimization;
using static SaeFast.Jobs.AllocateOption;

namespace SaeFast.Jobs;

/// <summary>The allocate command: a sample shared out among strata or planned areas.</summary>
internal sealed class AllocateJob() : Job("allocate", "Share a sample among strata, in the best whole numbers.", AllocateOption.All)
{
    protected override Table Compute(JobRun run, Summary summary)
    {
        Arguments given = run.Arguments;
        Rule rule = given.Get(AllocateOption.Rule);
        CheckRule(given, rule);
        CheckVariables(given, rule);
        StrataTable table = new(run);
        Allocation allocation = Allocate(given, rule, table, run.Work.Cancellation);
        if (given.Has(Cost) && given.Has(N) && rule.WeighsCosts)
        {
            run.Warn("With --n the costs do not change the allocation. With --budget they do.");
        }

        if (rule == Rules[0] && !given.Has(Sd))
        {
            run.Warn("Without --sd all strata count as equally spread, so the allocation is proportional.");
        }

        // With S = 0 a stratum adds no variance even if it has no sample, but an estimate then lacks its whole total.
        bool IsLeftOut(int h) => allocation.SampleSizes[h] == 0 && table.Sizes[h] > 0
            && table.Variables.Any(own => own.StandardDeviations[h] == 0);
        string[] unseen = [.. Enumerable.Range(0, table.Sizes.Length).Where(IsLeftOut).Select(table.NameOf)];
        if (unseen.Length > 0)
        {
            run.Warn($"These strata have no spread and get no sample: {Phrases.List(unseen)}. The errors take their means as known, "
                + "but an estimate from the sample will leave them out. Give --min 1 or more.");
        }

        if (!allocation.IsProven)
        {
            run.Warn(Invariant($"The allocation is not proven optimal. Another could be better by at most {100 * allocation.Gap:G2}%."));
        }

        return new AllocateTable(given, table, allocation).Describe(summary);
    }

    private static Allocation Allocate(Arguments given, Rule rule, StrataTable table, CancellationToken cancellation)
    {
        IEnumerable<CvLimit> Limits(Option<double[]> option, string[]? groups) => given.Get(option) is double[] cvs
            ? table.Variables.Select((variable, k) => new CvLimit(variable, cvs[k % cvs.Length], groups, given.Get(Mean)[k]))
            : [];
        try
        {
            Strata strata = new(table.Sizes, table.Costs, given.Get(Min), given.Find(Max) ?? int.MaxValue);
            Goal goal = given.Has(N) ? Goal.SampleSize(given.Get(N))
                : given.Has(Budget) ? Goal.Budget(given.Get(Budget))
                : Goal.Cv(given.Get(Cv)[0]);
            return rule.Create is null
                ? Multivariate.Allocate(strata, [.. Limits(Cv, table.Groups), .. Limits(NationalCv, null)], cancellation)
                : rule.Create(given).Allocate(strata, goal, table.Variables.FirstOrDefault(), cancellation);
        }
        catch (DesignException error)
        {
            throw new InputException($"{table.Name}: {error.Message}");
        }
    }

    private static void CheckRule(Arguments given, Rule rule)
    {
        given.RequireOne("allocate", N, Budget, Cv);
        foreach (Option option in OfRules.Except(rule.Takes))
        {
            string[] takers = [.. Rules.Where(other => other.Takes.Contains(option)).Select(other => other.Name)];
            given.Forbid($"does not apply to --rule {rule.Name}. It is for {Phrases.List(takers)}.", option);
        }

        foreach (Option option in rule.Needs)
        {
            given.RequireOne($"--rule {rule.Name}", option);
        }

        given.Forbid("needs --by. Without groups, --cv is the national limit.", given.Has(By) ? [] : [NationalCv]);
        given.Forbid("needs --cost, the column with the cost of one unit.", given.Has(Cost) ? [] : [Budget]);
        given.Forbid(Invariant($"is below --min, which is {given.Get(Min)}."), given.Find(Max) < given.Get(Min) ? [Max] : []);
    }

    private static void CheckVariables(Arguments given, Rule rule)
    {
        int count = given.Get(Sd)?.Length ?? 0;
        given.Forbid("needs --sd and --mean, since a CV is a standard error over a mean.", count > 0 && given.Has(Mean) ? [] : [Cv]);
        given.Forbid("must name as many columns as --sd, in the same order.", given.Get(Mean)?.Length == count ? [] : [Mean]);
        given.Forbid("names several variables, which needs --rule multivariate.", count > 1 && rule.Create is not null ? [Sd] : []);
        foreach (Option<double[]> option in (Option<double[]>[])[Cv, NationalCv])
        {
            int limits = given.Get(option)?.Length ?? 1;
            given.Forbid("must give one limit, or one for each column of --sd.", limits == 1 || limits == count ? [] : [option]);
        }
    }
}
