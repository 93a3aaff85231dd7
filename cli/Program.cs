using System.Runtime.InteropServices;
using MicrogridEngine.Cli;
using MicrogridEngine.Interop;

NativeOutput.SendToStandardError();
using CancellationTokenSource stop = new();
using PosixSignalRegistration interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, StopGently);
using PosixSignalRegistration terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, StopGently);
return (int)CommandLine.Run(args, new Terminal(Console.Out, Console.Error, ShowsProgress: !Console.IsErrorRedirected), stop.Token);

// Every signal is treated alike: a wrapper such as `dotnet run` or `timeout` may deliver one stop twice.
void StopGently(PosixSignalContext signal)
{
    signal.Cancel = true;
    stop.Cancel();
}
