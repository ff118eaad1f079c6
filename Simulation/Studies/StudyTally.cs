using System.Runtime.InteropServices;

namespace SaeFast.Simulation;

/// <summary>Something that happened in some runs, in the words of the first of them.</summary>
internal sealed record Incident(bool IsFailure, string Kind, int Count, int FirstRun, string Message);

/// <summary>
/// What a study keeps of one estimator. Its size does not grow with the runs, and it is the same in whatever order they are added.
/// </summary>
/// <remarks>Runs take turns among some groups, whose differences give the Monte Carlo errors.</remarks>
internal sealed class StudyTally(double[] truth)
{
    public const int Groups = 20;

    private readonly Dictionary<(bool, string), Incident> incidents = [];

    public double[] Truth => truth;

    /// <summary>Those of the levels above the areas, such as regions and the nation.</summary>
    public StudyTally[] Levels { get; init; } = [];

    public AreaSums[][] Areas { get; } = [.. Enumerable.Range(0, Groups).Select(_ => new AreaSums[truth.Length])];

    public RunSum[][] Sets { get; } = [.. Enumerable.Range(0, Groups).Select(_ => new RunSum[Ensembles.Count])];

    /// <summary>Of each area's absolute relative errors.</summary>
    public LogHistogram[] Sizes { get; } = Array.ConvertAll(truth, _ => new LogHistogram());

    public IEnumerable<Incident> Incidents =>
        incidents.Values.OrderBy(known => known.FirstRun).ThenBy(known => known.Kind, StringComparer.Ordinal);

    public void Add(int run, AreaEstimates result)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(result.Estimates.Length, truth.Length, nameof(truth));
        Span<double> room = truth.Length > 512 ? new double[2 * truth.Length] : stackalloc double[2 * truth.Length];
        Span<double> measures = stackalloc double[Ensembles.Count];
        (AreaSums[] sums, RunSum[] sets, int count) = (Areas[run % Groups], Sets[run % Groups], 0);
        lock (sums)
        {
            for (int i = 0; i < truth.Length; i++)
            {
                if (double.IsFinite(result.Estimates[i] - truth[i]))
                {
                    Add(ref sums[i], result, i);
                    (room[count], room[truth.Length + count++]) = (result.Estimates[i], truth[i]);
                }
            }

            measures.Fill(double.NaN);
            if (count > 1)
            {
                Ensembles.Compare(room[..count], room.Slice(truth.Length, count), measures);
            }

            for (int k = 0; k < sets.Length; k++)
            {
                sets[k].Sum.Add(double.IsFinite(measures[k]) ? measures[k] : 0);
                sets[k].Count += double.IsFinite(measures[k]) ? 1 : 0;
            }
        }

        lock (Sizes)
        {
            for (int i = 0; i < truth.Length; i++)
            {
                if (Math.Abs((result.Estimates[i] - truth[i]) / truth[i]) is double size && double.IsFinite(size))
                {
                    Sizes[i].Add(size);
                }
            }
        }

        foreach (Finding finding in result.Findings.Count > 1 ? result.Findings.DistinctBy(finding => finding.Problem) : result.Findings)
        {
            Add(new Incident(false, finding.Problem.ToString(), 1, run, finding.Message));
        }

        for (int k = 0; k < Levels.Length; k++)
        {
            Levels[k].Add(run, result.Groups[k]);
        }
    }

    public void Add(Incident next)
    {
        lock (incidents)
        {
            ref Incident? known = ref CollectionsMarshal.GetValueRefOrAddDefault(incidents, (next.IsFailure, next.Kind), out _);
            known = known is null ? next : (known.FirstRun < next.FirstRun ? known : next) with { Count = known.Count + next.Count };
        }
    }

    /// <summary>A run that fails has no result at any level.</summary>
    public void Fail(int run, EstimationException error)
    {
        Add(new Incident(true, error.Problem.ToString(), 1, run, error.Message));
        Array.ForEach(Levels, level => level.Fail(run, error));
    }

    /// <summary>Writes the tally in the first format of a saved study, with little-endian numbers.</summary>
    public void Write(BinaryWriter writer)
    {
        for (int group = 0; group < Groups; group++)
        {
            writer.Write(MemoryMarshal.AsBytes(Areas[group].AsSpan()));
            writer.Write(MemoryMarshal.AsBytes(Sets[group].AsSpan()));
        }

        foreach (LogHistogram sizes in Sizes)
        {
            writer.Write([.. MemoryMarshal.AsBytes<int>([.. sizes.Filled().SelectMany(bin => (int[])[bin.Bin, bin.Count]), -1])]);
        }

        writer.Write(incidents.Count);
        foreach (Incident incident in Incidents)
        {
            writer.Write(incident.IsFailure);
            writer.Write(incident.Kind);
            writer.Write(incident.Count);
            writer.Write(incident.FirstRun);
            writer.Write(incident.Message);
        }

        Array.ForEach(Levels, level => level.Write(writer));
    }

    /// <summary>Adds the runs of a tally that <see cref="Write"/> wrote.</summary>
    public void Merge(BinaryReader reader)
    {
        (AreaSums[] areas, RunSum[] sets) = (new AreaSums[truth.Length], new RunSum[Ensembles.Count]);
        for (int group = 0; group < Groups; group++)
        {
            reader.ReadExactly(MemoryMarshal.AsBytes(areas.AsSpan()));
            reader.ReadExactly(MemoryMarshal.AsBytes(sets.AsSpan()));
            for (int i = 0; i < areas.Length; i++)
            {
                Areas[group][i].Add(areas[i]);
            }

            for (int k = 0; k < sets.Length; k++)
            {
                Sets[group][k].Sum.Add(sets[k].Sum);
                Sets[group][k].Count += sets[k].Count;
            }
        }

        foreach (LogHistogram sizes in Sizes)
        {
            for (int bin; (bin = reader.ReadInt32()) >= 0;)
            {
                sizes.Add(bin, reader.ReadInt32());
            }
        }

        for (int left = reader.ReadInt32(); left > 0; left--)
        {
            Add(new Incident(reader.ReadBoolean(), reader.ReadString(), reader.ReadInt32(), reader.ReadInt32(), reader.ReadString()));
        }

        Array.ForEach(Levels, level => level.Merge(reader));
    }

    /// <summary>An area that was observed in full is exact, so rounding is neither an error nor a miss.</summary>
    private void Add(ref AreaSums sums, AreaEstimates result, int i)
    {
        (double error, double noise) = (result.Estimates[i] - truth[i], 1e-13 * Math.Abs(truth[i]));
        error = Math.Abs(error) <= noise ? 0 : error;
        sums.Runs++;
        sums.Errors.Add(error);
        sums.Squares.Add(error * error);
        if (double.IsFinite(result.Mse[i]))
        {
            sums.Mses.Add(result.Mse[i]);
            sums.SquaresWithMse.Add(error * error);
        }

        if (double.IsFinite(result.Upper[i] - result.Lower[i]))
        {
            sums.Intervals++;
            sums.Held += result.Lower[i] - noise <= truth[i] && truth[i] <= result.Upper[i] + noise ? 1 : 0;
            sums.Lengths.Add(result.Upper[i] - result.Lower[i]);
        }
    }
}
