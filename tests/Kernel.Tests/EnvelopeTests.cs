using MathNet.Numerics.LinearAlgebra;

namespace SaeFast.Kernel.Tests;

public class EnvelopeTests
{
    [Fact]
    public void ItMatchesDenseAlgebraAtEveryWidth()
    {
        var random = new Random(1);
        for (int n = 1; n <= 60; n++)
        {
            int[] firsts = [.. Enumerable.Range(0, n).Select(row => random.Next(row + 1)).Order()];
            var (dense, matrix, right) = (Matrix<double>.Build.Dense(n, n), new EnvelopeMatrix(firsts), random.Normals(n));
            for (int row = 0; row < n; row++)
            {
                for (int column = firsts[row]; column <= row; column++)
                {
                    matrix.Add(row, column, dense[row, column] = dense[column, row] = random.NextDouble() + (row == column ? n : 0));
                }
            }

            var solved = dense.Solve(Vector<double>.Build.DenseOfArray(right)).ToArray();
            Near.Absolute(dense.Cholesky().DeterminantLn, matrix.Factor(), 1e-10);
            matrix.SolveLower(right);
            matrix.SolveUpper(right);
            Near.Absolute(solved, right, 1e-12);
            var block = random.Normals(n * ((n % 45) + 2));
            solved = dense.Solve(Matrix<double>.Build.DenseOfRowMajor(n, block.Length / n, block)).ToRowMajorArray();
            matrix.SolveLower(block);
            matrix.SolveUpper(block);
            Near.Absolute(solved, block, 1e-12);
            Near.Relative(dense.Inverse().Diagonal().ToArray(), matrix.InverseDiagonal(), 1e-12);
        }
    }

    [Fact]
    public void AShuffledGridGetsANarrowOrder()
    {
        var (random, side) = (new Random(2), 20);
        int[] cells = [.. Enumerable.Range(0, side * side).OrderBy(_ => random.Next())];
        int[][] neighbours = [.. cells.Select(a => Enumerable.Range(0, cells.Length)
            .Where(k => Math.Abs((a / side) - (cells[k] / side)) + Math.Abs((a % side) - (cells[k] % side)) == 1).ToArray()), []];
        var order = EnvelopeMatrix.Order(neighbours);
        Assert.Equal(Enumerable.Range(0, neighbours.Length), order.Order());
        Assert.InRange(
            order.Index().Max(own => neighbours[own.Item].Select(k => Array.IndexOf(order, k) - own.Index).DefaultIfEmpty().Max()),
            1, side + 1);
    }
}
