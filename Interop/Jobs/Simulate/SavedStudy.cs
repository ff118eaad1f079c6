using System.IO.Compression;
using System.Text;
using SaeFast.Simulation;
using static SaeFast.Jobs.SimulateOption;

namespace SaeFast.Jobs;

/// <summary>
/// A part of a study as a table of entries and values: its format, the version that made it, a fingerprint of the study, its ranges of
/// runs, and its tallies as gzipped bytes in hexadecimal.
/// </summary>
internal sealed class SavedStudy(JobRun run, Arm[][] scenarios)
{
    private const string Format = "saefast study 1";
    private const int CellLength = 1000;

    private readonly Arm[] arms = [.. scenarios.SelectMany(own => own)];

    private string Fingerprint => field ??= Hash();

    /// <summary>The parts that --merge names.</summary>
    public static Part[] Read(JobRun run) => [.. (run.Arguments.Get(SimulateOption.Merge) ?? []).Select(path =>
    {
        Selection selection = new(run.Open(path, "entry"));
        Selection.Field[] fields =
            Array.ConvertAll(["entry", "value"], name => selection.Add(selection.Source.Find(name, SimulateOption.Merge), true));
        selection.ReadAll(run);
        fields[1].Complete("a value");
        return new Part(
            selection.Source, Enumerable.Range(0, selection.RowCount).ToLookup(row => fields[0].Text[row], row => fields[1].Text[row]!));
    })];

    public bool Owns(Part part) => part.Entries["study"].SequenceEqual([Fingerprint]);

    public Table Write(List<(int First, int Last)> ranges)
    {
        using MemoryStream bytes = new();
        using (BinaryWriter writer = new(new GZipStream(bytes, CompressionLevel.Optimal)))
        {
            Array.ForEach(arms, arm => arm.Tally.Write(writer));
        }

        (string Entry, string Value)[] rows =
        [
            ("format", Format), ("version", Job.Version), ("study", Fingerprint),
            .. ranges.Select(range => ("runs", Invariant($"{range.First}..{range.Last}"))),
            .. Convert.ToHexString(bytes.ToArray()).Chunk(CellLength).Select(chunk => ("sums", $"x{new string(chunk)}")),
        ];
        return new([TextColumn.Of("entry", rows.Select(row => row.Entry)), TextColumn.Of("value", rows.Select(row => row.Value))]);
    }

    /// <summary>Adds the parts to the arms' tallies, and returns their runs.</summary>
    public List<(int First, int Last)> Merge(Part[] parts)
    {
        List<(int First, int Last)> ranges = [];
        foreach ((TableSource source, ILookup<string?, string> part) in parts)
        {
            string? fault = !part["format"].SequenceEqual([Format]) ? "is not a part of a study, or is from a later SaeFast"
                : !part["study"].SequenceEqual([Fingerprint]) ? "is from another study. Give the population, options and seed that made it"
                : null;
            _ = fault is null ? fault : throw new InputException($"{source.Name} {fault}.");
            if (part["version"].FirstOrDefault() is string version && version != Job.Version)
            {
                run.Warn($"{source.Name} is from SaeFast {version}, whose methods may give other results than those of {Job.Version}.");
            }

            foreach ((int first, int last) in part["runs"].Select(text => ((int, int))Runs.Read(text)))
            {
                ranges.Add(ranges.Any(known => known.First <= last && first <= known.Last)
                    ? throw new InputException(
                        Invariant($"{source.Name} has the runs {first}..{last}, of which another part has some too."))
                    : (first, last));
            }

            AddSums(source, string.Concat(part["sums"].Select(cell => cell[1..])));
        }

        ranges.Sort();
        (int from, int to) = run.Arguments.Find(Runs) ?? (1, ranges[^1].Last);
        return !run.Arguments.Has(Runs)
            || (ranges[0].First == from && ranges[^1].Last == to && ranges.Sum(r => r.Last - r.First + 1) == to - from + 1)
            ? ranges
            : throw new InputException(
                $"The parts hold the runs {Phrases.List(ranges.ConvertAll(r => Invariant($"{r.First}..{r.Last}")))}, "
                + $"and not those of {Runs}. Add the missing parts, or leave {Runs} out.");
    }

    private void AddSums(TableSource source, string digits)
    {
        try
        {
            // Unpacking it all first lets the checksum find damage. The last four bytes give the length, which finds a cut.
            (byte[] packed, MemoryStream bytes) = (Convert.FromHexString(digits), new());
            using GZipStream unpacking = new(new MemoryStream(packed), CompressionMode.Decompress);
            unpacking.CopyTo(bytes);
            bytes.Position = packed.Length > 4 && BitConverter.ToUInt32(packed, packed.Length - 4) == bytes.Length ? 0 : bytes.Length;
            using BinaryReader reader = new(bytes);
            Array.ForEach(arms, arm => arm.Tally.Merge(reader));
        }
        catch (Exception error) when (error is FormatException or IOException or InvalidDataException)
        {
            throw new InputException($"{source.Name} is damaged or cut short. Copy it again, or repeat its runs.");
        }
    }

    /// <summary>
    /// FNV-1a over the options that decide the results, the population and the designs. Paths do not count, and numbers count in single
    /// precision, so that machines agree.
    /// </summary>
    private string Hash()
    {
        ulong hash = 0xCBF29CE484222325;
        void Add(IEnumerable<int> values) => hash = values.Aggregate(hash, (sum, value) => (sum ^ (uint)value) * 0x100000001B3);
        void AddNumbers(double[] values) =>
            Add(values.Select(value => double.IsNaN(value) ? 0 : BitConverter.SingleToInt32Bits((float)value)));
        void AddText(string text) => Add(Encoding.UTF8.GetBytes($"{text.Replace(" ", "")}\n").Select(unit => (int)unit));
        AddText(Invariant($"{run.Arguments.Get(Job.Seed)} {(int)run.Arguments.Get(EstimateOption.SinglePsu)}"));
        foreach (Variant variant in arms.Select(arm => arm.Variant).Distinct())
        {
            Arguments given = variant.Weighting.Given;
            IEnumerable<Option> options = OfVariant.Where(option => option.Kind != OptionKind.Input && given.Has(option));
            AddText(string.Join(';', options.Select(option => $"{option.Name}={given.Given[option.Name]}").Order(StringComparer.Ordinal)));
            Add(variant.Census[0].Samples!.Survey.AllAreas);
            Array.ForEach(
                [.. variant.Census.Select(data => data.Samples!.Survey.Answers), .. variant.Census[0].Units?.Raw ?? []], AddNumbers);
            Add(variant.Census[0].Units?.ClusterCodes ?? []);
            AddNumbers(variant.Census[0].Areas.Covariates.Values);
            AddNumbers([.. variant.GivenSynthetic, .. variant.Census[0].Units?.VarianceFactors ?? []]);
            AddNumbers(variant.Census[0].Samples!.Survey.Denominators ?? []);
            AddNumbers(variant.Weighting.Nonresponse?.Chances ?? []);
            Add(variant.Levels.SelectMany(level => level.Groups.OfAreas));
            foreach (CalibrationTerm term in variant.Weighting.Terms)
            {
                Add(term.Categories ?? []);
                AddNumbers(term.Values ?? []);
            }
        }

        foreach (SamplingPlan plan in arms.Select(arm => arm.Scenario.Plan).Distinct())
        {
            Add(plan.Draw().Rows);
            AddNumbers(plan.InclusionProbabilities());
        }

        return Invariant($"x{hash:X16}");
    }

    /// <summary>A saved table, with its values by their entries.</summary>
    public sealed record Part(TableSource Source, ILookup<string?, string> Entries);
}
