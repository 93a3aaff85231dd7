using System.Collections.Immutable;
using MicrogridEngine.Interop;

namespace MicrogridEngine.Tests.Operation;

public sealed class AbandonedSolveTests
{
    [Test]
    public void There_is_no_room_for_a_solve_while_the_most_that_may_be_abandoned_still_run()
    {
        SolverThreads threads = new(mostAbandoned: 2);
        TaskCompletionSource first = new(),
            second = new();

        threads.Abandon(first.Task);
        Assert.That(threads.WaitForRoom(givesUp: () => true), Is.True);
        threads.Abandon(second.Task);
        Assert.That(threads.WaitForRoom(givesUp: () => true), Is.False);

        // The first solve ends while the caller waits.
        Assert.That(threads.WaitForRoom(givesUp: () => !first.TrySetResult()), Is.True);
    }

    [Test]
    public void A_controller_whose_solver_is_stuck_starts_no_other_and_still_gives_set_points()
    {
        using Blockage blockage = new();
        MicrogridCase site = ClosedLoop.Hourly(""" "grid": {"import_price": 0.2, "import_limit_kw": 9} """);
        Controller controller = new(
            site with
            {
                CustomDevices = [new Stuck(blockage) { Name = "pump" }],
            },
            new()
            {
                Solve = new() { TimeLimitSeconds = 0.3, Threads = 1 },
            }
        );
        int hour = 0;

        // A busy machine may use up a step's time before its solve reaches the device.
        while (blockage.Entered == 0 && hour < 200)
        {
            Step();
        }

        ControlAnswer[] later = [Step(), Step(), Step()];
        Assert.That(blockage.Entered, Is.EqualTo(1));
        Assert.That(later.Select(answer => answer.Setpoints["pump"].PKw), Is.All.EqualTo(-1));
        Assert.That(later.Select(answer => answer.Warnings), Has.All.Some.Contains("has still not stopped"));

        blockage.Dispose();
        Assert.That(Enumerable.Range(0, 200).Any(_ => Step().Source == PlanSource.Solved), Is.True);

        ControlAnswer Step() => controller.Step(time: new Timestamp(new DateTime(2026, 1, 1).AddHours(hour++)));
    }

    /// <summary>Holds every thread that enters it, until it is disposed.</summary>
    private sealed class Blockage : IDisposable
    {
        private readonly TaskCompletionSource released = new();
        private int entered;

        public int Entered => Volatile.Read(ref entered);

        public void Enter()
        {
            Interlocked.Increment(ref entered);
            released.Task.Wait();
        }

        public void Dispose() => released.TrySetResult();
    }

    /// <summary>It draws 1 kW, and its pricing of a whole horizon does not return while it is blocked.</summary>
    private sealed record Stuck(Blockage Blockage) : CustomDevice
    {
        public override double MaxDrawKw => 1;

        public override double? Price(DeviceHorizon horizon, ReadOnlySpan<double> pricePerKwh, Span<double> pKw)
        {
            if (horizon.Steps > 1)
            {
                Blockage.Enter();
            }

            pKw.Fill(-1);
            return NetCost(horizon, pricePerKwh, pKw);
        }

        public override double? Check(DeviceHorizon horizon, ReadOnlySpan<double> pKw) =>
            pKw.ToArray().All(kw => Math.Abs(kw + 1) < 1e-6) ? 0 : null;

        public override (ImmutableArray<double> State, double Cost) Advance(DeviceHorizon horizon, double pKw) =>
            (State, 0);
    }
}
