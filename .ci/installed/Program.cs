// What .ci/release does with the packed library. It prints the objective of the case that it is given.
using MicrogridEngine;

MicrogridCase small = BundledExamples.Load("small");
bool works =
    new Simulation(BundledExamples.Load("large"), new() { Steps = 12 }).Run().Steps == 12
    && Engine.Solve(small, new() { Method = "milp" }).Status == SolveStatus.Optimal
    && Engine
        .Solve(
            small,
            new()
            {
                Method = "gnn-l2",
                Accelerator = "opencl",
                RootOnly = true,
            }
        )
        .Status == SolveStatus.Root;
Console.WriteLine(
    works ? FormattableString.Invariant($"{Engine.Solve(MicrogridCase.Load(args[0])).Objective}") : "failed"
);
