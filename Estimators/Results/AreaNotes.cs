namespace SaeFast.Estimators;

/// <summary>Why an area's result lacks a value, or why one calls for care.</summary>
[Flags]
public enum AreaNotes
{
    /// <summary>Nothing to note.</summary>
    None = 0,

    /// <summary>The area has no sample: a direct estimator has no value there, and any other rests on the model alone.</summary>
    NoSample = 1,

    /// <summary>The sample lies in one PSU: the direct estimate has no variance, and a design bootstrap cannot see it.</summary>
    OnePsu = 2,

    /// <summary>The direct variance is zero though the area was only sampled, so there is no interval.</summary>
    ZeroVariance = 4,

    /// <summary>No variance was given, or no replicate could supply one.</summary>
    NoVariance = 8,

    /// <summary>The formula gave a negative mean squared error, which is left out.</summary>
    NegativeMse = 16,

    /// <summary>The estimate of a proportion is outside [0, 1].</summary>
    OutOfRange = 32,

    /// <summary>The area's sample cannot give what the estimator needs of it, such as its own slope or ratio.</summary>
    NotEstimable = 64,

    /// <summary>The direct estimate has no logarithm, so the model treats the area as unsampled.</summary>
    NotPositive = 128,

    /// <summary>The survey's weights are related to the residuals of a model that leaves them out, so the estimate is biased.</summary>
    WeightsMatter = 256,

    /// <summary>The residuals are alike within clusters, which the error and the interval leave out.</summary>
    ClustersMatter = 512,

    /// <summary>The estimates do not add up to the survey's own figure.</summary>
    DoesNotAddUp = 1024,

    /// <summary>The estimates miss a change between periods that the areas have in common.</summary>
    MissedTrend = 2048,

    /// <summary>The indicator's direct estimates are biased in samples this small, and so is what rests on them.</summary>
    SmallSampleBias = 4096,

    /// <summary>The estimate rests on normal residuals, and the sample's are far from that.</summary>
    NotNormal = 8192,

    /// <summary>Some of the group's areas have no estimate, so it has the mean of the others, or no total.</summary>
    Incomplete = 16384,

    /// <summary>The model's variances are far below the direct ones that they smooth, so the error is too small.</summary>
    LowVariances = 32768,
}

/// <summary>Kinds of notes.</summary>
internal static class AreaNote
{
    /// <summary>Signs of bias, or of an error that is too small.</summary>
    public const AreaNotes Doubts = AreaNotes.WeightsMatter | AreaNotes.ClustersMatter | AreaNotes.DoesNotAddUp | AreaNotes.MissedTrend
        | AreaNotes.SmallSampleBias | AreaNotes.NotNormal | AreaNotes.Incomplete | AreaNotes.LowVariances;
}
