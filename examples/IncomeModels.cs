namespace SaeFast.Examples;

/// <summary>What a variance model, the sample's residuals and a selection do for poverty rates, and cost where needless.</summary>
internal static class IncomeModels
{
    private const string Clusters = "--design two-stage --cluster cluster --clusters 300 --n 3000";
    private const string Variance = "--variance-formula ~urban", Residuals = "--residuals sample";
    private const int Useless = 12;

    public static void Run(Runner runner)
    {
        string plain = Population("incomes-plain", isUnequal: false, isSkewed: false);
        string unequal = Population("incomes-unequal", isUnequal: true, isSkewed: false);
        string skewed = Population("incomes-skewed", isUnequal: false, isSkewed: true);
        string both = Population("incomes-both", isUnequal: true, isSkewed: true);
        string informative = $"--design stratified --allocation {Runner.Write("poor-twice", "band,n", ["poor,1200", "other,1800"])}";
        string many = string.Concat(Enumerable.Range(0, Useless).Select(k => $"+z{k}"));
        IEnumerable<string[]> rows =
        [
            .. Study(runner, "The plain model holds", $"{plain} {Clusters}", "", "", Variance, Residuals),
            .. Study(runner, "Unequal variances", $"{unequal} {Clusters}", "", "", Variance),
            .. Study(runner, "Skewed errors", $"{skewed} {Clusters}", "", "", Residuals),
            .. Study(runner, "Both", $"{both} {Clusters}", "", "", $"{Variance} {Residuals}"),
            .. Study(runner, "Both, informative weights", $"{both} {informative}", "", "--weighted", $"--weighted {Variance} {Residuals}"),
            .. Study(runner, $"{Useless} useless covariates", $"{plain} {Clusters}", many, "", "--select aic", "--select bic"),
        ];
        Runner.Show(["Population and design", "Options", "Rate near 20%", "Rate near 4%"], rows);
    }

    /// <summary>A row for each set of options. The first is the one that the others' RMSE is measured by.</summary>
    private static string[][] Study(Runner runner, string setting, string design, string terms, params string[] options)
    {
        string command = $"{design} --area area --formula y~x+urban{terms}+(1|cluster) --method ebp "
            + $"--indicator headcount --poverty-line 5000,2500 --replicates {Math.Clamp(runner.Runs(50), 5, 50)}";
        Sheet[] results = Array.ConvertAll(options, own => runner.Simulate("incomes", 60, $"{command} {own}"));
        string Cell(int k, string name) => HardCoverage.Cell(results[k].Where("variable", name), results[0].Where("variable", name));
        string[] Row(string own, int k) =>
            [k == 0 ? setting : "", own == "" ? "" : $"`{own}`", Cell(k, "y:headcount@5000"), Cell(k, "y:headcount@2500")];
        return [.. options.Select(Row)];
    }

    /// <summary>60 areas of clusters, each of which is urban or not. The useless covariates are those of whole areas.</summary>
    private static string Population(string name, bool isUnequal, bool isSkewed)
    {
        Random random = new(5);
        List<string> rows = [];

        // A gamma value of shape 3, standardised and turned, has a long tail towards the poor.
        double Skewed() => (3 + Math.Log(random.NextDouble() * random.NextDouble() * random.NextDouble())) / Math.Sqrt(3);
        double Error() => isSkewed ? Skewed() : random.Normal();
        for (int area = 0; area < 60; area++)
        {
            (double centre, double effect, double urbanShare) = (0.7 * random.Normal(), 0.15 * random.Normal(), random.NextDouble());
            string useless = string.Join(',', random.Normals(Useless).Select(z => $"{z:F2}"));
            for (int cluster = random.Next(10, 50); cluster > 0; cluster--)
            {
                (int urban, double shared) = (random.NextDouble() < urbanShare ? 1 : 0, effect + (0.15 * random.Normal()));
                double deviation = !isUnequal ? 0.6 : urban == 1 ? 0.78 : 0.35;
                foreach (double x in random.Normals(random.Next(12, 40), centre, 0.7))
                {
                    double y = Math.Ceiling(Math.Exp(9 + shared + (0.3 * x) + (0.2 * urban) + (deviation * Error())));
                    rows.Add($"{area},{area}-{cluster},{x:F3},{urban},{y},{(y < 5000 ? "poor" : "other")},{useless}");
                }
            }
        }

        string names = string.Join(',', Enumerable.Range(0, Useless).Select(k => $"z{k}"));
        return Runner.Write(name, $"area,cluster,x,urban,y,band,{names}", rows);
    }
}
