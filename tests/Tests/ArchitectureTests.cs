using System.Xml.Linq;

namespace SaeFast.Tests;

public class ArchitectureTests
{
    private static readonly Dictionary<string, string[]> MayReferTo = new()
    {
        ["Kernel"] = [],
        ["Estimators"] = ["Kernel"],
        ["Optimization"] = ["Kernel"],
        ["Jobs"] = ["Estimators", "Optimization"],
        ["Files"] = ["Jobs"],
        ["Cli"] = ["Jobs", "Files"],
    };

    [Fact]
    public void ReferencesPointOneWay()
    {
        var projects = Projects().ToDictionary(path => Path.GetFileNameWithoutExtension(path), XDocument.Load);
        Assert.Equal(MayReferTo.Keys.Order(), projects.Keys.Order());
        Assert.All(projects, project => Assert.Empty(project.Value.Descendants("ProjectReference")
            .Select(reference => Path.GetFileNameWithoutExtension(reference.Attribute("Include")!.Value))
            .Except(MayReferTo[project.Key])));
    }

    [Fact]
    public void OnlyTheKernelHasUnsafeCode() => Assert.Equal(
        ["Kernel"],
        Projects().Where(path => File.ReadAllText(path).Contains("AllowUnsafeBlocks")).Select(Path.GetFileNameWithoutExtension));

    private static IEnumerable<string> Projects() => Directory.EnumerateDirectories(Repository.PathOf())
        .Where(folder => Path.GetFileName(folder) is not ("tests" or "perf" or "artifacts" or ['.', ..]))
        .SelectMany(folder => Directory.EnumerateFiles(folder, "*.?sproj", SearchOption.AllDirectories));
}
