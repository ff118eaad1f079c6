namespace SaeFast.Estimators;

/// <summary>What a comparison says of a method.</summary>
public enum Verdict
{
    /// <summary>It has the least estimated error.</summary>
    Best,

    /// <summary>The data cannot tell it from the best.</summary>
    Tied,

    /// <summary>Its gap to the best is more than chance explains at the 5% level, and is not slight.</summary>
    Worse,

    /// <summary>It could not be fitted to most parts of the sample, and has no figures.</summary>
    Untested,
}

/// <summary>One method's estimated error, as a plain mean over the areas in which it has an estimate.</summary>
public sealed class MethodScore
{
    internal MethodScore(string name) => Name = name;

    /// <summary>The candidate's name.</summary>
    public string Name { get; }

    /// <summary>The number of areas in which it has an estimate.</summary>
    public int AreaCount { get; internal init; }

    /// <summary>Its mean squared error. In a small survey, noise can make this negative.</summary>
    public double Mse { get; internal init; } = double.NaN;

    /// <summary>
    /// The standard error of that. Most of it is common to all methods, so compare them by <see
    /// cref="Gap"/>.
    /// </summary>
    public double MseStandardError { get; internal init; } = double.NaN;

    /// <summary>The root of <see cref="Mse"/>, or NaN if that is not positive.</summary>
    public double Rmse => Mse > 0 ? Math.Sqrt(Mse) : double.NaN;

    /// <summary>Half the distance between the roots of the MSE plus and minus its standard error.</summary>
    public double RmseStandardError =>
        Mse > 0 ? (Math.Sqrt(Mse + MseStandardError) - Math.Sqrt(Math.Max(0, Mse - MseStandardError))) / 2 : double.NaN;

    /// <summary>Its MSE less that of the best method, over the areas in which both have an estimate.</summary>
    public double Gap { get; internal init; } = double.NaN;

    /// <summary>The standard error of that difference.</summary>
    public double GapStandardError { get; internal init; } = double.NaN;

    /// <summary>How it stands to the best method.</summary>
    public Verdict Verdict { get; internal init; } = Verdict.Untested;
}

/// <summary>The results of a <see cref="CrossValidation"/>.</summary>
public sealed class MethodScores
{
    internal MethodScores(ImmutableArray<MethodScore> scores, IReadOnlyList<string> warnings) =>
        (Scores, Warnings) = (scores, warnings);

    /// <summary>Each candidate's score, in their order.</summary>
    public ImmutableArray<MethodScore> Scores { get; }

    /// <summary>The one with the least estimated error.</summary>
    public MethodScore Best => Scores.First(score => score.Verdict == Verdict.Best);

    /// <summary>Whether the data show every other method to be worse.</summary>
    public bool IsClear => Scores.All(score => score.Verdict is Verdict.Best or Verdict.Worse);

    /// <summary>What a user should know before relying on the scores.</summary>
    public IReadOnlyList<string> Warnings { get; }
}
