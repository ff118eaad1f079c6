using System.Runtime.InteropServices;
using SaeFast.Cli;

if (args is ["simulate", ..])
{
    YoungHeap.Enlarge(args);
}

HugePages.Advise();
using WarmStart? warmStart = WarmStart.For(args);

// The first signal lets the run stop tidily, and a second one ends the process.
using CancellationTokenSource interrupt = new();
using PosixSignalRegistration onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
using PosixSignalRegistration onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
using Terminal terminal = new(
    Console.OpenStandardOutput(), Console.OpenStandardError(), !Console.IsOutputRedirected, !Console.IsErrorRedirected);
return new CommandLine(terminal, interrupt.Token).Run(args);

void Stop(PosixSignalContext context)
{
    context.Cancel = !interrupt.IsCancellationRequested;
    interrupt.Cancel();
}
