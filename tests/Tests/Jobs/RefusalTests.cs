using static SaeFast.Tests.Workspace;

namespace SaeFast.Tests.Jobs;

public class RefusalTests : CommandTests
{
    private const string FromTable = "estimate --areas ~/table.csv --area area --formula direct~x";

    [Theory]
    [InlineData("sample.csv", "weight", "-3.5", "row 4 (area 'Los Angeles'), column 'weight', value '-3.5'", "negative")]
    [InlineData("sample.csv", "weight", "", "column 'weight'", "missing")]
    [InlineData("sample.csv", "score", "7OO", "row 4", "value '7OO'", "not a number")]
    [InlineData("sample.csv", "score", "1e99", "value '1e99'", "1e60")]
    [InlineData("sample.csv", "type", "Lonely", "'Lonely'", "--single-psu")]
    [InlineData("sample.csv", "type", "NA", "row 4", "stratum")]
    [InlineData("sample.csv", "fpc", "0.02", "value '0.02'", "or else fractions throughout")]
    [InlineData("sample.csv", "fpc", "5000", "column 'fpc'", "differs")]
    [InlineData("sample.csv", "county", "Atlantis", "row 4", "counties.csv lacks 1 area: 'Atlantis'")]
    [InlineData("sample.csv", "county", "los  angeles", "'Los Angeles'", "case or spaces")]
    [InlineData("counties.csv", "county", "Alameda", "row 4 (area 'Alameda')", "twice, first in row 2")]
    [InlineData("counties.csv", "county", "", "row 4", "area code")]
    [InlineData("counties.csv", "meals", ".", "row 4 (area 'Butte'), column 'meals'", "covariate")]
    [InlineData("counties.csv", "schools", "-1", "value '-1'", "negative")]
    [InlineData("counties.csv", "schools", "0", "column 'schools', value '0'", "more than its size")]
    public void ABadCellIsNamed(string file, string column, string value, params string[] words)
    {
        Space.Change(file, column, 2, value);
        Space.Run(Model.Replace("--fpc fpc", value == "Lonely" ? "" : "--fpc fpc")).Refuses([file, .. words]);
    }

    [Theory]
    [InlineData("se", "-0.2", "--se se", "value '-0.2'")]
    [InlineData("se", "-0.2", "--variance se", "value '-0.2'")]
    [InlineData("se", "0", "--se se", "area 'c'", "--smooth")]
    [InlineData("se", "", "--se se", "no variance", "--smooth")]
    [InlineData("n", "2.5", "--se se --sample-size n", "whole number")]
    [InlineData("n", "0", "--se se --sample-size n", "no sample size")]
    [InlineData("direct", "1.2", "--se se --proportion", "value '1.2'", "[0, 1]")]
    [InlineData("n", "5", "--se se --smooth pooled", "--sample-size")]
    [InlineData("n", "5", "--se se --method composite-ssd --bias common", "--size")]
    [InlineData("n", "5", "--se se --method synthetic", "at least 5 sampled areas", "--bias")]
    [InlineData("n", "5", "--se se --method synthetic --bias common --mse bootstrap", "--survey")]
    [InlineData("n", "5", "--se se --method ht", "--survey")]
    [InlineData("n", "5", "--se se --weight n", "--weight", "--survey")]
    [InlineData("n", "5", "--se se --variance se", "only one")]
    [InlineData("n", "5", "", "--se or --variance")]
    public void ATableOfDirectEstimatesIsChecked(string column, string value, string options, params string[] words)
    {
        Space.Write("table.csv", "area,direct,se,n,x\na,0.1,0.1,5,1\nb,0.5,0.1,5,2\nc,0.3,0.2,5,4\nd,0.9,0.1,5,3\n");
        Space.Change("table.csv", column, 2, value);
        Space.Run($"{FromTable} {options}").Refuses(words);
    }

    [Theory]
    [InlineData("--method fhh", "'fhh'", "Did you mean 'fh'")]
    [InlineData("--method direct,fh --theta 1", "--theta", "composite-rank")]
    [InlineData("--method composite-rank --draws 5", "--ranks simulate")]
    [InlineData("--method composite-rank --theta 0,5", "decimal point")]
    [InlineData("--replicates 100", "--mse bootstrap")]
    [InlineData("--mse bootstrap --replicates 1", "from 2")]
    [InlineData("--mse bootstrap --replicates 2000000000", "at most", "--replicates")]
    [InlineData("--level 95", "between 0 and 1")]
    [InlineData("--fit REM", "reml, ml")]
    [InlineData("--smoth gvf", "Did you mean '--smooth'")]
    [InlineData("--se meals", "--se", "--survey")]
    [InlineData("--cluster distrct", "sample.csv", "--cluster", "Did you mean 'district'")]
    [InlineData("--replicate-weights rw*", "--replicate-scale")]
    [InlineData("--replicate-weights rw* --replicate-scale 1", "matches 'rw*'")]
    [InlineData("--weight fpc", "--weight")]
    [InlineData("extra words", "'extra'", "quotation marks")]
    public void ABadOptionIsNamed(string options, params string[] words) => Space.Run($"{Model} {options}").Refuses(words);

    [Theory]
    [InlineData("score ~ meals + ell + I(2 * meals - ell)", "meals, ell, I(2 * meals - ell)", "collinear")]
    [InlineData("score ~ factor(schools)", "more sampled areas")]
    [InlineData("score ~ log(ell - 0.3)", "row 3 (area 'Amador')", "log(ell - 0.3)")]
    [InlineData("score ~ mels", "counties.csv", "Did you mean 'meals'")]
    public void AModelThatCannotBeFittedIsExplained(string formula, params string[] words) =>
        Space.Run($"{Schools} --formula '{formula}'").Refuses(words);

    [Theory]
    [InlineData("A")]
    [InlineData("Z")]
    public void ALevelThatTheSampleLacksIsNamed(string level)
    {
        Space.Change("counties.csv", "region", 3, level);
        Space.Run($"{Schools} --formula score~region").Refuses("area 'Calaveras'", $"value '{level}'", "No sampled area");
    }

    [Fact]
    public void TextAmongNumbersIsNotTakenForCategories()
    {
        Space.Write("population.csv", Sheet.Schools("population.csv").With("meals", (cell, row) => row < 300 ? "n/a" : cell));
        Space.Run($"{Units} --population ~/population.csv --formula score~meals").Refuses("row 2 ", "value 'n/a'", "factor(meals)");
    }

    [Fact]
    public void WhatASurveyAloneLacksIsNamed()
    {
        Space.Run($"{Units} --formula score~meals").Refuses("meals", "--areas or --population");
        Space.Run($"{Units} --formula score~1 --target total").Refuses("--size");
        Space.Run("estimate --survey ~/sample.csv --formula score~1 --area weight").Refuses("'weight'", "Rename");
    }
}
