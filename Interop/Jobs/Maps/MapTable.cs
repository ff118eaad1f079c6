namespace SaeFast.Jobs;

/// <summary>A map as a table: a row for each feature, with its properties for columns.</summary>
/// <param name="name">What messages call it.</param>
/// <param name="properties">The columns.</param>
/// <param name="shapes">Each feature's rings, in each of which x and y alternate.</param>
/// <param name="warn">Takes what a user should know of how it was read.</param>
internal sealed class MapTable(string name, IReadOnlyList<StoredColumn> properties, double[][][] shapes, Action<string> warn)
    : MemoryTable(name, properties, shapes.Length, null, warn)
{
    public double[][][] Shapes => shapes;

    public override IEnumerable<(int Row, string[] Texts)> Ends(int count) => [];
}
