using SaeFast.Jobs;

namespace SaeFast.Tests.Files;

public class ParquetTests
{
    [Theory]
    [InlineData("arrow")]
    [InlineData("zstd-v2")]
    [InlineData("plain")]
    [InlineData("fallback")]
    [InlineData("delta")]
    public void WhatArrowWroteIsRead(string name)
    {
        static T[] Rows<T>(Func<int, T> cell) => [.. Enumerable.Range(0, 50).Select(cell)];
        using var file = Reading.Saved($"{name}.parquet");
        Assert.Equal(Rows(k => k % 11 == 5 ? "" : k % 2 == 0 ? $"{k:D5}" : $"Šiauliai {k}"), file.Texts("area"));
        Assert.Equal(Rows(k => k % 7 == 3 ? double.NaN : k / 3.0), file.Numbers("y"));
        Assert.Equal(Rows(k => k / 4.0), file.Numbers("single"));
        Assert.Equal(Rows(k => k % 5 == 1 ? "" : $"{123456789012345678 + k}"), file.Texts("code"));
        Assert.Equal(Rows(k => k - 10.0), file.Numbers("whole"));
        Assert.Equal(Rows(k => k % 3 == 2 ? "" : k % 3 == 0 ? "TRUE" : "FALSE"), file.Texts("yes"));
        Assert.Equal(Rows(k => k % 4 == 3 ? double.NaN : 1234 * k / 1000.0), file.Numbers("money"));
        Assert.Equal(["2020-01-01", "2020-01-02"], file.Texts("day")[..2]);
        Assert.Equal(["2020-01-01", "2020-01-01 12:00:00"], file.Texts("stamp")[..2]);
        Assert.Equal(Rows(k => 5.0 * k), file.Numbers("tiny"));
        Assert.Equal(Rows(k => 0.0 - k), file.Numbers("small"));
        Assert.Equal(Rows(k => 4e9 + k), file.Numbers("unsigned"));
        Assert.Contains("column 'list'", Assert.Throws<InputException>(() => file.Numbers("list")).Message);
        Assert.Contains("row 2, column 'area', value 'Šiauliai 1'", Assert.Throws<InputException>(() => file.Numbers("area")).Message);
        Assert.Empty(file.Warnings);
    }
}
