using MicrogridEngine.Model;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Kinds;

/// <summary>
/// A converter is a generator's rows at a port that takes <c>power[t]</c> from the input, and gives
/// <c>ratio * power[t]</c> to each output.
/// </summary>
internal sealed class ConverterModel(Converter device) : DeviceModel<Converter>(device)
{
    private readonly GeneratorModel unit = new(device.Unit);

    public override bool IsSupplier => true;

    public override ModelSize Size => ModelSize.Switched;

    public override double[] PowerLimits => unit.PowerLimits;

    public override bool IsMovedByTies => unit.Device.IsNeverSwitched;

    public override void Formulate(FormulationBuilder model, Port port)
    {
        GeneratorRows rows = new(unit.Device, model);
        Port forwards = model.Junction(
            port,
            [(Device.Input, -1), .. Device.Outputs.Select(output => (output.Key, output.Value))]
        );
        rows.Write(Device.Reversible ? model.Junction(port, []) : forwards);
        (int Forward, int Backward)[]? ways = Device.Reversible ? WriteDirections(model, rows, forwards) : null;
        if (Device.ToElectricity is { } route)
        {
            WriteHeadroom(model, route, ways);
        }
    }

    public override Device WithLimitsWithin(double kw, MicrogridCase window) =>
        Device.WithUnit(unit.WithLimitsWithin(kw, window));

    public override double? FirmKw(MicrogridCase window) =>
        unit.FirmKw(window) * Math.Max(1, Device.Outputs.Values.Max());

    public override UnrestPerKwh UnrestIn(MicrogridCase window) => (_, draws) => Unrest.Converting(draws);

    /// <summary>Nothing in its cost keeps it from burning a surplus in its losses.</summary>
    public override bool LooksRestless(MicrogridCase window, Schedule schedule) =>
        schedule.Of(Device).PKw.Any(kw => kw != 0);

    /// <summary><c>forward[t] + backward[t] = power[t]</c>, of which only one may be positive.</summary>
    private (int Forward, int Backward)[] WriteDirections(FormulationBuilder model, GeneratorRows rows, Port forwards)
    {
        // Its power is negative while it runs backwards, which turns the signs of these flows round.
        (string output, double ratio) = Device.Outputs.Single();
        Port backwards = model.Junction(forwards, [(output, 1), (Device.Input, -ratio)]);
        var ways = new (int Forward, int Backward)[model.Periods.All.Length];
        foreach (Period t in model.Periods.All)
        {
            int forward = model.Power(forwards, "forward", t, 0, Device.PMaxKw, p: 1),
                backward = model.Power(backwards, "backward", t, 0, Device.PMaxKw, p: -1);
            rows.AddPower(t).Term(-1, forward).Term(-1, backward).EqualTo(0, "ways", t);
            model.OneOf("runs_forward", t, forward, backward);
            ways[t] = (forward, backward);
            WriteReversal(model, rows, t, ways);
        }

        return ways;
    }

    /// <summary>
    /// The generator's ramps see only the size of the power. These rows hold its signed change to the ramp too:
    /// <c>|p[t] - p[before]| &lt;= ramp + (jump - ramp) * (2 - on[t] - on[before])</c>.
    /// </summary>
    private void WriteReversal(
        FormulationBuilder model,
        GeneratorRows rows,
        Period t,
        (int Forward, int Backward)[] ways
    )
    {
        double ramp = Device.RampKwPerMinute * model.Site.StepMinutes * t.StepCount ?? double.PositiveInfinity,
            extra = Math.Max(0, Device.PMinKw - ramp);
        double? initialKw = unit.Device.Initial is { On: true, PKw: { } kw }
            ? (Device.WasReversed ? -1 : 1) * Math.Clamp(kw, Device.PMinKw, Device.PMaxKw)
            : null;
        if (ramp >= 2 * Device.PMaxKw || Device.Available[t] == 0 || (t.Before is null && initialKw is null))
        {
            return;
        }

        foreach ((int sign, string way) in (ReadOnlySpan<(int, string)>)[(1, "forward"), (-1, "backward")])
        {
            model.Term(sign, ways[t].Forward).Term(-sign, ways[t].Backward).Term(extra, rows.On(t));
            if (t.Before is { } before)
            {
                model.Term(-sign, ways[before].Forward).Term(sign, ways[before].Backward).Term(extra, rows.On(before));
            }

            model
                .Breakable($"fast_turn_{way}", t, 2 * Device.PMaxKw, t.Hours)
                .AtMost(ramp + extra + (t.Before is null ? sign * initialKw!.Value : extra), $"turn_{way}", t);
        }
    }

    /// <summary>
    /// It turns headroom on the carrier that it takes in into headroom of electricity, within its own spare power. The
    /// site's rules keep both of those from being overdrawn.
    /// </summary>
    private void WriteHeadroom(FormulationBuilder model, ConversionRoute route, (int Forward, int Backward)[]? ways)
    {
        Quantity spare = Quantity.HeadroomOn(unit.Device.Carrier);
        foreach (Period t in model.Periods.All.Where(t => model.Quantities.Useful(Quantity.Headroom, t) > 0))
        {
            double usefulKw = model.Quantities.Useful(Quantity.Headroom, t) / route.Ratio;
            int drawn = model.InPeriod("headroom", t, Math.Min(usefulKw, 2 * (Device.PMaxKw + unit.Device.WithheldKw)));
            model.Publish(Quantity.Headroom, t, drawn, route.Ratio);
            model.Publish(Quantity.HeadroomOn(route.From), t, drawn, -1);
            model.Publish(spare, t, drawn, -1);
            if (ways is not null)
            {
                // While it draws electricity, it can first stop doing that and then run the other way at full power.
                model.Publish(spare, t, route.From == Device.Input ? ways[t].Backward : ways[t].Forward, 2);
            }
        }
    }
}
