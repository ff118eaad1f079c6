using System.Text;

namespace SaeFast.Tests.Simulation;

/// <summary>A population with 2 regions of 10 districts, each with 4 to 6 schools of 6 to 9 pupils.</summary>
internal static class Pupils
{
    public const string Total = "--area all --formula y~1 --method ht --target total --runs 3000";

    /// <summary>The answer y varies at every stage. The chance p of responding follows the group, and so does z.</summary>
    public static string Table(double lowChance = 0.5)
    {
        var (random, text) = (new Random(4), new StringBuilder("all,region,district,school,group,p,y,z\n"));
        for (var district = 0; district < 20; district++)
        {
            var ofDistrict = 0.3 * random.Normal();
            for (var school = random.Next(4, 7); school > 0; school--)
            {
                var ofSchool = 0.5 * random.Normal();
                for (var pupil = random.Next(6, 10); pupil > 0; pupil--)
                {
                    var (y, isLow) = (0.2 + ofDistrict + ofSchool + (2 * random.Normal()), random.Next(2) == 0);
                    double[] numbers = [isLow ? lowChance : 0.9, y, y + (isLow ? 0 : 6)];
                    text.AppendJoin(',', 1, district % 2, district, school, isLow ? "low" : "high").Append(',');
                    text.AppendJoin(',', numbers.Select(Sheet.Text)).Append('\n');
                }
            }
        }

        return text.ToString();
    }
}
