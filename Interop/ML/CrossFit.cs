using static SaeFast.Jobs.EstimateOption;

namespace SaeFast.ML;

/// <summary>Makes a trained model's prediction the one covariate of greg.</summary>
/// <remarks>
/// A flexible model fits its own training data too well, which would shrink the residuals and so the variance. Each sampled unit is
/// therefore predicted by a model that saw no unit of its PSU, and each unit of the population by the mean of those models.
/// </remarks>
internal sealed class CrossFit(MemoryRun run, CancellationToken cancellation)
{
    private const string Prediction = ".prediction";

    private readonly MLContext context = new(seed: 1);

    public void Apply(IEstimator<ITransformer> trainer, int foldCount)
    {
        run.Options.TryAdd(EstimateOption.Method.Name, "greg");
        JobRun job = run.Preview(cancellation);
        (Arguments given, Formula formula) = (job.Arguments, job.Arguments.Get(EstimateOption.Formula));
        Variable[] variables = [.. formula.Terms.SelectMany(term => term.Variables).Distinct()];
        if (!given.Has(Survey) || !given.Has(Population) || formula.Responses is not [Variable response] || variables.Length == 0
            || given.Get(EstimateOption.Method).Except(["greg", "greg-hajek", "direct", "ht"]).Any())
        {
            throw new InputException("A trainer serves greg or greg-hajek, and needs a survey, a population, one response and covariates.");
        }

        (Selection sample, Selection register) = (new(job.Open(Survey, "")!), new(job.Open(Population, "")!));
        BoundVariable[][] bound =
            [.. new[] { sample, register }.Select(table => Array.ConvertAll(variables, own => new BoundVariable(own, table)))];
        (BoundVariable answer, Selection.Field? weight) = (new(response, sample), sample.Numbers(given, Weight));
        Selection.Field[] psus = given.Has(Cluster)
            ? [.. new[] { sample.Text(given, Strata), sample.Text(given, Cluster) }.OfType<Selection.Field>()]
            : [];
        Array.ForEach([sample, register], table => table.ReadAll(job));
        Array.ForEach(bound[1], variable => variable.RequireComplete());
        double[] labels = Answers.Split(answer, answer.Evaluate()).ToArray() is [var only]
            ? only.Values()
            : throw new InputException("A trainer takes a response of numbers, or of yes and no.");
        (Column[] ofSample, Column[] ofRegister) =
            (Array.ConvertAll(bound[0], own => own.Evaluate()), Array.ConvertAll(bound[1], own => own.Evaluate()));
        (Row[] units, Row[] population) = (Rows(ofSample, ofSample), Rows(ofRegister, ofSample));
        for (int k = 0; k < units.Length; k++)
        {
            Selection.Field? gap = double.IsNaN(labels[k])
                ? null
                : bound[0].Where((_, j) => ofSample[j].IsMissing(k)).FirstOrDefault()?.Field;
            (units[k].Label, units[k].Weight) = gap is null
                ? ((float)labels[k], (float)(weight?.Numbers[k] ?? 1))
                : throw gap.Fault(k, "A unit with an answer needs a value of each covariate.");
        }

        int[] folds = Folds(psus, units.Length, foldCount, given.Get(Job.Seed));
        (double[] own, double[] means) = (new double[units.Length], new double[population.Length]);
        for (int fold = 0; fold < foldCount; fold++)
        {
            cancellation.ThrowIfCancellationRequested();
            ITransformer model = trainer.Fit(View([.. units.Where((unit, k) => folds[k] != fold && !float.IsNaN(unit.Label))]));
            foreach ((int k, float score) in Scores(model, units).Index().Where(scored => folds[scored.Index] == fold))
            {
                own[k] = score;
            }

            foreach ((int k, float score) in Scores(model, population).Index())
            {
                means[k] += (double)score / foldCount;
            }
        }

        run.Add(given.Get(Survey), new(Prediction, own, null), own.Length);
        run.Add(given.Get(Population), new(Prediction, means, null), means.Length);
        string name = response.Value is Expression.Reference { Name: string plain } && !response.IsFactor ? $"`{plain}`" : response.Label;
        run.Options[EstimateOption.Formula.Name] = $"{name} ~ `{Prediction}`";
    }

    private static int[] Folds(Selection.Field[] psus, int units, int count, long seed)
    {
        int[] codes = psus.Length == 0
            ? [.. Enumerable.Range(0, units)]
            : new Crossing().Cross([.. psus.Select(field => field.Complete("its stratum and cluster").Text)], 0).Codes;
        int[] folds = [.. Enumerable.Range(0, codes.Max() + 1).Select(k => k % count)];
        new Random((int)seed).Shuffle(folds);
        return folds.Length >= count
            ? Array.ConvertAll(codes, code => folds[code])
            : throw new InputException("There are fewer PSUs than folds.");
    }

    /// <summary>A number is one feature, and a factor one for each level that the sample has.</summary>
    private static Row[] Rows(Column[] columns, Column[] ofSample)
    {
        Func<int, float>[] features = [.. columns.Zip(ofSample).SelectMany(pair => pair switch
        {
            (TextColumn text, TextColumn known) => known.Levels.Sorted().Select(code => text.Levels.Find(known.Levels[code]))
                .Select(Func<int, float> (code) => row => code >= 0 && text.Codes[row] == code ? 1 : 0),
            (NumberColumn numbers, NumberColumn) => [row => (float)numbers.Values[row]],
            _ => throw new InputException($"{pair.First.Name} must be numbers in both the survey and the population, or text in both."),
        })];
        return [.. Enumerable.Range(0, columns[0].Count).Select(row => new Row { Features = Array.ConvertAll(features, own => own(row)) })];
    }

    private IEnumerable<float> Scores(ITransformer model, Row[] rows) => model.Transform(View(rows)).GetColumn<float>("Score");

    private IDataView View(Row[] rows)
    {
        SchemaDefinition schema = SchemaDefinition.Create(typeof(Row));
        schema[nameof(Row.Features)].ColumnType = new VectorDataViewType(NumberDataViewType.Single, rows[0].Features.Length);
        return context.Data.LoadFromEnumerable(rows, schema);
    }

    private sealed class Row
    {
        public float[] Features { get; set; } = [];

        public float Label { get; set; }

        public float Weight { get; set; }
    }
}
