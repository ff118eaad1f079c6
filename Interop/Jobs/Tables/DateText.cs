using System.Globalization;

namespace SaeFast.Jobs;

/// <summary>The one spelling that dates get, whichever format stored them.</summary>
internal static class DateText
{
    public static string Of(DateTime time) =>
        time.ToString(time.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss.FFFFFFF", CultureInfo.InvariantCulture);
}
