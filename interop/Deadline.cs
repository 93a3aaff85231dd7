using System.Diagnostics;

namespace MicrogridEngine.Interop;

/// <summary>When work must stop: after some seconds from its creation, or on cancellation.</summary>
internal sealed class Deadline(double seconds, CancellationToken cancellation = default)
{
    private readonly long began = Stopwatch.GetTimestamp();

    public static Deadline Never => new(double.PositiveInfinity);

    public double ElapsedSeconds => Stopwatch.GetElapsedTime(began).TotalSeconds;

    public double RemainingSeconds => cancellation.IsCancellationRequested ? 0 : Math.Max(0, seconds - ElapsedSeconds);

    public bool HasPassed => RemainingSeconds == 0;

    /// <summary>The deadline for a part of the work, which may take a share of the time that is left.</summary>
    public Deadline Part(double share) => new(share * RemainingSeconds, cancellation);
}
