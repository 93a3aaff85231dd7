namespace MicrogridEngine;

public abstract partial record Device
{
    /// <summary>Writes the device's variables, rows and injections.</summary>
    internal abstract void Formulate(FormulationBuilder model);

    /// <summary>An exact pricer of its rows that needs no solver, if it has one.</summary>
    internal virtual IDevicePricer? NewColumnPricer(DeviceProgram program) => null;

    /// <summary>Its schedule, from what it injects in each step. The arrays become the schedule's.</summary>
    internal virtual DeviceSchedule Describe(MicrogridCase window, double[] p, double[] q, bool[]? on) => ScheduleReader.Drawing(p, q);
}
