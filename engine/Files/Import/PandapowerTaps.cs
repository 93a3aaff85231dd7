using System.Numerics;

namespace MicrogridEngine.Files;

/// <summary>What the two tap changers of a pandapower transformer do to it, as pandapower works it out.</summary>
/// <param name="transformer">Its row.</param>
/// <param name="steps">The table of characteristics, which has a row for each position of some changers.</param>
internal sealed class PandapowerTaps(FrameRow transformer, List<FrameRow> steps)
{
    /// <summary>The characteristic at the first changer's position, if the transformer follows one.</summary>
    private readonly FrameRow? step =
        transformer.Text("tap_dependency_table") != "True"
            ? null
            : steps.Find(row =>
                row["id_characteristic"] == transformer["id_characteristic_table"]
                && row["step"] == transformer["tap_pos"]
            ) ?? throw transformer.Fault("tap_pos", "has no row in trafo_characteristic_table");

    /// <summary>The row that gives the short-circuit voltages.</summary>
    public FrameRow Impedance => step ?? transformer;

    /// <summary>What the changers multiply the rated voltage of a side by, which is "hv" or "lv".</summary>
    public double Ratio(string side) =>
        (transformer.Text("tap_side") == side ? step?["voltage_ratio"] ?? RatioOf("tap") : 1)
        * (transformer.Text("tap2_side") == side ? RatioOf("tap2") : 1);

    private double RatioOf(string changer)
    {
        // From version 3, a changer with no type does nothing. Before it, all but ideal phase shifters acted.
        bool changesVoltage = transformer.Has($"{changer}_changer_type")
            ? transformer.Text($"{changer}_changer_type") is "Ratio" or "Symmetrical"
            : transformer.Text($"{changer}_phase_shifter") != "True";

        // Each position adds a voltage at an angle to the winding's own.
        double added = (Setting("pos") - Setting("neutral")) * Setting("step_percent") / 100 ?? 0;
        double angle = double.DegreesToRadians(Setting("step_degree") ?? 0);
        return changesVoltage ? (1 + Complex.FromPolarCoordinates(added, angle)).Magnitude : 1;

        double? Setting(string name) => transformer.Number($"{changer}_{name}");
    }
}
