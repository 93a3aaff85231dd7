namespace MicrogridEngine.Cli;

/// <summary>What the program tells a script. The numbers never change.</summary>
internal enum ExitCode
{
    Success = 0,
    Failure = 1,
    BadInput = 2,
    Infeasible = 3,
    NoSchedule = 4,
}
