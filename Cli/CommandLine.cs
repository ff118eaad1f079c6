using System.CommandLine;
using System.CommandLine.Invocation;
using MathNet.Numerics;
using MathNet.Numerics.Providers.LinearAlgebra;
using SaeFast.Kernel;

namespace SaeFast.Cli;

/// <summary>The saefast command. Its status is 0 with a result, 2 for bad input or usage, and 1 for anything else.</summary>
internal sealed class CommandLine(Terminal terminal, CancellationToken cancellationToken)
{
    public int Run(string[] arguments)
    {
        try
        {
            RootCommand root = Build([.. OptionFile.Paths(arguments)]);
            string[] words = arguments.Length == 0 ? ["--help"] : OptionFile.Expand(arguments);
            ParseResult parsed = root.Parse(words, new ParserConfiguration { ResponseFileTokenReplacer = null });
            int status = parsed.Action is ParseErrorAction
                ? throw new InputException(Complaint(parsed))
                : parsed.Invoke(new() { Output = terminal.Output, Error = terminal.Error, EnableDefaultExceptionHandler = false });

            // Output that cannot be written fails here, where it gets a message.
            terminal.Output.Flush();
            return status;
        }
        catch (Exception error)
        {
            terminal.Say("error: " + error switch
            {
                InputException or IOException or UnauthorizedAccessException => error.Message,
                OperationCanceledException => "The run was interrupted, and wrote nothing.",
                OutOfMemoryException => "There is not enough memory for this run.",
                _ => $"This is a fault in SaeFast. Please report it, with the command. {error}",
            });
            return error is InputException ? 2 : 1;
        }
    }

    private static string Complaint(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;
        string help = $"See 'saefast {(command is RootCommand ? "" : $"{command.Name} ")}--help'.";
        IEnumerable<string> operands =
            command.Arguments.SelectMany(operand => parsed.GetResult(operand)?.Tokens ?? []).Select(t => t.Value);
        if (operands.Concat(parsed.UnmatchedTokens).FirstOrDefault(word => word is ['-', '-', ..]) is string option)
        {
            return $"There is no option {option}. {Phrases.Suggest(option, command.Options.Select(known => known.Name), "options")}";
        }

        IEnumerable<string> commands = command.Subcommands.Select(known => known.Name);
        return parsed.UnmatchedTokens is not [string stray, ..] ? $"{parsed.Errors[0].Message} {help}"
            : command is RootCommand ? $"There is no command {Phrases.Quote(stray)}. {Phrases.Suggest(stray, commands, "commands")}"
            : $"{Phrases.Quote(stray)} belongs to no option. A value with spaces goes in quotation marks. {help}";
    }

    private RootCommand Build(string[] optionFiles)
    {
        RootCommand root = new("SaeFast: small area estimation and sample design. Any command takes options from a file as @FILE.");
        root.Options.OfType<VersionOption>().Single().Action = new VersionAction();
        foreach (Job job in Job.All)
        {
            root.Add(new JobCommand(job, terminal, optionFiles, cancellationToken));
        }

        Command methods = new("methods", "List the methods of estimate, with what each needs.");
        methods.SetAction(_ => terminal.Show(Method.Describe()));
        root.Add(methods);
        root.Add(new DemoCommand(terminal, (own, words) => new CommandLine(own, cancellationToken).Run(words)));
        return root;
    }

    private sealed class VersionAction : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            _ = Control.TryUseNativeMKL();
            TextWriter output = parseResult.InvocationConfiguration.Output;
            output.WriteLine($"saefast {Job.Version}");
            output.WriteLine(Simd.Width > 64 ? Invariant($"SIMD width: {Simd.Width} bits") : "SIMD width: none (scalar)");
            output.WriteLine($"Math.NET provider: {LinearAlgebraControl.Provider}");
            return 0;
        }
    }
}
