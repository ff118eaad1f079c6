namespace SaeFast.Examples;

/// <summary>How often the intervals of groups, changes and ranks hold the truth, and how often chances near 80% come true.</summary>
internal static class PublishingCoverage
{
    private const string Poverty = "--indicator headcount --poverty-line 5000";

    private static readonly Dictionary<string, (string Name, double Threshold)> Targets = new()
    {
        ["y"] = ("Incomes", 10000),
        ["rare"] = ("Rare", 0.05),
        ["poor"] = ("Poverty rate", 0.25),
    };

    public static void Levels(Runner runner)
    {
        (string, string)[] models =
        [
            ("y", "direct"), ("y", "greg"), ("y", "synthetic"), ("y", "composite-two-step"), ("y", "fh"), ("y", "fh --transform log"),
            ("y", "fh --benchmark ratio"), ("y", "hb"), ("y", "eblup"), ("rare", "direct"), ("rare", "fh"),
            ("rare", "fh --transform logit"), ("rare", "hb --family binomial"), ("poor", "ebp"),
        ];
        Tally[] tallies = Study(runner.Runs(1000), 1, 0, models, (tally, rows) => tally.AddLevels(rows));
        Runner.Show(
            ["Target", "Method", "Regions", "Nation", "MSE ratio of regions", "Ranks", "Chances near 80%"],
            tallies.Select(own => own.Row("region", "all", "mse", "rank", "chance")));
    }

    public static void Changes(Runner runner)
    {
        (string, string)[] models =
        [
            ("y", "direct"), ("y", "greg"), ("y", "composite-two-step"), ("y", "fh --period-effects both"),
            ("y", "fh --period-effects both --period-correlation 0"), ("y", "fh --period-effects both --transform log"),
            ("y", "hb --period-effects both"), ("y", "eblup --period-effects both"), ("rare", "direct"),
            ("rare", "fh --period-effects both"), ("rare", "fh --period-effects both --transform logit"),
            ("rare", "hb --family binomial --period-effects both"), ("poor", "ebp"),
        ];
        string[] measures = ["area", "region", "mse"];
        Tally[][] overlaps = Array.ConvertAll(
            [0, 0.75], overlap => Study(runner.Runs(100), RotatingPanel.Years, overlap, models, (tally, rows) => tally.AddChanges(rows)));
        Runner.Show(
            ["Target", "Method", "New samples: areas", "Regions", "MSE ratio", "75% return: areas", "Regions", "MSE ratio"],
            overlaps[0].Zip(overlaps[1], (apart, linked) => apart.Row(measures).Concat(linked.Row(measures)[2..])));
    }

    private static Tally[] Study(int runs, int years, double overlap, (string Target, string Model)[] models, Action<Tally, Row[]> add)
    {
        Tally[] tallies = Array.ConvertAll(models, own => new Tally(Targets[own.Target].Name, own.Model, Targets[own.Target].Threshold));
        for (int run = 0; run < runs; run++)
        {
            RotatingPanel panel = new(run);
            string data = $"estimate --survey {panel.Survey(years, overlap)} --areas {panel.AreaFile(years)} --area area --size size "
                + $"--weight weight --cluster cluster --aggregate region,all {(years > 1 ? "--period year" : "--ranks-of-areas")}";
            Dictionary<string, Dictionary<(string, int), double>> truths = Targets.Keys.ToDictionary(target => target, panel.Truth);
            foreach (((string target, string model), Tally tally) in models.Zip(tallies))
            {
                string options = target == "poor"
                    ? $"--formula y~x+(1|cluster) {Poverty} --population {panel.Register(years)} --replicates 100"
                    : $"--formula {target}~x";
                Sheet result = Runner.Quietly($"{data} {options} --method {model} --exceeds {Targets[target].Threshold}")
                    ?? throw new InvalidOperationException($"{model} was refused.");
                add(tally, [.. result.Rows.Select(cells => new Row(result.Names, cells, truths[target]))]);
            }
        }

        return tallies;
    }

    /// <summary>One row of a result, with its true value.</summary>
    private sealed class Row(string[] names, string[] cells, Dictionary<(string, int), double> truths)
    {
        public string Level => cells[Array.IndexOf(names, "aggregate")] is [_, ..] level ? level : "area";

        public int Year => names.Contains("year") ? (int)this["year"] : RotatingPanel.Years - 1;

        public double Truth => truths[(cells[0], Year)];

        public double TrueChange => Truth - truths[(cells[0], Year - 1)];

        public double this[string name] => cells[Array.IndexOf(names, name)] is [_, ..] text ? double.Parse(text, null) : double.NaN;
    }

    private sealed class Tally(string target, string model, double threshold)
    {
        private readonly Dictionary<string, (double Sum, double Count)> shares = [];

        public void AddLevels(Row[] rows)
        {
            double[] ranked = [.. rows.Where(row => row.Level == "area" && !double.IsNaN(row["rank"])).Select(row => row.Truth)];
            foreach (Row row in rows)
            {
                Cover(row.Level, row["lower"], row.Truth, row["upper"]);
                Add("mse", row.Level == "region", row["mse"], Math.Pow(row["estimate"] - row.Truth, 2));
                if (row.Level == "area")
                {
                    double rank = (ranked.Count(other => other < row.Truth) + ranked.Count(other => other <= row.Truth) + 1) / 2.0;
                    Cover("rank", row["rank_lower"], rank, row["rank_upper"]);

                    // A chance near 20% of being above is one near 80% of not being so.
                    Add("chance", Math.Abs(row["exceeds"] - 0.8) < 0.05, row.Truth > threshold ? 1 : 0, 1);
                    Add("chance", Math.Abs(row["exceeds"] - 0.2) < 0.05, row.Truth > threshold ? 0 : 1, 1);
                }
            }
        }

        public void AddChanges(Row[] rows)
        {
            foreach (Row row in rows.Where(row => row.Year > 0))
            {
                Cover(row.Level, row["change_lower"], row.TrueChange, row["change_upper"]);
                Add("mse", row.Level == "area", Math.Pow(row["change_rmse"], 2), Math.Pow(row["change"] - row.TrueChange, 2));
            }
        }

        public string[] Row(params string[] measures) => [target, $"`{model}`", .. measures.Select(Cell)];

        /// <summary>A coverage is in bold outside 93% to 97%.</summary>
        private string Cell(string measure)
        {
            (double sum, double count) = shares.GetValueOrDefault(measure);
            double percent = Math.Round(100 * sum / count, 1);
            return measure == "mse" ? $"{sum / count:F2}"
                : measure != "chance" && percent is < 93 or > 97 ? $"**{percent:F1}**"
                : $"{percent:F1}";
        }

        private void Cover(string measure, double lower, double truth, double upper) =>
            Add(measure, !double.IsNaN(lower + upper), lower <= truth && truth <= upper ? 1 : 0, 1);

        private void Add(string measure, bool counts, double above, double below)
        {
            (double sum, double count) = shares.GetValueOrDefault(measure);
            shares[measure] = counts && !double.IsNaN(above + below) ? (sum + above, count + below) : (sum, count);
        }
    }
}
