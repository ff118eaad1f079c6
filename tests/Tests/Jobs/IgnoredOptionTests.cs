using SaeFast.Jobs;

namespace SaeFast.Tests.Jobs;

/// <summary>An accepted option changes each chosen method's result, or the run names the methods that ignored it.</summary>
public class IgnoredOptionTests : CommandTests
{
    private const string Data = "estimate --survey ~/s.csv --population ~/p.csv --area area --weight w --formula y~x";
    private const string Nonresponse = "--formula answer~x --responded first --followed-up later";

    /// <summary>For each option, a value other than its default, and what else it needs.</summary>
    private static readonly Dictionary<string, (string Value, string Context)> Settings = new()
    {
        ["smooth"] = ("gvf", ""),
        ["fit"] = ("ml", ""),
        ["bias"] = ("per-area", ""),
        ["synthetic"] = ("d", "--areas ~/a.csv"),
        ["synthetic-variance"] = ("c", "--areas ~/a.csv --synthetic d"),
        ["synthetic-method"] = ("unit-synthetic", "--mse bootstrap"),
        ["fixed-weight"] = ("0.3", ""),
        ["tune"] = ("analytic", "--mse bootstrap"),
        ["unit-variance"] = ("x", ""),
        ["delta"] = ("3", ""),
        ["theta"] = ("0.3", ""),
        ["ranks"] = ("simulate", ""),
        ["draws"] = ("50", "--ranks simulate"),
        ["bootstrap"] = ("booth-butler-hall", "--mse bootstrap"),
        ["family"] = ("binomial", "--formula b~x"),
        ["weighted"] = ("", "--weight x"),
        ["variance-formula"] = ("~x", ""),
        ["residuals"] = ("sample", ""),
        ["ensemble"] = ("quantiles", ""),
        ["variance-power"] = ("2", ""),
        ["direct-power"] = ("0.3", ""),
        ["synthetic-power"] = ("0.3", ""),
        ["direct-weight"] = ("0.3", ""),
        ["groups"] = ("g", ""),
        ["nearest"] = ("5", ""),
        ["area-weights"] = ("~/pairs.csv", ""),
        ["ratio-form"] = ("t2", ""),
        ["transform"] = ("none", "--transform log"),
        ["fixed-only"] = ("", ""),
        ["select"] = ("bic", "--formula y~x+noise"),
        ["link"] = ("log", ""),
        ["exposure"] = ("d", "--areas ~/a.csv --link log-share --exposure c"),
        ["sampling-effects"] = ("", "--formula b~x --family poisson"),
        ["prior"] = ("uniform-variance", ""),
        ["coefficient-priors"] = ("~/priors.csv", ""),
        ["neighbours"] = ("~/pairs.csv", ""),
        ["period-effects"] = ("fixed", "--period year"),
        ["mse"] = ("bootstrap", "--mse analytic"),
        ["replicates"] = ("7", "--mse bootstrap"),
        ["level"] = ("0.8", ""),
        ["benchmark"] = ("ratio", ""),
    };

    /// <summary>The answers themselves fix who responded, so those columns cannot vary alone.</summary>
    public static TheoryData<string> Options =>
    [
        .. EstimateOption.OfMethods.Except([UnitOption.Responded, UnitOption.FollowedUp, UnitOption.SecondPhase])
            .Where(option => option.Kind != OptionKind.Output).Select(option => option.Name),
        "mse", "replicates", "level", "benchmark",
    ];

    [Theory]
    [MemberData(nameof(Options))]
    public void AnOptionChangesAResultOrTheMethodIsNamed(string option)
    {
        WriteData();
        var ((value, context), compared, refusal) = (Settings[option], 0, "");
        foreach (var method in Method.All)
        {
            // Beside it runs a method that takes the option.
            var taker = method.Options.Any(own => own.Name == option)
                ? method
                : Method.All.FirstOrDefault(other => other.Options.Any(own => own.Name == option)) ?? method;

            // Under the default bias, replicates only set a floor.
            var bias = context.Contains("--mse") && method.Options.Contains(EstimateOption.Bias) ? "--bias common" : "";
            var (before, after) = (Run([method, taker], $"{context} {bias}"), Run([method, taker], $"{context} {bias} --{option} {value}"));
            refusal = after.Status == 0 ? refusal : after.Errors;
            if (before.Status == 0 && after.Status == 0)
            {
                var isChanged = before.Table.Where("method", method.Name).ToString() != after.Table.Where("method", method.Name).ToString();
                var lines = after.Errors.Split('\n').Where(line => line.Split([' ', ',']).Contains(method.Name)).ToArray();
                var isNamed = lines.Any(line => line.Contains(" ignore") && line.Split([' ', ',', '.']).Contains($"--{option}"));
                var isReplaced = option == "mse" && $"{before.Errors}{after.Errors}".Split('\n')
                    .Any(line => line.Contains($"{method.Name} of") && (line.Contains(" errors") || line.Contains(" variances")));
                Assert.True(isChanged ? !isNamed : isNamed || isReplaced, $"{method.Name}, changed: {isChanged}. {after.Errors}");
                compared++;
            }
        }

        Assert.True(compared >= 15, refusal);
    }

    [Fact]
    public void AnUnweightedMethodSaysSo()
    {
        WriteData();
        Assert.Contains("ebp ignores --weight.", Run([Method.Find("ebp"), Method.Find("fh")], "").Errors);
    }

    /// <summary>Of an option that is given twice, the last counts.</summary>
    private Outcome Run(Method[] methods, string options)
    {
        string[] names = [.. methods.Select(method => method.Name).Distinct()];
        var resamples = options.Contains("--mse bootstrap")
            || (!options.Contains("--mse") && names.Any(name => name is "ebp" or "simultaneous"));
        var command = $"{Data} --method {string.Join(',', names)} {(names.Contains("nonresponse-ratio") ? Nonresponse : "")} "
            + $"{(resamples ? "--replicates 5" : "")} {options}";
        return Space.Run(string.Join(" --", command.Split(" --").GroupBy(part => part.Split(' ')[0], (_, same) => same.Last())));
    }

    private void WriteData()
    {
        var random = new Random(1);
        var effects = random.Normals(16);
        string[] rows = [.. Enumerable.Range(0, 4000).Select(k =>
        {
            var area = (int)(16 * Math.Pow(random.NextDouble(), 0.7));
            var x = 10 + (area / 4.0) + random.Normal();
            var y = (2 * x) + effects[area] + (2 * random.Normal());
            var (first, most) = (k % 5 > 0, k % 5 > 0 || k % 10 == 0);
            return FormattableString.Invariant($"{area},{k % 3},{k % 2},{x},{random.Normal()},{y},{(y > 24 ? 1 : 0)},10.3,")
                + $"{first},{!first && most},{(most ? Sheet.Text(y) : "")}";
        })];
        const string Header = "area,year,g,x,noise,y,b,w,first,later,answer";
        Space.Write("p.csv", string.Join('\n', rows.Prepend(Header)));
        Space.Write("s.csv", string.Join('\n', rows[..400].Prepend(Header)));
        Space.Write("a.csv", string.Join('\n', effects.Select((_, i) => $"{i},100,{200 + (20 * i)}").Prepend("area,c,d")));
        Space.Write("pairs.csv", string.Join('\n', effects.Select((_, i) => $"{i},{(i + 1) % 16}").Prepend("area,other")));
        Space.Write("priors.csv", "coefficient,mean,sd\nx,1,0.1\n");
    }
}
