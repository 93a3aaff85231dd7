using MicrogridEngine.Kinds;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Sites;

/// <summary>Turns the values of a formulation's variables into what each device does.</summary>
internal static class ScheduleReader
{
    public static Schedule Read(MicrogridCase window, Formulation model, double[] values)
    {
        int owners = model.Owners.Length;

        // One more entry takes the injection that makes up rounding in the data, which no device owns.
        double[][] p = [.. Enumerable.Range(0, owners + 1).Select(_ => new double[model.Steps])];
        double[][] q = Array.ConvertAll(p, _ => new double[model.Steps]);
        for (int step = 0; step < model.Steps; step++)
        {
            foreach (Injection injection in model.Injections[step])
            {
                double value = injection.Variable == Variable.None ? 1 : values[injection.Variable];
                p[injection.Owner][step] += injection.P * value;
                q[injection.Owner][step] += injection.Q * value;
            }
        }

        bool[]?[] on = new bool[owners][];
        foreach (Status status in model.Statuses)
        {
            (on[status.Owner] ??= new bool[model.Steps])[status.Step] =
                status.Variable == Variable.None ? status.Fixed : values[status.Variable] > 0.5;
        }

        Dictionary<string, DeviceSchedule> schedules = model.Fleet?.Describe(model, values, p, q, on)
            ?? window
                .DevicesAndGrid.Index()
                .ToDictionary(
                    owner => owner.Item.Name,
                    owner => owner.Item.Model().Describe(model.Periods, p[owner.Index], q[owner.Index], on[owner.Index])
                );
        schedules.Remove(Grid.ReservedName, out DeviceSchedule? grid);
        return new Schedule { Grid = grid!, Devices = schedules };
    }
}
