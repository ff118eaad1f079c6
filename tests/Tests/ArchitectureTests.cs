using System.Reflection;
using System.Xml.Linq;

namespace SaeFast.Tests;

public class ArchitectureTests
{
    private static readonly Dictionary<string, string[]> MayReferTo = new()
    {
        ["Kernel"] = [],
        ["Estimators"] = ["Kernel"],
        ["Optimization"] = ["Kernel"],
        ["Simulation"] = ["Estimators"],
        ["Jobs"] = ["Estimators", "Optimization", "Simulation"],
        ["Files"] = ["Jobs"],
        ["Native"] = ["Jobs"],
        ["ML"] = ["Jobs"],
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
    public void OnlyTheKernelAndTheCLibraryHaveUnsafeCode() => Assert.Equal(
        ["Kernel", "Native"],
        Projects().Where(path => File.ReadAllText(path).Contains("AllowUnsafeBlocks")).Select(Path.GetFileNameWithoutExtension).Order());

    /// <summary>The analyser that guards the C# libraries' public surface does not run on F#. The list found goes to artifacts.</summary>
    [Fact]
    public void TheOptimizationLibraryHasTheListedSurface()
    {
        const BindingFlags Own = BindingFlags.Public | BindingFlags.Instance | BindingFlags.Static | BindingFlags.DeclaredOnly;
        static string Name(Type type) => type.IsGenericType ? $"{type.Name[..^2]}<{Name(type.GenericTypeArguments[0])}>" : type.Name;
        static string Parameters(MethodBase method) => string.Join(", ", method.GetParameters().Select(
            p => $"{Name(p.ParameterType)} {p.Name}{(p.IsOptional ? $" = {p.DefaultValue ?? "default"}" : "")}"));
        var surface = typeof(SaeFast.Optimization.Goal).Assembly.GetExportedTypes().SelectMany(type => type.GetMembers(Own))
            .Where(member => member is MethodBase or FieldInfo { IsLiteral: true })
            .Select(member => $"{member.DeclaringType!.Name}.{member.Name}" + member switch
            {
                MethodInfo method => $"({Parameters(method)}) -> {Name(method.ReturnType)}",
                FieldInfo constant => $" = {constant.GetRawConstantValue()}",
                _ => $"({Parameters((MethodBase)member)})",
            });
        string[] actual = [.. surface.Order(StringComparer.Ordinal)];
        File.WriteAllLines(Repository.PathOf("artifacts", "PublicAPI.txt"), actual);
        Assert.Equal(File.ReadAllLines(Repository.PathOf("Optimization", "PublicAPI.txt")), actual);
    }

    private static IEnumerable<string> Projects() => Directory.EnumerateDirectories(Repository.PathOf())
        .Where(folder => Path.GetFileName(folder) is not ("tests" or "perf" or "examples" or "artifacts" or ['.', ..]))
        .SelectMany(folder => Directory.EnumerateFiles(folder, "*.?sproj", SearchOption.AllDirectories));
}
