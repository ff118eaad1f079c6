using SaeFast.Examples;

Dictionary<string, Action<Runner>> studies = new()
{
    ["ciginas"] = Unemployment.Run,
    ["lehtonen"] = Papers.Lehtonen,
    ["zhang"] = Papers.Zhang,
    ["dehnel"] = Papers.Dehnel,
    ["golata"] = Papers.Golata,
    ["heady"] = Papers.Heady,
    ["kozak"] = Papers.Kozak,
    ["coverage"] = Coverage.Run,
    ["hard"] = HardCoverage.Run,
    ["models"] = ModelCoverage.Run,
    ["incomes"] = IncomeModels.Run,
    ["levels"] = PublishingCoverage.Levels,
    ["changes"] = PublishingCoverage.Changes,
    ["quality"] = QualityFlags.Run,
    ["compare"] = MethodChoice.Run,
};
if (args is not ([_] or [_, "--runs", _]) || !studies.Keys.Append("all").Contains(args[0]))
{
    Console.Error.WriteLine($"Give one of {string.Join(", ", studies.Keys)} or all, and --runs R for another number of samples.");
    return 2;
}

Directory.SetCurrentDirectory(Repository.PathOf());
Directory.CreateDirectory(Runner.Folder);
foreach ((string _, Action<Runner>? study) in studies.Where(study => args[0] == "all" || args[0] == study.Key))
{
    study(new Runner(args.ElementAtOrDefault(2)));
}

return 0;
