namespace MicrogridEngine.Cli;

/// <summary>
/// Solves a toy site on a spare core while the command reads its arguments and its case. The first solve of a process
/// spends a tenth of a second on loading and compiling code, and a few milliseconds on the horizon. This moves most of
/// that tenth out of the way. Its result is thrown away.
/// </summary>
internal static class Rehearsal
{
    /// <summary>Starts it for the commands that solve only once or a few times.</summary>
    public static void StartFor(string[] arguments)
    {
        if (arguments is ["solve" or "step", _, ..] && Environment.ProcessorCount > 1)
        {
            // A task keeps any failure to itself, and its thread does not hold up the end of the process.
            _ = Task.Factory.StartNew(Solve, default, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        }
    }

    public static SolveResult Solve()
    {
        // The solver goes first, because the command reaches the validation of a case by itself.
        (MicrogridCase site, SolveOptions options) = (Site(), new() { Threads = 1 });
        HorizonSolver.Solve(site, options, OperatingRules.Strict, previous: null, CancellationToken.None);
        return Engine.Solve(site, options);
    }

    /// <summary>It has the usual kinds of device, takes a little branching, and has ties to break.</summary>
    private static MicrogridCase Site() =>
        new()
        {
            StepMinutes = 5,
            HorizonSteps = 12,
            Penalties = new() { InterruptibleLoadPerKwh = 2, CriticalLoadPerKwh = 20 },
            Network = new()
            {
                BaseKv = 1,
                Root = "a",
                Lines =
                [
                    new()
                    {
                        From = "a",
                        To = "b",
                        ROhm = 0.01,
                        XOhm = 0.01,
                    },
                ],
            },
            Generators = [Diesel(100), Diesel(60), Diesel(40)],
            Storage =
            [
                new()
                {
                    Name = "battery",
                    Bus = "b",
                    ChargeKw = 10,
                    DischargeKw = 10,
                    EInitialKwh = 2,
                    EMaxKwh = 20,
                    ChargeEfficiency = 0.9,
                },
            ],
            Renewables =
            [
                new()
                {
                    Name = "wind",
                    Bus = "b",
                    PKw = StepValue.PerStep(9, 5, 30, 3, 8, 40, 70, 90, 150, 160, 150, 140),
                },
            ],
            Loads =
            [
                new()
                {
                    Name = "town",
                    Bus = "b",
                    PKw = 110,
                    Kind = LoadKind.Interruptible,
                },
            ],
        };

    private static Generator Diesel(int kw) =>
        new()
        {
            Name = $"diesel{kw}",
            Bus = "a",
            PMinKw = 0.3 * kw,
            PMaxKw = kw,
            CostPerKwh = 0.25,
            CostPerHour = 0.05 * kw,
            StartCost = 1,
            MinUpMinutes = 15,
            MinDownMinutes = 10,
        };
}
