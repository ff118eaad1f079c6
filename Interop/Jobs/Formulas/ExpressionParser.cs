namespace SaeFast.Jobs;

/// <summary>Parses R's arithmetic and logic. From weakest to strongest: |, &amp;, !, comparisons, + and −, * and /, signs, and ^.</summary>
internal sealed class ExpressionParser(FormulaScanner scanner)
{
    private const int MostOperations = 500;

    private int operations;

    public Expression Parse() => Chain(() => Chain(Negated, "&&", "&"), "||", "|");

    /// <summary>What follows a function's name and its bracket, up to the closing one.</summary>
    public Expression.Call Call(string function) => Expression.Call.Functions.ContainsKey(function)
        ? new Expression.Call(function, scanner.Nested(Parse))
        : throw scanner.Fault(
            $"There is no function {function}. {Phrases.Suggest(function, ["factor", .. Expression.Call.Functions.Keys], "functions")}");

    private Expression Negated() => scanner.Take("!") is null ? Comparison() : Not(scanner.Nested(Negated));

    private Expression.Binary Not(Expression condition) => Join("==", condition, new Expression.Constant(0));

    private Expression Comparison()
    {
        Expression left = Sum();
        while (scanner.Take("<=", ">=", "==", "!=", "<", ">", "%in%") is string symbol)
        {
            left = symbol switch
            {
                "==" => Equal(left),
                "!=" => Not(Equal(left)),
                "%in%" => AnyOf(left),
                _ => Join(symbol, left, Sum()),
            };
        }

        return left;
    }

    /// <summary>A comparison with what comes next, which may be a text.</summary>
    private Expression Equal(Expression left) => scanner.TakeText() is not string text ? Join("==", left, Sum())
        : left is Expression.Reference column ? new Expression.Match(column.Name, text)
        : throw scanner.Fault("A text in quotes can only be compared with a column.");

    private Expression AnyOf(Expression left)
    {
        scanner.Expect("c(");
        Expression any = Equal(left);
        while (scanner.Take(",") is not null)
        {
            any = Join("|", any, Equal(left));
        }

        scanner.Expect(")");
        return any;
    }

    private Expression Sum() => Chain(() => Chain(Signed, "*", "/"), "+", "-");

    private Expression Chain(Func<Expression> operand, params string[] operators)
    {
        Expression left = operand();
        while (scanner.Take(operators) is string symbol)
        {
            left = Join(symbol[..1], left, operand());
        }

        return left;
    }

    private Expression.Binary Join(string symbol, Expression left, Expression right) => ++operations <= MostOperations
        ? new(symbol, left, right)
        : throw scanner.Fault(Invariant($"It has more than the limit of {MostOperations} operations."));

    private Expression Signed()
    {
        if (scanner.Take("-", "+") is string sign)
        {
            return new Expression.Binary(sign, new Expression.Constant(0), scanner.Nested(Signed));
        }

        Expression operand = Operand();
        return scanner.Take("^") is null ? operand : new Expression.Binary("^", operand, scanner.Nested(Signed));
    }

    private Expression Operand()
    {
        if (scanner.TakeNumber() is double number)
        {
            return new Expression.Constant(number);
        }

        int start = scanner.Position;
        string? name = scanner.TakeName();
        if (scanner.Take("(") is null)
        {
            return scanner.Since(start) is "TRUE" or "FALSE"
                ? new Expression.Constant(name == "TRUE" ? 1 : 0)
                : new Expression.Reference(name ?? throw scanner.Unexpected("a number or a column's name"));
        }

        Expression inner = name is null ? scanner.Nested(Parse) : Call(name);
        scanner.Expect(")");
        return inner;
    }
}
