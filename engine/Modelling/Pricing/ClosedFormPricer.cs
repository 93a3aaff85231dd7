using MicrogridEngine.Interop;

namespace MicrogridEngine.Modelling;

/// <summary>
/// Prices a device that has no rows: each variable takes its cheaper bound, and each binary the side whose variables
/// gain more.
/// </summary>
internal sealed class ClosedFormPricer(DeviceProgram device) : IDevicePricer
{
    private readonly int[] binaries =
    [
        .. Enumerable
            .Range(0, device.Variables.Length)
            .Where(own => device.Model.Variables[device.Variables[own]].IsBinary),
    ];
    private readonly double[] costOfOn = new double[device.Variables.Length];

    public int Effort => 2;

    public Priced Solve(
        ReadOnlySpan<double> costs,
        ReadOnlySpan<Domain> domains,
        Span<double> values,
        Deadline deadline
    )
    {
        for (int own = 0; own < costs.Length; own++)
        {
            (values[own], costOfOn[own]) = (costs[own] < 0 ? 1 : 0, costs[own]);
        }

        foreach ((int gated, int binary, Domain opens) in device.Gates)
        {
            costOfOn[binary] += (opens == Domain.On ? 1 : -1) * Math.Min(0, costs[gated]);
        }

        foreach (int binary in binaries)
        {
            values[binary] =
                domains[binary] == Domain.On || (domains[binary] == Domain.Either && costOfOn[binary] < 0) ? 1 : 0;
        }

        foreach ((int gated, int binary, Domain opens) in device.Gates)
        {
            values[gated] = (values[binary] == 1) == (opens == Domain.On) ? values[gated] : 0;
        }

        return Priced.Optimal(costs, values);
    }
}
