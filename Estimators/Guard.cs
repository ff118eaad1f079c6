using System.Runtime.CompilerServices;

namespace SaeFast.Estimators;

/// <summary>Checks on arguments and settings. A fault in the data itself is an <see cref="EstimationException"/>.</summary>
internal static class Guard
{
    /// <summary>Beyond this size the fourth powers that the models take could overflow.</summary>
    public const double Largest = 1e60;

    public static T That<T>(bool valid, T value, string rule, [CallerMemberName] string name = "") =>
        valid ? value : throw new ArgumentOutOfRangeException(name, value, $"{name} must be {rule}.");

    public static T Defined<T>(T value, [CallerMemberName] string name = "")
        where T : struct, Enum => That(Enum.IsDefined(value), value, $"a {typeof(T).Name}", name);

    /// <summary>A private copy of an argument that must have a given length.</summary>
    public static T[] Copy<T>(IReadOnlyList<T> values, int length, [CallerArgumentExpression(nameof(values))] string name = "")
    {
        ArgumentNullException.ThrowIfNull(values, name);
        return values.Count != length ? throw new ArgumentException($"There are {values.Count} values where {length} are needed.", name)
            : values is T[] array ? (T[])array.Clone()
            : [.. values];
    }

    public static bool IsNumber(double value) => Math.Abs(value) <= Largest;

    /// <summary>What is wrong with a number that has to be there and cannot be negative. Null if nothing is.</summary>
    public static string? FaultOfAmount(double value) => value < 0 ? "is negative" : FaultOf(value);

    /// <summary>What is wrong with a number that has to be there. Null if nothing is.</summary>
    public static string? FaultOf(double value) => IsNumber(value) ? null : double.IsNaN(value) ? "is missing" : "is beyond 1e60 in size";
}
