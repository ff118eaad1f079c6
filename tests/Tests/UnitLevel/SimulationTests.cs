namespace SaeFast.Tests.UnitLevel;

/// <summary>Seeded simulations, for the estimators and errors that no outside answer covers.</summary>
public class SimulationTests
{
    private static readonly EstimateOptions NoErrors = new() { Mse = MseMethod.None, Threads = 1 };

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    /// <summary>Two strata cross two areas. Non-respondents have a far lower ratio, so to ignore them would bias the estimates.</summary>
    [Theory]
    [InlineData(NonresponseForm.AnswersOnly)]
    [InlineData(NonresponseForm.WholeSample)]
    [InlineData(NonresponseForm.DoubleSampling)]
    public void UdofiasEstimatorsAreUnbiasedWithTheStatedVariance(NonresponseForm form)
    {
        const int Size = 1500, Drawn = 400, Runs = 1500;
        var random = new Random(1);
        var population = Enumerable.Range(0, 2 * Size)
            .Select(k => (Area: random.Next(2), X: 5 + (10 * random.NextDouble()), Responds: random.Next(5) < 3))
            .Select((u, k) =>
                (u.Area, u.X, u.Responds, Y: (u.X * (1 + u.Area + (k / Size)) * (u.Responds ? 1 : 0.6)) + (3 * random.Normal()))).ToArray();
        double[][] Cells(Func<double, double> value) => [.. population.Chunk(Size)
            .Select(stratum => Enumerable.Range(0, 2).Select(i => stratum.Where(u => u.Area == i).Sum(u => value(u.X))).ToArray())];
        int[] strata = [.. Enumerable.Range(0, 2 * Drawn).Select(k => k / Drawn)];
        var design =
            new SurveyDesign(strata.Length, [.. strata.Select(_ => (double)Size / Drawn)], strata, null, [.. strata.Select(_ => Size)]);
        var (groups, areas) = (new GroupedPopulation(strata, Cells(_ => 1), Cells(x => x)),
            new Areas(2, [.. Cells(_ => 1)[0].Zip(Cells(_ => 1)[1], (a, b) => a + b)]));
        var results = Enumerable.Range(0, Runs).Select(_ =>
        {
            var units = population.Chunk(Size).SelectMany(stratum =>
            {
                random.Shuffle(stratum);
                var (asked, silent) = (form == NonresponseForm.DoubleSampling ? Drawn / 2 : Drawn, 0);
                return stratum[..Drawn].Select((u, k) => (Unit: u, Response: k >= asked ? ResponseStatus.NotAsked
                    : u.Responds ? ResponseStatus.Responded : silent++ % 3 == 0 ? ResponseStatus.FollowedUp : ResponseStatus.Missing));
            }).ToArray();
            var answers = units.Select(u => u.Response is ResponseStatus.Responded or ResponseStatus.FollowedUp ? u.Unit.Y : double.NaN);
            var data = new AreaData(areas, new Survey(design, [.. units.Select(u => u.Unit.Area)], [.. answers]))
            {
                Units = new UnitCovariates(["x"], [[.. units.Select(u => u.Unit.X)]]),
            };
            return new NonresponseRatio([.. units.Select(u => u.Response)]) { Form = form, Strata = groups }.Estimate(
                data, null, null, Token);
        }).ToArray();

        for (int i = 0; i < 2; i++)
        {
            var truth = population.Where(u => u.Area == i).Average(u => u.Y);
            var mse = results.Average(result => Math.Pow(result.Estimates[i] - truth, 2));
            Near.Absolute(truth, results.Average(result => result.Estimates[i]), 4 * Math.Sqrt(mse / Runs));
            Near.Relative(mse, results.Average(result => result.Mse[i]), 4 * Math.Sqrt(2.0 / Runs));
        }
    }

    /// <summary>The answers grow as the square root of the covariate, so both best powers are near −½.</summary>
    [Fact]
    public void TikkiwalsPowersComeCloseToTheBestFixedOnes()
    {
        const int Areas = 20, Size = 400, Drawn = 15;
        var random = new Random(2);
        var x = Enumerable.Range(0, Areas).Select(i => random.LogNormals(Size, 10 + i, 0.4)).ToArray();
        var y = x.Select(area => (Own: area, Effect: 1 + (0.02 * random.Normal())))
            .Select(area => area.Own.Select(v => Math.Sqrt(v) * area.Effect * (1 + (0.08 * random.Normal()))).ToArray()).ToArray();
        var (areas, design) = (new Areas(Areas, [.. x.Select(_ => Size)]), new SurveyDesign(Areas * Drawn));
        var samples = Enumerable.Range(0, 150).Select(_ =>
        {
            var units = Enumerable.Range(0, Areas * Drawn).Select(k => (Area: k / Drawn, Unit: random.Next(Size))).ToArray();
            return new AreaData(areas, new Survey(design, [.. units.Select(u => u.Area)], [.. units.Select(u => y[u.Area][u.Unit])]))
            {
                Units = new UnitCovariates(["x"], [[.. units.Select(u => x[u.Area][u.Unit])]], [[.. x.Select(area => area.Average())]]),
            };
        }).ToArray();
        double Mse(double? direct, double? synthetic, double? weight) => samples.Average(data =>
            new PowerComposite { DirectPower = direct, SyntheticPower = synthetic, DirectWeight = weight }.Estimate(
                data, NoErrors, null, Token)
                .Estimates.Select((estimate, i) => Math.Pow(estimate - y[i].Average(), 2)).Average());

        double[] powers = [-1, -0.6, -0.55, -0.5, -0.45, -0.4, 0];
        Near.Relative(powers.Min(power => Mse(power, 0, 1)), Mse(null, 0, 1), 0.2);
        Near.Relative(powers.Min(power => Mse(0, power, 0)), Mse(null, null, 0), 0.1);
        Assert.InRange(Mse(null, null, null) / Math.Min(Mse(null, null, 0), Mse(null, null, 1)), 0.5, 0.8);
        var tuned = samples.Average(data => new PowerComposite().Estimate(data, NoErrors, null, Token).Parameters["synthetic_power"]);
        Near.Absolute(-0.5, tuned, 0.03);
    }

    /// <summary>The true error is that over populations drawn from the model. The residuals are skewed.</summary>
    [Theory]
    [InlineData("stretch")]
    [InlineData("normal")]
    [InlineData("analytic")]
    [InlineData("bootstrap")]
    [InlineData("slopes")]
    public void LinearModelsEstimateTheirOwnError(string kind)
    {
        var random = new Random(3);
        var model = kind == "slopes" ? new UnitModel { RandomEffects = [UnitModel.Intercept, "x"] } : new UnitModel();
        Estimator estimator = kind is "stretch" or "normal"
            ? new Simultaneous { Ensemble = Enum.Parse<Ensemble>(kind, true) }
            : new Eblup { Model = model };
        var options = new EstimateOptions { Mse = kind == "analytic" ? null : MseMethod.Bootstrap, Replicates = 10, Threads = 1 };
        var errors = Enumerable.Range(0, 100).SelectMany(run =>
        {
            var world = new World(random, estimator is Eblup ? 20 : 300);
            var (effects, slopes) = (random.Normals(World.Areas), random.Normals(World.Areas, 2, kind == "slopes" ? 0.7 : 0));
            var y = world.Each((i, x) => effects[i] + (slopes[i] * x) - (2 * Math.Log(1 - random.NextDouble())));
            return World.Errors(estimator.Estimate(world.Data(world.Survey(y)), options with { Seed = run }, null, Token), y);
        }).ToArray();
        Near.Absolute(0, errors.Average(area => area.Error), 0.05);
        Near.Relative(errors.Average(area => area.Error * area.Error), errors.Average(area => area.Mse), 0.1);
    }

    /// <summary>Elazar's model C. The second outcome shares most of its area effect with the first, which improves the first.</summary>
    [Fact]
    public void CorrelatedOutcomesBorrowStrengthAndEstimateTheirOwnError()
    {
        var random = new Random(4);
        var runs = Enumerable.Range(0, 40).Select(run =>
        {
            var (world, shared) = (new World(random, 60), random.Normals(World.Areas));
            var y = Enumerable.Range(0, 2).Select(k => (K: k, Own: random.Normals(World.Areas, 0, 0.4)))
                .Select(o => world.Each((i, x) => random.NextDouble() < 1 / (1 + Math.Exp(0.3 - shared[i] - o.Own[i] - (o.K * x))) ? 1 : 0))
                .ToArray();
            Survey[] outcomes = [world.Survey(y[0]), world.Survey(y[1])];
            var (data, options) = (world.Data(outcomes[0]), new EstimateOptions { Replicates = 6, Seed = run, Threads = 1 });
            var joint = new Eblup { Model = new() { Family = Family.Binomial, Outcomes = outcomes } }.Estimate(data, options, null, Token);
            var alone = new Eblup { Model = new() { Family = Family.Binomial } }.Estimate(data, NoErrors, null, Token);
            return (Joint: World.Errors(joint, y[0]), Alone: World.Errors(alone, y[0]), joint.Parameters);
        }).ToArray();

        var mse = runs.SelectMany(run => run.Joint).Average(area => area.Error * area.Error);
        Near.Absolute(0, runs.SelectMany(run => run.Joint).Average(area => area.Error), 0.015);
        Near.Relative(mse, runs.SelectMany(run => run.Joint).Average(area => area.Mse), 0.12);
        Assert.InRange(mse / runs.SelectMany(run => run.Alone).Average(area => area.Error * area.Error), 0.6, 0.92);
        Near.Absolute(1, runs.Average(run => run.Parameters["covariance[y1:(Intercept), y2:(Intercept)]"]), 0.2);
    }

    /// <summary>Areas of one size, of which the first units are sampled: from none to 11.</summary>
    private sealed class World(Random random, int size)
    {
        public const int Areas = 48;

        private readonly double[][] x = [.. Enumerable.Range(0, Areas).Select(_ => random.Normals(size))];
        private readonly int[] sampled = [.. Enumerable.Range(0, Areas).SelectMany(i => Enumerable.Repeat(i, i % 12))];
        private SurveyDesign? design;

        public static (double Error, double Mse)[] Errors(AreaEstimates result, double[][] y) =>
            [.. y.Select((area, i) => (result.Estimates[i] - area.Average(), result.Mse[i]))];

        public double[][] Each(Func<int, double, double> answer) => [.. x.Select((area, i) => area.Select(v => answer(i, v)).ToArray())];

        public Survey Survey(double[][] y) => new(design ??= new SurveyDesign(sampled.Length), sampled, Sample(y));

        public AreaData Data(Survey survey) => new(new Areas(Areas, [.. x.Select(_ => size)]), survey)
        {
            Units = new UnitCovariates(
                ["x"], [Sample(x)], null, [.. x.Select((area, i) => new RegisterPart([.. area.Select(_ => i)], [area]))]),
        };

        private static double[] Sample(double[][] values) => [.. values.SelectMany((area, i) => area.Take(i % 12))];
    }
}
