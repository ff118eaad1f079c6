using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using SaeFast.Perf;

switch (args)
{
    case ["peers", .. var topics]:
        Peers.Run(topics);
        return 0;
    case ["benchmarks", .. var rest]:
        var config = DefaultConfig.Instance.AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance));
        BenchmarkSwitcher.FromAssembly(typeof(Peers).Assembly).Run(rest.Length > 0 ? rest : ["--filter", "*"], config);
        return 0;
    case ["strata", .. var frames]:
        DesignComparison.Methods(frames);
        return 0;
    case ["kernel-times"]:
        Console.WriteLine(string.Join(' ', KernelComparison.Times()));
        return 0;
    default:
        Console.Error.WriteLine(
            $"Give one of: peers [{string.Join('|', Peers.Topics.Keys)}]..., strata [FRAME]..., benchmarks [OPTIONS].");
        return 2;
}
