namespace SaeFast.Estimators;

/// <summary>The columns of an area-level regression, with one value for each area.</summary>
public sealed class Covariates
{
    internal const string Intercept = "(Intercept)";

    /// <summary>Takes the columns as they are: no intercept is added.</summary>
    /// <param name="names">A name for each column.</param>
    /// <param name="columns">One or more columns of equal length, with no missing value.</param>
    public Covariates(IReadOnlyList<string> names, IReadOnlyList<IReadOnlyList<double>> columns)
    {
        ArgumentNullException.ThrowIfNull(columns);
        ArgumentOutOfRangeException.ThrowIfZero(columns.Count);
        Names = Guard.Copy(names, columns.Count);
        AreaCount = columns[0].Count;
        Values = GC.AllocateUninitializedArray<double>(checked(AreaCount * columns.Count));
        for (int j = 0; j < columns.Count; j++)
        {
            double[] column = columns[j] is double[] array && array.Length == AreaCount ? array : Guard.Copy(columns[j], AreaCount);
            column.CopyTo(Values, j * AreaCount);
            for (int i = 0; i < column.Length; i++)
            {
                if (!Guard.IsNumber(column[i]))
                {
                    string message = $"The covariate {Names[j]} {Guard.FaultOf(column[i])}.";
                    throw new EstimationException(Problem.BadCovariate, message) { Area = i, Column = j };
                }
            }
        }
    }

    internal string[] Names { get; }

    internal int AreaCount { get; }

    /// <summary>One whole column after another.</summary>
    internal double[] Values { get; }

    /// <summary>
    /// For each column, the variables whose product its term is. A term's columns are selected together, and one with none is always
    /// kept. Null if each column but the intercept is a term of its own.
    /// </summary>
    internal string[][]? Terms { get; init; }

    /// <summary>An intercept, followed by these columns under the names x1, x2 and so on.</summary>
    public static Covariates WithIntercept(params IReadOnlyList<double>[] columns)
    {
        ArgumentNullException.ThrowIfNull(columns);
        ArgumentOutOfRangeException.ThrowIfZero(columns.Length);
        return new([Intercept, .. columns.Select((_, j) => Invariant($"x{j + 1}"))], [Ones(columns[0].Count), .. columns]);
    }

    internal Covariates Subset(int[] columns) =>
        new([.. columns.Select(j => Names[j])], [.. columns.Select(j => Values[(j * AreaCount)..((j + 1) * AreaCount)])]);

    internal static Covariates InterceptOnly(int areaCount) => new([Intercept], [Ones(areaCount)]);

    internal static double[] Ones(int count)
    {
        double[] ones = GC.AllocateUninitializedArray<double>(count);
        Array.Fill(ones, 1);
        return ones;
    }
}
