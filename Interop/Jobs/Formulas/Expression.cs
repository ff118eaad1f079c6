namespace SaeFast.Jobs;

/// <summary>Arithmetic on a table's columns.</summary>
internal abstract record Expression
{
    public abstract IEnumerable<string> Columns { get; }

    /// <summary>The value in every row. The caller must not change it.</summary>
    public abstract double[] Evaluate(Func<string, double[]> column, int rows);

    internal sealed record Reference(string Name) : Expression
    {
        public override IEnumerable<string> Columns => [Name];

        public override double[] Evaluate(Func<string, double[]> column, int rows) => column(Name);
    }

    internal sealed record Constant(double Value) : Expression
    {
        public override IEnumerable<string> Columns => [];

        public override double[] Evaluate(Func<string, double[]> column, int rows) => [.. Enumerable.Repeat(Value, rows)];
    }

    internal sealed record Call(string Function, Expression Argument) : Expression
    {
        public static IReadOnlyDictionary<string, Func<double, double>> Functions { get; } = new Dictionary<string, Func<double, double>>
        {
            ["I"] = x => x,
            ["log"] = Math.Log,
            ["sqrt"] = Math.Sqrt,
            ["exp"] = Math.Exp,
            ["abs"] = Math.Abs,
        };

        public override IEnumerable<string> Columns => Argument.Columns;

        public override double[] Evaluate(Func<string, double[]> column, int rows) =>
            Function == "I"
                ? Argument.Evaluate(column, rows)
                : Array.ConvertAll(Argument.Evaluate(column, rows), Functions[Function].Invoke);
    }

    internal sealed record Binary(string Operator, Expression Left, Expression Right) : Expression
    {
        public override IEnumerable<string> Columns => Left.Columns.Concat(Right.Columns);

        public override double[] Evaluate(Func<string, double[]> column, int rows)
        {
            Func<double, double, double> apply = Operator switch
            {
                "+" => (a, b) => a + b,
                "-" => (a, b) => a - b,
                "*" => (a, b) => a * b,
                "/" => (a, b) => a / b,
                "^" => Math.Pow,
                "<" => (a, b) => a < b ? 1 : 0,
                "<=" => (a, b) => a <= b ? 1 : 0,
                ">" => (a, b) => a > b ? 1 : 0,
                ">=" => (a, b) => a >= b ? 1 : 0,
                "==" => (a, b) => a == b ? 1 : 0,
                _ => (a, b) => a != b ? 1 : 0,
            };
            (double[] left, int leftStep) = Operand(Left, column, rows);
            (double[] right, int rightStep) = Operand(Right, column, rows);
            double[] values = new double[rows];
            for (int row = 0; row < rows; row++)
            {
                (double a, double b) = (left[row * leftStep], right[row * rightStep]);
                values[row] = double.IsNaN(a) || double.IsNaN(b) ? double.NaN : apply(a, b);
            }

            return values;
        }

        /// <summary>A constant is one value, with a step of 0.</summary>
        private static (double[] Values, int Step) Operand(Expression operand, Func<string, double[]> column, int rows) =>
            operand is Constant constant ? ([constant.Value], 0) : (operand.Evaluate(column, rows), 1);
    }
}
