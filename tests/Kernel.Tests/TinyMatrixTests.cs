namespace SaeFast.Kernel.Tests;

public class TinyMatrixTests
{
    [Fact]
    public void ProductsOfEveryWidthAreThoseOfTheirSums()
    {
        const int Rows = 3, Inner = 5;
        var random = new Random(1);
        for (int width = 1; width <= 40; width++)
        {
            var (a, b, c) = (random.Normals(Rows * Inner), random.Normals(Inner * width), random.Normals((Rows * width) + 1));
            double[] plain = [.. c], crossed = [.. c];
            TinyMatrix.AddProduct(a, b, Inner, 0.5, plain);
            TinyMatrix.AddCrossProduct(a, b, Inner, 0.5, crossed);

            // The element past the end stays as it was.
            double[] Expected(Func<int, int, double> left) => [.. c.Select((own, at) => at == Rows * width
                ? own
                : own + (0.5 * Enumerable.Range(0, Inner).Sum(k => left(at / width, k) * b[(k * width) + (at % width)])))];
            Near.Absolute(Expected((i, k) => a[(i * Inner) + k]), plain, 1e-13);
            Near.Absolute(Expected((i, k) => a[(k * Rows) + i]), crossed, 1e-13);

            double[] factor = [2, 0, 0, 1, 3, 0, -1, 0.5, 4], solved = new double[Rows * width];
            TinyMatrix.Product(factor, c.AsSpan(0, solved.Length), Rows, solved);
            TinyMatrix.SolveLower(factor, Rows, solved);
            Near.Absolute(c[..^1], solved, 1e-13);
        }
    }
}
