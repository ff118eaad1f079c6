using System.Text;

namespace SaeFast.ML;

/// <summary>The estimate command on data views, which are read into memory.</summary>
/// <param name="options">The command's options, without their dashes.</param>
public sealed class DataViewEstimator(IReadOnlyDictionary<string, string> options)
{
    private readonly Dictionary<string, string> options = new(options);

    /// <summary>
    /// A regression trainer to serve as the model inside greg, which then needs a population. It gets the formula's variables as
    /// Features, the answer as Label, and the survey's weight as Weight.
    /// </summary>
    public IEstimator<ITransformer>? Trainer { get; init; }

    /// <summary>The number of parts of the sample, each of which is predicted by a model that was trained on the others.</summary>
    public int Folds { get; init => field = value >= 2 ? value : throw new ArgumentOutOfRangeException(nameof(value)); } = 5;

    /// <summary>Estimates every area.</summary>
    /// <param name="tables">The data, under the names of their options: survey, areas, population and so on.</param>
    /// <param name="progress">Told the share of the work that is done.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">An option or a table is wrong.</exception>
    public DataViewEstimates Estimate(
        IReadOnlyDictionary<string, IDataView> tables, IProgress<double>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(tables);
        try
        {
            MemoryRun run = new("estimate");
            options.ToList().ForEach(option => run.Options[option.Key] = option.Value);
            foreach ((string name, IDataView view) in tables)
            {
                ViewReader.Read(view, name, run, cancellationToken);
            }

            if (Trainer is not null)
            {
                new CrossFit(run, cancellationToken).Apply(Trainer, Folds);
            }

            return new(run.Run(progress, cancellationToken));
        }
        catch (InputException error)
        {
            throw new ArgumentException(error.Message);
        }
    }
}

/// <summary>The results of <see cref="DataViewEstimator"/>.</summary>
public sealed class DataViewEstimates
{
    internal DataViewEstimates(JobResult result)
    {
        using MemoryStream json = new();
        result.Summary.WriteJson(json);
        (Table, Summary, Warnings) = (new TableView(result.Table), Encoding.UTF8.GetString(json.ToArray()), result.Warnings);
    }

    /// <summary>The command's result. A missing number is NaN, and a missing text is empty.</summary>
    public IDataView Table { get; }

    /// <summary>The command's summary, as JSON.</summary>
    public string Summary { get; }

    /// <summary>What to know before publishing the results.</summary>
    public IReadOnlyList<string> Warnings { get; }
}
