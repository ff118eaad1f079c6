namespace SaeFast.Jobs;

/// <summary>Arithmetic on a table's columns.</summary>
internal abstract record Expression
{
    public abstract IEnumerable<Leaf> Leaves { get; }

    public IEnumerable<string> Columns => Leaves.Select(leaf => leaf.Name);

    /// <summary>The value in every row. The caller must not change it.</summary>
    public abstract double[] Evaluate(Func<Leaf, double[]> column, int rows);

    /// <summary>What is read from one column.</summary>
    internal abstract record Leaf(string Name) : Expression
    {
        public override IEnumerable<Leaf> Leaves => [this];

        public override double[] Evaluate(Func<Leaf, double[]> column, int rows) => column(this);
    }

    internal sealed record Reference(string Name) : Leaf(Name);

    /// <summary>1 where a column has this text, and else 0.</summary>
    internal sealed record Match(string Name, string Text) : Leaf(Name);

    internal sealed record Constant(double Value) : Expression
    {
        public override IEnumerable<Leaf> Leaves => [];

        public override double[] Evaluate(Func<Leaf, double[]> column, int rows) => [.. Enumerable.Repeat(Value, rows)];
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

        public override IEnumerable<Leaf> Leaves => Argument.Leaves;

        public override double[] Evaluate(Func<Leaf, double[]> column, int rows) =>
            Function == "I"
                ? Argument.Evaluate(column, rows)
                : Array.ConvertAll(Argument.Evaluate(column, rows), Functions[Function].Invoke);
    }

    internal sealed record Binary(string Operator, Expression Left, Expression Right) : Expression
    {
        public override IEnumerable<Leaf> Leaves => Left.Leaves.Concat(Right.Leaves);

        public override double[] Evaluate(Func<Leaf, double[]> column, int rows)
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
                "&" => (a, b) => a != 0 && b != 0 ? 1 : 0,
                "|" => (a, b) => a != 0 || b != 0 ? 1 : 0,
                "==" => (a, b) => a == b ? 1 : 0,
                _ => (a, b) => a != b ? 1 : 0,
            };
            (double[] left, int leftStep) = Operand(Left, column, rows);
            (double[] right, int rightStep) = Operand(Right, column, rows);
            double[] values = new double[rows];
            for (int row = 0; row < rows; row++)
            {
                (double a, double b) = (left[row * leftStep], right[row * rightStep]);
                values[row] = double.IsNaN(a) || double.IsNaN(b) ? Unknown(double.IsNaN(a) ? b : a) : apply(a, b);
            }

            return values;
        }

        /// <summary>The value where one side is missing. The other may settle it, as in R.</summary>
        private double Unknown(double other) => Operator == "&" && other == 0 ? 0 : Operator == "|" && Math.Abs(other) > 0 ? 1 : double.NaN;

        /// <summary>A constant is one value, with a step of 0.</summary>
        private static (double[] Values, int Step) Operand(Expression operand, Func<Leaf, double[]> column, int rows) =>
            operand is Constant constant ? ([constant.Value], 0) : (operand.Evaluate(column, rows), 1);
    }
}
