namespace SaeFast.Tests.RealSurveys;

/// <summary>Tests on generated files with the columns area, village, x, y and band.</summary>
public abstract class SurveyTests : CommandTests
{
    private protected const string Drawn = "--survey ~/s.csv --weight weight --strata stratum --cluster cluster --fpc fpc --area area";

    /// <summary>Writes p.csv: 60 areas of log-normal incomes, or of answers that are 1 at about this share.</summary>
    private protected Sheet Population(double? share = null, int size = 600, double clustering = 0)
    {
        var random = new Random(11);
        List<string[]> rows = [];
        for (int area = 0; area < 60; area++)
        {
            var (centre, effect) = (0.7 * random.Normal(), (share is null ? 0.2 : 0.4) * random.Normal());
            for (int cluster = 0; cluster < size / 20 * (3 + (area % 15)) / 10; cluster++)
            {
                var level = effect + (clustering * random.Normal());
                foreach (var x in random.Normals(20, centre, 0.7))
                {
                    var y = share is double p
                        ? random.NextDouble() * (1 + ((1 - p) / p * Math.Exp(-level - (0.4 * x)))) < 1 ? 1 : 0
                        : Math.Round(Math.Exp(9 + level + (0.4 * x) + (0.7 * random.Normal())));
                    rows.Add([$"a{area:00}", $"{area}-{cluster}", Sheet.Text(Math.Round(x, 3)), Sheet.Text(y), y < 4000 ? "poor" : "rest"]);
                }
            }
        }

        var population = new Sheet(["area", "village", "x", "y", "band"], [.. rows]);
        Space.Write("p.csv", population);
        return population;
    }

    /// <summary>Writes s.csv, a sample of p.csv.</summary>
    private protected Sheet Draw(string design, int run = 1)
    {
        var sample = Space.Run($"sample ~/p.csv {design} --run {run}").Table;
        Space.Write("s.csv", sample);
        return sample;
    }

    /// <summary>A study of p.csv, summed over its areas.</summary>
    private protected (double Truth, double Bias, double Rmse, double Coverage, double MseRatio) Study(string options)
    {
        var rows = Space.Run($"simulate ~/p.csv --area area --formula y~x {options}").Table;
        double Mean(string name) => rows.Numbers(name).Average();
        double[] mse = [.. rows.Numbers("rmse").Select(rmse => rmse * rmse)];
        var ratio = mse.Zip(rows.Numbers("mse_ratio"), (own, factor) => own * factor).Sum() / mse.Sum();
        return (Mean("truth"), Mean("bias"), Mean("rmse"), Mean("coverage"), ratio);
    }

    /// <summary>Writes s.csv from its header and rows, and estimates from it.</summary>
    private protected Outcome Estimate(string header, IEnumerable<FormattableString> rows, string options)
    {
        Space.Write("s.csv", string.Join('\n', rows.Select(FormattableString.Invariant).Prepend(header)));
        return Space.Run($"estimate --survey ~/s.csv --area area {options}");
    }
}
