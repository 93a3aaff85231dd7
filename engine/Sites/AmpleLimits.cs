using MicrogridEngine.Interop;

namespace MicrogridEngine;

/// <summary>
/// Brings a limit such as 1e9, which stands for "no limit", down to a power that still never binds. Solvers' tolerances
/// are relative to the ranges of their variables, so such a limit would otherwise blur the whole site.
/// </summary>
/// <remarks>
/// The first ceiling is several times all that the rest of the site could draw or feed. More than that can flow only
/// from one ample device to another. An LP's value is convex in the ceiling, so if raising the ceiling once gains
/// nothing, raising it further gains nothing either. The LP leaves out fixed costs, which could hide such a gain.
/// </remarks>
internal static class AmpleLimits
{
    private const double AmpleRatio = 300, Margin = 4, Widening = 8;

    /// <summary>The window with its ample limits lowered. Its optimum is unchanged.</summary>
    public static MicrogridCase Lower(MicrogridCase window, OperatingRules rules)
    {
        double[] limits = [.. window.Devices.SelectMany(device => LimitsOf(device, window)).Select(Math.Abs)];
        double siteKw = SiteKw(window, limits), largest = limits.DefaultIfEmpty().Max();
        if (largest <= AmpleRatio * siteKw)
        {
            return window;
        }

        // A store can take in one step what the site needs in all of them.
        bool storesAtOnce = window.Storage.Any(store => Math.Max(store.ChargeKw, store.DischargeKw) > AmpleRatio * siteKw);
        for (double kw = Margin * siteKw * (storesAtOnce ? window.HorizonSteps : 1); kw < largest; kw *= Widening)
        {
            MicrogridCase lowered = Within(window, kw);
            if (!Gains(lowered, Within(window, Widening * kw), rules))
            {
                return lowered;
            }
        }

        return window;
    }

    /// <summary>The sum of the powers that must flow, and of every limit that is not out of proportion to those below it.</summary>
    private static double SiteKw(MicrogridCase window, double[] limits)
    {
        double kw = window.Devices.Sum(device => FirmKw(device, window))
            + (window.Reserve is { } reserve ? DeviceSize.Peak(reserve.UpKw) : 0)
            + (window.Grid is ScheduledGrid grid ? DeviceSize.Peak(grid.ScheduleKw) + DeviceSize.Peak(grid.ScheduleKvar) : 0);
        Array.Sort(limits);
        foreach (double limit in limits)
        {
            kw += kw == 0 || limit <= AmpleRatio * kw ? limit : 0;
        }

        return kw;
    }

    /// <summary>Whether the wider window's LP is cheaper or, where the narrower has no solution, less harmful.</summary>
    private static bool Gains(MicrogridCase narrower, MicrogridCase wider, OperatingRules rules)
    {
        // A relaxed mode would let the grid or a store run both ways at once, and gain from any ceiling. So each mode is
        // held to the direction that the wider LP favours.
        Dictionary<Key, Domain> modes = [];
        Leniency leniency = double.IsFinite(Value(wider, Leniency.None).Value) ? Leniency.None : Leniency.BreakLimits;
        (double after, double rounding) = Value(wider, leniency);
        if (double.IsInfinity(after) && leniency == Leniency.None)
        {
            // Only running both ways at once made it feasible.
            (after, rounding) = Value(wider, leniency = Leniency.BreakLimits);
        }

        double before = Value(narrower, leniency).Value;
        return !(after >= before - rounding - (1e-9 * Math.Abs(before)));

        (double Value, double Rounding) Value(MicrogridCase window, Leniency leniency)
        {
            Formulation natural = FormulationBuilder.Write(window, rules, leniency, !Fleet.CanBeWritten(window));
            natural = leniency != Leniency.None ? natural.HarmOnly() : natural with
            {
                Variables = Array.ConvertAll(natural.Variables, each => each.IsBinary || each.Key.Role == Generator.StartRole ? each with { Cost = 0 } : each),
            };
            if (Normaliser.Normalise(natural) is not { } model)
            {
                return (double.PositiveInfinity, 0);
            }

            using var lp = new Relaxation(model, SolverTable.Highs.CreateLp(), Array.ConvertAll(model.Variables, each => modes.GetValueOrDefault(each.Key, Domain.Either)));
            if (model.Variables.Length > 0 && lp.Solve(Deadline.Never) != SolverStatus.Optimal)
            {
                return (double.PositiveInfinity, 0);
            }

            double[] leanToOn = Commitments.PowerFavouringOn(model, lp.Values);
            foreach ((int index, bool isMode) in Commitments.Modes(model).Index().Where(variable => variable.Item && leniency == Leniency.None))
            {
                modes.TryAdd(model.Variables[index].Key, leanToOn[index] >= 0 ? Domain.On : Domain.Off);
            }

            return (model.MoneyUnit * model.CostOf([.. lp.Values, 0]), model.NegligibleMoney);
        }
    }

    private static MicrogridCase Within(MicrogridCase window, double kw)
    {
        return CaseFields.MapDevices(window, device => device switch
        {
            Generator unit => unit with { PMaxKw = Cut(unit.PMaxKw), QMinKvar = Cut(unit.QMinKvar), QMaxKvar = Cut(unit.QMaxKvar) },
            Storage store => store with { ChargeKw = Cut(store.ChargeKw), DischargeKw = Cut(store.DischargeKw), QMinKvar = Cut(store.QMinKvar), QMaxKvar = Cut(store.QMaxKvar) },
            Renewable plant => plant with { PKw = window.Penalties.RenewablePerKwh > 0 ? plant.PKw : CutAll(plant.PKw), QKvar = CutAll(plant.QKvar) },
            Vehicle car => car with { PMaxKw = Cut(car.PMaxKw) },
            ThermalLoad load => load with { PMaxKw = Cut(load.PMaxKw) },
            _ => device,
        });

        double Cut(double limit) => Math.Clamp(limit, -kw, kw);

        StepValue CutAll(StepValue limits) => Enumerable.Range(0, window.HorizonSteps).Select(step => Cut(limits[step])).ToArray();
    }

    private static double[] LimitsOf(Device device, MicrogridCase window) => device switch
    {
        Generator unit => [unit.PMaxKw, unit.QMinKvar, unit.QMaxKvar],
        Storage store => [store.ChargeKw, store.DischargeKw, store.QMinKvar, store.QMaxKvar],
        Renewable plant => [DeviceSize.Peak(plant.PKw), DeviceSize.Peak(plant.QKvar)],
        Vehicle car => [car.PMaxKw],
        ThermalLoad load => [load.PMaxKw],
        _ => [],
    };

    /// <summary>The power that a device needs, or may have to give, whatever its limits are.</summary>
    private static double FirmKw(Device device, MicrogridCase window) => device switch
    {
        Generator unit => Math.Max(unit.PMinKw, unit.Initial.PKw ?? 0) + Math.Max(0, Math.Max(unit.QMinKvar, -unit.QMaxKvar)),
        Storage store => Math.Max(0, Math.Max(store.QMinKvar, -store.QMaxKvar))
            + Math.Min(store.ChargeKw, Math.Max(0, Math.Max(store.EFinalKwh, DeviceSize.Peak(store.EMinKwh)) - store.EInitialKwh) / window.StepHours),
        Renewable plant => window.Penalties.RenewablePerKwh > 0 ? DeviceSize.Peak(plant.PKw) : 0,
        Load load => DeviceSize.Of(load),
        Vehicle car => Math.Max(car.PMinKw, Math.Min(car.PMaxKw, car.EnergyKwh / window.StepHours)),
        Appliance appliance => DeviceSize.Of(appliance),
        ThermalLoad load => Math.Max(load.PMinKw, load.ThermostatKw(window.StepHours)),
        CustomDevice custom => DeviceSize.Of(custom),
        _ => 0,
    };
}
