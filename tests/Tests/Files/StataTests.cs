using System.Buffers.Binary;
using SaeFast.Files;
using static SaeFast.Tests.Workspace;

namespace SaeFast.Tests.Files;

public class StataTests : CommandTests
{
    [Theory]
    [InlineData(8)]
    [InlineData(10)]
    [InlineData(12)]
    [InlineData(13)]
    [InlineData(14)]
    [InlineData(15)]
    public void EveryVersionAgreesWithHaven(int version)
    {
        var haven = Sheet.Read(Saved("stata.csv"));
        using var file = Reading.Saved($"haven-{version}.dta");
        Assert.Equal(haven.Names, file.Source.ColumnNames);
        Assert.All(["code", "name", "whole", "day", "county"], name => Assert.Equal(haven.Texts(name), file.Texts(name)));
        Assert.Empty(file.Warnings);
        Assert.All(["real", "whole", "income"], name => Assert.Equal(haven.Numbers(name), file.Numbers(name)));
        Assert.Contains("99 has the label 'Refused'", Assert.Single(file.Warnings));
        Assert.Equal([false, true, false, false, true, true, false], haven.Names.Select((_, k) => file.Source.HoldsText(k)));
    }

    [Theory]
    [InlineData("long-text.dta")]
    [InlineData("long-text-13.dta")]
    public void LongTextsAreRead(string name)
    {
        using var file = Reading.Saved(name);
        Assert.Equal([new string('ż', 3000), "", "short", new string('ż', 3000)], file.Texts("text"));
    }

    [Fact]
    public void AnOldFileHasACodePage()
    {
        using var named = Reading.Saved("foreign-7.dta", new(ReadOptions.FindEncoding("cp1257")));
        Assert.Equal(["Šiauliai", "Panevėžys"], named.Texts("area"));
        Assert.Equal([1.5, double.NaN, double.NaN, 7, 1, 0], [.. named.Numbers("y"), .. named.Numbers("whole"), .. named.Numbers("yes")]);
        using var assumed = Reading.Saved("foreign-7.dta");
        Assert.Equal("Ðiauliai", assumed.Texts("area")[0]);
        Assert.Contains("--encoding", Assert.Single(assumed.Warnings));
    }

    [Fact]
    public void SmallTypesAreReadInEitherByteOrder()
    {
        // Format 114 with the high byte first: a byte, an int and a float, whose second values are the missing .a.
        byte[] single = new byte[4];
        BinaryPrimitives.WriteSingleBigEndian(single, 16_777_216);
        byte[] Name(char letter) => [(byte)letter, .. new byte[32]];
        using var file = new Reading(
        [
            114, 1, 1, 0, 0, 3, 0, 0, 0, 2, .. new byte[99], 251, 252, 254, .. Name('b'), .. Name('i'), .. Name('f'),
            .. new byte[8 + (3 * (49 + 33 + 81)) + 5], 0xFF, 0x7F, 0xE4, .. single, 102, 0x7F, 0xE6, 0x7F, 0, 8, 0,
        ]);
        Assert.Equal([-1, double.NaN, 32740, double.NaN], [.. file.Numbers("b"), .. file.Numbers("i")]);
        Assert.Equal(["16777216", ""], file.Texts("f"));
        Assert.Contains("lost its last digits", Assert.Single(file.Warnings));
    }

    [Fact]
    public void AreasAreJoinedByTheirLabelsUnlessThoseAreIgnored()
    {
        Space.Write("t.csv", "county\n1\n2\n3\n4\n");
        var command = $"estimate --survey '{Saved("haven-14.dta")}' --area county --formula income~1 --method direct";
        Assert.Equal(["Alameda", "Kern", "Napa", "Yolo"], Space.Run(command).Table.Texts("county"));
        Space.Run($"{command} --areas ~/t.csv").Refuses("'Yolo'", "--value-labels ignore");
        Assert.Equal([10, 10, 10, 10], Space.Run($"{command} --areas ~/t.csv --value-labels ignore").Table.Numbers("n"));
    }
}
