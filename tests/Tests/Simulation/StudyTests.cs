using SaeFast.Jobs;
using SaeFast.Simulation;

namespace SaeFast.Tests.Simulation;

public class StudyTests : CommandTests
{
    private const string Schools = "simulate ~/population.csv --area county";
    private const string Study = Schools + " --formula score~meals --design srs,systematic --n 150,400 --method direct,fh,eblup";

    [Fact]
    public void MeasuresAreThoseOfTheRunsOneByOne()
    {
        const int Runs = 20;
        const string Fixed = Schools + " --formula score~meals --design srs --n 300 --method synthetic,fh --size-classes 1 --runs";
        var single = Enumerable.Range(1, Runs).Select(run => Space.Run($"{Fixed} {run}..{run}").Table.Where("method", "fh")).ToArray();
        var (all, means) = (Space.Run($"{Fixed} {Runs}").Table, Space.Run($"{Fixed} {Runs} --by-class").Table.Where("method", "fh"));
        var (whole, truth) = (all.Where("method", "fh"), single[0].Numbers("truth"));
        double[][] errors = [.. truth.Select((value, i) => single.Select(run => run.Numbers("mean")[i] - value).ToArray())];
        double[] mses = [.. errors.Select(own => own.Average(error => error * error))];
        void Check(string name, Func<double[], int, double> measure, double tolerance = 1e-9) =>
            Near.Relative([.. errors.Select(measure)], whole.Numbers(name), tolerance);
        Check("bias", (own, _) => own.Average());
        Check("bias_se", (own, i) => Math.Sqrt((mses[i] - Math.Pow(own.Average(), 2)) / (Runs - 1)));
        Check("arb", (own, i) => Math.Abs(own.Average()) / truth[i]);
        Check("rrmse", (_, i) => Math.Sqrt(mses[i]) / truth[i]);
        Check("mdare", (own, i) => own.Select(Math.Abs).Order().Skip(9).Take(2).Average() / truth[i], 0.01);
        Check("coverage", (_, i) => single.Average(run => run.Numbers("coverage")[i]));
        Check("mse_ratio", (own, i) => own.Zip(single, (error, run) => error * error * run.Numbers("mse_ratio")[i]).Average() / mses[i]);
        Check("relimp", (_, i) => (Math.Pow(all.Where("method", "synthetic").Numbers("rmse")[i], 2) / mses[i]) - 1);
        Check("expected_n", (_, i) => whole.Numbers("size")[i] * 300 / 6194);

        // Gołata's measures.
        double[] variances = [.. errors.Select(own => own.Sum(error => Math.Pow(error - own.Average(), 2)) / (Runs - 1))];
        double[] sizes = whole.Numbers("size"), biases = whole.Numbers("bias"), relative = whole.Numbers("rrmse");
        double Weighted(double[] values) => values.Zip(sizes, (value, size) => value * size).Sum() / sizes.Sum();
        Check("sd", (_, i) => Math.Sqrt(variances[i]));
        Check("cv", (own, i) => Math.Sqrt(variances[i]) / (truth[i] + own.Average()));
        Check("are", (own, i) => own.Average(Math.Abs) / truth[i], 0.01);
        (string Name, double Value)[] averages =
        [
            ("variance", variances.Average()), ("weighted_variance", variances.Zip(sizes, (own, size) => own * Math.Sqrt(size)).Sum()),
            ("weighted_arb", Weighted(whole.Numbers("arb"))), ("weighted_aemse", Weighted(mses)), ("weighted_rrmse", Weighted(relative)),
            ("weighted_are", Weighted(whole.Numbers("are"))), ("min_bias", biases.Min()), ("max_bias", biases.Max()),
            ("min_mse", mses.Min()), ("max_mse", mses.Max()), ("min_rrmse", relative.Min()), ("max_rrmse", relative.Max()),
        ];
        Assert.All(averages, own => Near.Relative(own.Value, means.Numbers(own.Name).Single(), 1e-9, own.Name));

        static double Spread(double[] values) => Math.Sqrt(values.Average(value => Math.Pow(value - values.Average(), 2)));
        double Mean(Func<double[], double> ofRun) => single.Average(run => ofRun(run.Numbers("mean")));
        Near.Relative(
            [
                mses.Average(), mses.Zip(whole.Numbers("size"), (mse, size) => mse * Math.Sqrt(size)).Sum(), mses.Average(Math.Sqrt),
                Mean(own => Spread(own) / Spread(truth)), Mean(own => ((own.Max() - own.Min()) / (truth.Max() - truth.Min())) - 1),
                Mean(own => own.Order().Zip(truth.Order(), (a, b) => Math.Abs((a / b) - 1)).Average()),
                Mean(own => own.Zip(truth, (a, b) => Math.Abs((a / b) - 1)).Max()),
            ],
            Array.ConvertAll(["aemse", "weighted_mse", "rmse", "spread", "range_error", "arde", "max_are"], name =>
                means.Numbers(name).Single()),
            1e-9);
    }

    [Fact]
    public void ThreadsAndPartsChangeNoByte()
    {
        var whole = Space.Run($"{Study} --runs 50 --threads 1");
        Assert.Equal(57 * 12, whole.Table.Rows.Length);
        Assert.Equal(whole, Space.Run($"{Study} --runs 50 --threads 2"));
        Array.ForEach(["1..7", "8..33", "34..50"], runs =>
            Assert.Equal(0, Space.Run($"{Study} --runs {runs} --save ~/{runs[0]}.csv").Status));
        Assert.Equal(whole, Space.Run($"{Study} --merge ~/3.csv,~/1.csv,~/8.csv --runs 50"));

        Space.Run($"{Study} --merge ~/3.csv,~/1.csv --runs 50").Refuses("1..7, 34..50", "missing");
        Space.Run($"{Study} --merge ~/1.csv --seed 2").Refuses("1.csv", "another study");
        File.Copy(Space.PathOf("1.csv"), Space.PathOf("copy.csv"));
        Space.Run($"{Study} --merge ~/1.csv,~/copy.csv").Refuses("copy.csv", "another part");
        File.WriteAllLines(Space.PathOf("copy.csv"), File.ReadAllLines(Space.PathOf("1.csv"))[..^1]);
        Space.Run($"{Study} --merge ~/copy.csv").Refuses("copy.csv", "damaged");
        Space.Change("population.csv", "score", 9, "500");
        Space.Run($"{Study} --merge ~/1.csv").Refuses("another study");
    }

    /// <summary>The file is never made again: it stands for what users have stored.</summary>
    [Fact]
    public void APartInTheFirstFormatStillMerges()
    {
        const string Command = "simulate ~/population.csv --area type --formula score~1 --method direct --design srs --n 30";
        var part = Repository.PathOf("tests", "Tests", "Answers", "study-format-1.csv");
        _ = Space.Run($"{Command} --runs 26..40 --save ~/rest.csv");
        var (merged, whole) =
            (Space.Run($"{Command} --merge \"{part},{Space.PathOf("rest.csv")}\"").Table, Space.Run($"{Command} --runs 40").Table);
        Assert.All(["runs", "bias", "rmse", "rmse_se", "mdare", "mse_ratio"], name =>
            Near.Relative(whole.Numbers(name), merged.Numbers(name), 1e-9));
    }

    /// <summary>Version 1.0 saved each part, and gave the result beside it.</summary>
    [Theory]
    [InlineData("qsr", "--area type --formula I(meals+1)~1 --indicator qsr,gini --design srs --n 90")]
    [InlineData("line", "--area type --period award --formula score~1 --indicator headcount --poverty-line 90% --design srs --n 200")]
    [InlineData("grown", "--area type --formula score~1 --design stratified --allocation ~/n.csv")]
    public void APartWhoseTruthOrDesignWasCorrectedStillOpens(string name, string options)
    {
        Space.Write("n.csv", "type,size,n\nE,4421,20\nH,700,700\nM,1018,20\n");
        var part = Repository.PathOf("tests", "Tests", "Answers", $"study-1.0-{name}.csv");
        var outcome = Space.Run($"simulate ~/population.csv --method direct {options} --merge \"{part}\" --save ~/again.csv");
        Assert.Contains("corrected since SaeFast 1.0", outcome.Errors);
        AssertSame(Workspace.Answers($"study-1.0-{name}-result.csv"), outcome.Table, "truth", "n", "bias", "rmse", "length", "expected_n");
        Assert.Equal(outcome.Output, Space.Run($"simulate ~/population.csv --method direct {options} --merge ~/again.csv").Output);
    }

    [Fact]
    public void FailedFitsAreCountedAndNotDrawnAgain()
    {
        var outcome = Space.Run($"{Schools} --formula score~meals+ell --design srs --n 5 --runs 100 --method direct,fh --by-class");
        var (fh, direct) = (outcome.Table.Where("method", "fh"), outcome.Table.Where("method", "direct"));
        var areas = Space.Run($"{Schools} --formula score~meals+ell --design srs --n 5 --runs 100 --method fh").Table;
        Assert.InRange(fh.Numbers("failed")[0], 10, 95);
        Assert.Equal(0, direct.Numbers("failed")[0]);
        Assert.All(areas.Numbers("runs"), runs => Assert.Equal(100 - fh.Numbers("failed")[0], runs));
        Assert.Matches(@"fh of score, srs, n = 5: Failed in \d+ of the runs, first in run \d+", outcome.Errors);
        Space.Run($"{Schools} --formula score~meals+ell --design srs --n 2 --runs 5 --method fh").Refuses("No method gave a result");
    }

    [Fact]
    public void EveryMethodRunsAndOnlyResamplesOnRequest()
    {
        var names = string.Join(',', Method.All.Select(method => method.Name).Except(["nonresponse-ratio"]));
        var command = $"{Schools} --formula score~score_prev --design srs --n 400 --runs 2 --by-class --size-classes 1 --method {names}";
        var table = Space.Run(command).Table;
        Assert.All(table.Numbers("rmse"), rmse => Assert.InRange(rmse, 1, 3000));
        Assert.Equal(["simultaneous", "ebp"], table.Texts("method").Where((_, k) => double.IsNaN(table.Numbers("coverage")[k])));
        Assert.All(Space.Run($"{command} --mse bootstrap --replicates 8 --theta 1").Table.Numbers("coverage"), share =>
            Assert.InRange(share, 0.5, 1));
    }

    [Fact]
    public void AVariantIsTheCommandWithItsOptionsOnTheSameSamples()
    {
        const string Common = Schools + " --design srs --n 300 --runs 4 --method greg";
        Space.Write("variants.csv", "variant,formula,family,target\nplain,,,\nclasses,band ~ meals,multinomial,total\n");
        var table = Space.Run($"{Common} --formula award~meals --variants ~/variants.csv").Table;
        Assert.Equal(Space.Run($"{Common} --formula award~meals").Table.Texts("rmse"), table.Where("variant", "plain").Texts("rmse"));
        var classes = Space.Run($"{Common} --formula band~meals --family multinomial --target total").Table;
        Assert.Equal(classes.Texts("rmse"), table.Where("variant", "classes").Texts("rmse"));
        Near.Relative([6194, 6194], [classes.Numbers("truth").Sum(), classes.Numbers("mean").Sum()], 1e-9);

        Space.Write("variants.csv", "variant,theta\nodd,1\n");
        Space.Run($"{Common} --formula award~meals --variants ~/variants.csv").Refuses("variants.csv", "odd", "--theta");
    }

    [Fact]
    public void AnOrderlessSumIsTheSameInEveryOrderAndLosesNothingThatADoubleWould()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 200; trial++)
        {
            double[] terms =
                [.. random.LogNormals(30, Math.Pow(10, random.Next(-100, 100)), trial % 40).Select(size => size * random.Normal())];
            static OrderlessSum Sum(IEnumerable<double> values)
            {
                OrderlessSum sum = default;
                values.ToList().ForEach(value => sum.Add(value));
                return sum;
            }

            var (before, parts) = (Sum(terms).Value, Sum(terms[20..].AsEnumerable().Reverse()));
            parts.Add(Sum(terms[..20].Order()));
            Assert.Equal(before, parts.Value);
            Near.Absolute(terms.Sum(), before, 1e-14 * terms.Max(Math.Abs));
            Assert.Equal(terms[0], Sum([terms[0] * 1024, terms[0], terms[0] * -1024]).Value);
        }
    }
}
