using SaeFast.Cli;
using SaeFast.Jobs;
using static SaeFast.Tests.Workspace;

namespace SaeFast.Tests.Cli;

public class CommandLineTests : CommandTests
{
    [Fact]
    public void AFileGetsWhatAPipeGets()
    {
        Assert.Equal(new Outcome(0, "", ""), Space.Run($"{Model} --out ~/result.csv"));
        Assert.Equal(Space.Run(Model).Output, File.ReadAllText(Space.PathOf("result.csv")));
    }

    [Fact]
    public void AFailedOrInterruptedRunLeavesOlderFilesAlone()
    {
        Space.Write("result.csv", "older");
        var files = Space.Files;
        Space.Run($"{Model} --out ~/result.csv --summary ~/new.json --cluster nothing").Refuses("'nothing'");
        Assert.Equal(1, Space.Run($"{Model} --out ~/result.csv --summary ~/new.json", interrupted: true).Status);
        Assert.Equal(files, Space.Files);
        Assert.Equal("older", File.ReadAllText(Space.PathOf("result.csv")));
    }

    [Fact]
    public void AFullDiskLeavesOlderFilesAlone()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Only Linux has a device that is always full.");
        Space.Write("result.csv", "older");
        var (files, outcome) = (Space.Files, Space.Run($"{Model} --out ~/result.csv --summary /dev/full"));
        Assert.Equal((1, "older"), (outcome.Status, File.ReadAllText(Space.PathOf("result.csv"))));
        Assert.Contains("/dev/full could not be written", outcome.Errors);
        Assert.Equal(files, Space.Files);
    }

    [Theory]
    [InlineData("--out ~/sample.csv", "also an input")]
    [InlineData("--summary ~/./counties.csv", "also an input")]
    [InlineData("--out ~/a.csv --summary ~/a.csv", "two outputs")]
    [InlineData("--out ~/absent/a.csv", "does not exist")]
    [InlineData("--out ~/", "folder")]
    [InlineData("--out ~/a.doc", ".csv")]
    [InlineData("--population ~/absent.csv", "no file")]
    [InlineData("@~/absent.txt", "no file")]
    public void ABadPathIsRefused(string options, string words) => Space.Run($"{Model} {options}").Refuses(words);

    [Fact]
    public void OptionsComeFromAFile()
    {
        Space.Write("run.txt", "\uFEFF# The model\r\n--formula \"score ~ meals + ell\" \\\r\n\r\n--method=fh  # only this\r\n");
        Assert.Equal(Space.Run($"{Model} --method fh").Table.Rows, Space.Run($"{Schools} @~/run.txt").Table.Rows);
        Space.Write("run.txt", "\n--formula \"score ~ 1\n");
        Space.Run($"{Schools} @~/run.txt").Refuses("line 2", "not closed");
    }

    [Fact]
    public void ATerminalGetsAlignedColumnsAndNoControlCharacters()
    {
        Space.Write("t.csv", "area,y,se\nA\u001B[2J,1234.5678,10\nB,0.00001,20\n");
        var lines =
            Space.Run("estimate --areas ~/t.csv --area area --formula y~1 --se se --method direct", onTerminal: true).Output.Split('\n');
        Assert.StartsWith("area        variable  method  n  estimate  mse", lines[0]);
        Assert.StartsWith(@"A\u001B[2J  y         direct         1235  100", lines[2]);
        Assert.StartsWith("B           y         direct       1.0e-5  400", lines[3]);
    }

    [Fact]
    public void TheProgressBarOnlyAdvancesAndIsWiped()
    {
        var text = new StringWriter();
        using (var bar = new ProgressBar(text, TimeSpan.Zero))
        {
            Array.ForEach([0.5, 0.2, 1], bar.Report);
        }

        Assert.Equal(
            [" 50%", "100%", "    "], text.ToString().Split('\r', StringSplitOptions.RemoveEmptyEntries).Select(line => line[^4..]));
    }

    [Fact]
    public void AFullDiskUnderTheMessagesChangesNothing()
    {
        string[] warns = ["sample", Space.PathOf("sample.csv"), "--design", "srs", "--n", "5"];
        using MemoryStream output = new(), full = new FullDisk();
        using Terminal terminal = new(output, full, false, true);
        Assert.Equal(0, new CommandLine(terminal, CancellationToken.None).Run(warns));
        Assert.Equal(2, new CommandLine(terminal, CancellationToken.None).Run(warns[..^2]));
        using (var bar = new ProgressBar(terminal.Error, TimeSpan.Zero))
        {
            bar.Report(0.5);
        }

        var usual = Space.Run("sample ~/sample.csv --design srs --n 5");
        Assert.Contains("warning", usual.Errors);
        Assert.Equal(usual.Output, System.Text.Encoding.UTF8.GetString(output.ToArray()));
    }

    [Theory]
    [InlineData("--help")]
    [InlineData("--version")]
    [InlineData("methods")]
    public void AFullDiskUnderTheResultIsAnError(string command)
    {
        using MemoryStream full = new FullDisk(), errors = new();
        using (Terminal terminal = new(full, errors, false, false))
        {
            Assert.Equal(1, new CommandLine(terminal, CancellationToken.None).Run([command]));
        }

        Assert.Equal("error: No space left on device\n"u8.ToArray(), errors.ToArray());
    }

    [Fact]
    public void TheDemoRunsTheCommandThatItPrints()
    {
        var demo = Space.Run("demo ~/demo");
        Assert.Equal(demo.Table.Rows, Space.Run(demo.Errors.Split('\n')[0]["saefast ".Length..]).Table.Rows);
        Assert.Equal(demo, Space.Run("demo ~/demo"));
        var page = File.ReadAllText(Space.PathOf("demo/prevalence.html"));
        Assert.All(["Publish fh", "The checks found nothing", "Maps of the estimates"], words => Assert.Contains(words, page));
        Assert.DoesNotContain("✗", page);
        Space.Write("sample.csv", "mine");
        Space.Run("demo ~/").Refuses("sample.csv exists");
    }

    [Fact]
    public void TheCommandDescribesItself()
    {
        Assert.Equal(Method.All.Select(method => method.Name), Space.Run("methods").Table.Texts("method"));
        Assert.Matches(@"^saefast \d.*\nSIMD width: .*\nMath.NET provider: \w+", Space.Run("--version").Output);
        Assert.Contains("--single-psu", Space.Run("estimate --help").Output);
        Space.Run("estimat").Refuses("Did you mean 'estimate'");
        Space.Run("estimate").Refuses("needs --area");
    }

    private sealed class FullDisk : MemoryStream
    {
        public override void Write(byte[] buffer, int offset, int count) => throw new IOException("No space left on device");
    }
}
