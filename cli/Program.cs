using System.Runtime.InteropServices;
using System.Text;
using MicrogridEngine.Cli;
using MicrogridEngine.Interop;

Rehearsal.StartFor(args);
NativeOutput.SendToStandardError();
using CancellationTokenSource stop = new();
using PosixSignalRegistration interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, StopGently);
using PosixSignalRegistration terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, StopGently);

// Windows would write in the console's code page, even to a pipe. That page outlasts the process, so it is put back.
Encoding consoleEncoding = Console.OutputEncoding;
Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
try
{
    Terminal terminal = new(Console.Out, Console.Error, ShowsProgress: !Console.IsErrorRedirected);
    return (int)CommandLine.Run(args, terminal, stop.Token);
}
finally
{
    Console.OutputEncoding = consoleEncoding;
}

// Every signal is treated alike: a wrapper such as `dotnet run` or `timeout` may deliver one stop twice.
void StopGently(PosixSignalContext signal)
{
    signal.Cancel = true;
    stop.Cancel();
}
