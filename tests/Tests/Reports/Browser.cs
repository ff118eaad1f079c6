using System.Diagnostics;
using System.Net.WebSockets;
using System.Text.Json;

namespace SaeFast.Tests.Reports;

/// <summary>One page in headless Chromium, driven through its DevTools protocol. SAEFAST_BROWSER names the program.</summary>
internal sealed class Browser : IDisposable
{
    private readonly DirectoryInfo profile = Directory.CreateTempSubdirectory("saefast-browser");
    private readonly CancellationTokenSource deadline = new(TimeSpan.FromMinutes(2));
    private readonly ClientWebSocket socket = new();
    private readonly Process process;
    private readonly string? session;
    private int calls;

    public Browser()
    {
        string[] flags =
        [
            "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
                "--disable-component-update",
            "--disable-sync", "--remote-debugging-port=0", $"--user-data-dir={profile.FullName}",
            .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
        ];
        var address = new TaskCompletionSource<string>();
        process = Process.Start(new ProcessStartInfo(Program!, flags) { RedirectStandardError = true })!;
        process.ErrorDataReceived += (_, line) =>
            _ = line.Data?.Split("DevTools listening on ") is [_, var found] && address.TrySetResult(found);
        process.BeginErrorReadLine();
        socket.ConnectAsync(new Uri(address.Task.WaitAsync(deadline.Token).Result), deadline.Token).Wait();
        var targetId = Call("Target.createTarget", new { url = "about:blank" }).GetProperty("targetId").GetString();
        session = Call("Target.attachToTarget", new { targetId, flatten = true }).GetProperty("sessionId").GetString();
        Array.ForEach(["Page", "Runtime", "Log", "Network"], domain => Call($"{domain}.enable", new { }));
    }

    public static string? Program => Environment.GetEnvironmentVariable("SAEFAST_BROWSER");

    /// <summary>Exceptions, and whatever reached the console.</summary>
    public List<string> Complaints { get; } = [];

    public List<string> Requests { get; } = [];

    public void Open(string path, int width)
    {
        Call("Emulation.setDeviceMetricsOverride", new { width, height = 800, deviceScaleFactor = 1, mobile = false });
        Call("Page.navigate", new { url = new Uri(path).AbsoluteUri });
        Evaluate("new Promise(done => document.readyState == 'complete' ? done(1) : addEventListener('load', () => done(1)))");
    }

    public JsonElement Evaluate(string expression) =>
        Call("Runtime.evaluate", new { expression, returnByValue = true, awaitPromise = true }).GetProperty("result").GetProperty("value");

    /// <summary>The text of each element that matches.</summary>
    public string[] Texts(string selector) =>
        [.. Evaluate($"[...document.querySelectorAll('{selector}')].map(e => e.textContent)").EnumerateArray()
            .Select(text => text.GetString()!)];

    public void Click(string selector)
    {
        var place = Evaluate($"(e => (e.scrollIntoView(), e.getBoundingClientRect().toJSON()))(document.querySelector('{selector}'))");
        var (x, y) = (place.GetProperty("x").GetDouble() + 3, place.GetProperty("y").GetDouble() + 3);
        Array.ForEach(["mousePressed", "mouseReleased"], type =>
            Call("Input.dispatchMouseEvent", new { type, x, y, button = "left", clickCount = 1 }));
    }

    public void Type(string text) => Call("Input.insertText", new { text });

    public void Dispose()
    {
        process.Kill(entireProcessTree: true);
        process.WaitForExit();
        Array.ForEach<IDisposable>([process, socket, deadline], own => own.Dispose());
        profile.Delete(recursive: true);
    }

    private JsonElement Call(string method, object parameters)
    {
        Dictionary<string, object> call = new() { ["id"] = ++calls, ["method"] = method, ["params"] = parameters };
        _ = session is not null && call.TryAdd("sessionId", session);
        socket.SendAsync(JsonSerializer.SerializeToUtf8Bytes(call), WebSocketMessageType.Text, true, deadline.Token).Wait();
        for (var message = Receive(); ; message = Receive())
        {
            if (message.TryGetProperty("id", out _))
            {
                return message.TryGetProperty("result", out var result) ? result : throw new InvalidOperationException($"{message}");
            }

            var (name, details) = (message.GetProperty("method").GetString(), message.GetProperty("params"));
            Complaints.AddRange(name is "Runtime.exceptionThrown" or "Runtime.consoleAPICalled" or "Log.entryAdded" ? [$"{details}"] : []);
            Requests.AddRange(name is "Network.requestWillBeSent" ? [details.GetProperty("request").GetProperty("url").GetString()!] : []);
        }
    }

    private JsonElement Receive()
    {
        var (bytes, chunk) = (new List<byte>(), new byte[1 << 16]);
        for (var more = true; more;)
        {
            var part = socket.ReceiveAsync(chunk, deadline.Token).Result;
            bytes.AddRange(chunk.AsSpan(0, part.Count));
            more = !part.EndOfMessage;
        }

        return JsonElement.Parse(bytes.ToArray());
    }
}
