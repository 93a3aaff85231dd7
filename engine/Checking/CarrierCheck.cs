namespace MicrogridEngine.Checking;

/// <summary>Sums the devices' powers on each carrier besides electricity, and checks that it balances.</summary>
internal sealed class CarrierCheck(CheckContext context)
{
    private readonly Dictionary<string, double[]> netKw = [];

    /// <summary>Takes the surplus out of a carrier's net supply, if the case lets it be dumped.</summary>
    public static void Spill(CheckContext context, string carrier, double[] netKw)
    {
        if (context.Window.Spill.Contains(carrier))
        {
            double[] spilt = Array.ConvertAll(netKw, kw => CheckContext.Beyond(kw, context.SiteTolerance));
            context.SpillKw[carrier] = [.. spilt];
            context.Charge(CostCategories.Curtailment, context.Penalties.SpillPerKwh * context.StepHours * spilt.Sum());
            for (int step = 0; step < netKw.Length; step++)
            {
                netKw[step] -= spilt[step];
            }
        }
    }

    public void Inject(string carrier, DeviceSchedule plan, int direction)
    {
        double[] sums = netKw.GetValueOrDefault(carrier) ?? (netKw[carrier] = new double[context.Steps]);
        for (int step = 0; step < sums.Length; step++)
        {
            sums[step] += direction * plan.PKw[step];
        }
    }

    public void Run()
    {
        foreach ((string carrier, double[] sums) in netKw)
        {
            Spill(context, carrier, sums);
            for (int step = 0; step < sums.Length; step++)
            {
                string limit = sums[step] > 0 ? Limits.CarrierSurplus : Limits.CarrierSupply;
                context.RequireWithin(step, limit, carrier, sums[step], 0, 0, context.SiteTolerance, "kW");
            }
        }
    }
}
