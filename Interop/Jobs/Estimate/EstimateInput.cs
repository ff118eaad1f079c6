using static SaeFast.Jobs.EstimateOption;

namespace SaeFast.Jobs;

/// <summary>The tables of one estimate run, read and joined by area code.</summary>
internal sealed class EstimateInput
{
    private readonly Arguments given;
    private readonly AreaFile? areaFile;
    private readonly AreaTable? register;
    private readonly SurveyTable? survey;
    private readonly ModelColumns? model;

    /// <summary>Finds every column in every table before it reads any of them.</summary>
    public EstimateInput(JobRun run, bool needsCovariates)
    {
        given = run.Arguments;
        (string[] area, Formula formula) = (given.Get(Area), given.Get(EstimateOption.Formula));
        survey = run.Open(EstimateOption.Survey, area[0]) is TableSource units ? new SurveyTable(units, run) : null;
        areaFile = run.Open(EstimateOption.Areas, area[0]) is TableSource rows ? new AreaFile(rows, given) : null;
        register = run.Open(Population, area[0]) is TableSource all ? new AreaTable(all, area) : null;
        AreaTable[] tables = [.. new[] { register, areaFile?.Table }.OfType<AreaTable>()];
        foreach (Term term in needsCovariates ? formula.Terms : [])
        {
            AreaTable table = tables.FirstOrDefault(table => table.HasColumnsOf(term)) ?? tables.LastOrDefault()
                ?? throw new InputException($"A model needs the area means of {term}. Give --areas or --population.");
            table.Supply(term);
        }

        areaFile?.Table.ReadAsAreaFile(run);
        survey?.Read();
        register?.ReadAsRegister(run);
        List = tables is [.., AreaTable listing]
            ? new AreaList(listing.Codes, listing.Source, keepsOrder: areaFile is not null, run.Warn)
            : new AreaList(survey!.AreaCodes.Levels, survey.Source, keepsOrder: false, run.Warn);
        if (register is not null)
        {
            _ = List.Join(register.Codes, register.Source);
        }

        model = needsCovariates ? new ModelColumns(formula, List, tables) : null;
    }

    public AreaList List { get; }

    public int? UnitCount => survey?.UnitCount;

    /// <summary>Each variable's name, and a way to make its data, which are large and so made one at a time.</summary>
    public List<(string Name, Func<AreaData> Data)> Variables()
    {
        string[] names = [.. Enumerable.Range(0, List.Count).Select(area => List.CodeOf(area).Replace($"{Crossing.Separator}", " / "))];
        Areas areas = new(model?.Build() ?? Covariates.InterceptOnly(List.Count), areaFile?.Sizes(List) ?? register?.Counts(List), names);
        Smoothing smoothing = given.Find(Smooth) ?? (survey is null ? Smoothing.None : Smoothing.Pooled);
        Target target = given.Get(EstimateOption.Target);
        return survey is null
            ? [(areaFile!.EstimateName, () => new AreaData(areas, areaFile.Direct(List), smoothing, target))]
            : survey.Variables(List).ConvertAll(
                variable => (variable.Name, (Func<AreaData>)(() => new AreaData(areas, variable.Survey(), smoothing, target))));
    }

    /// <summary>An estimator's refusal in the user's terms: the cell at fault if there is one, and the option that helps.</summary>
    /// <param name="error">The refusal.</param>
    /// <param name="context">The variable and method that met it, or nothing.</param>
    /// <param name="data">The data, if they could be made.</param>
    public InputException Explain(EstimationException error, string context, AreaData? data)
    {
        string message = Remedies.Explain(error.Problem, error.Message);
        if (error.Problem == Problem.Collinear && model?.UnsampledLevel(area => !double.IsNaN(data!.Direct.Values[area])) is { } unsampled)
        {
            return unsampled;
        }

        return error.Area is int area && areaFile?.FieldOf(error.Problem) is Selection.Field field ? field.Fault(List.RowOf(area), message)
            : error.Problem == Problem.BadSize && register is not null ? new InputException($"{register.Source.Name}: {message}")
            : new InputException(context + message);
    }
}
