namespace SaeFast.Estimators;

/// <summary>What each area counts for in its group: totals are summed, and means weigh by the areas' sizes.</summary>
internal static class GroupMembers
{
    /// <param name="run">The run, with its estimates.</param>
    /// <param name="groups">The groups.</param>
    /// <param name="sizes">What each estimate is multiplied by to give its result.</param>
    public static (AreaSums Sums, AreaNotes[] Notes) Of(Estimation run, AreaGroups groups, double[] sizes)
    {
        double[] weights = run.GivesTotals ? sizes : run.Shares("The mean of a group");
        int[][] members = Array.ConvertAll(groups.Members(run.Data.Areas), own => Array.FindAll(own, i => weights[i] != 0));
        (Summand[][] terms, AreaNotes[] notes) = (new Summand[groups.Count][], new AreaNotes[groups.Count]);
        for (int k = 0; k < groups.Count; k++)
        {
            int[] known = [.. members[k].Where(i => !double.IsNaN(run.Estimates[i]))];
            bool isWhole = known.Length == members[k].Length;
            double total = known.Sum(i => weights[i]);
            double divisor = run.GivesTotals ? 1 : total;
            terms[k] = run.GivesTotals && !isWhole ? [] : Array.ConvertAll(known, i => new Summand(i, weights[i] / divisor));
            notes[k] = (isWhole ? AreaNotes.None : AreaNotes.Incomplete)
                | (members[k].All(i => (run.Notes[i] & AreaNotes.NoSample) != 0) ? AreaNotes.NoSample : AreaNotes.None)
                | Doubts(run, known, weights, total);
        }

        if (notes.Any(note => (note & AreaNotes.Incomplete) != 0))
        {
            run.Warn(Problem.Substitution, "Some areas have no estimate, so a group with such an area has "
                + (run.GivesTotals ? "no total." : "the mean of its other areas."));
        }

        return (new(terms), notes);
    }

    /// <summary>A sign of bias passes to a group from areas that make up a quarter of it.</summary>
    private static AreaNotes Doubts(Estimation run, int[] areas, double[] weights, double total)
    {
        AreaNotes doubts = areas.Aggregate(AreaNotes.None, (all, i) => all | run.Notes[i]) & AreaNote.Doubts;
        for (AreaNotes note = AreaNotes.NoSample; note <= doubts; note = (AreaNotes)((int)note << 1))
        {
            bool isSlight = (doubts & note) != 0 && areas.Sum(i => (run.Notes[i] & note) != 0 ? weights[i] : 0) < total / 4;
            doubts &= isSlight ? ~note : ~AreaNotes.None;
        }

        return doubts;
    }
}
