namespace MicrogridEngine.Modelling;

/// <summary>
/// The variables of a device whose size is to be chosen. Its ranges have maxima, and their
/// <see cref="SizeRange.CostPerYear"/> has been made the whole cost over the periods.
/// </summary>
internal static class SizeVariables
{
    public const string Kw = "size_kw",
        Kwh = "size_kwh";

    /// <summary>The energy above its floor with which a store begins, if that is chosen too.</summary>
    public const string InitialKwh = "initial_above_floor";

    /// <summary>The energy above its floor that a store keeps for an outage, if that is chosen too.</summary>
    public const string BackupKwh = "backup_above_floor";

    public static int Size(this FormulationBuilder model, string role, SizeRange range, double furtherCost = 0) =>
        model.Overall(role, 0, range.Min, range.Max!.Value, range.CostPerYear + furtherCost);

    /// <summary>The places of these variables among a formulation's, by their device's name and their role.</summary>
    public static Dictionary<(string, string), int> In(Formulation model)
    {
        Dictionary<(string, string), int> places = [];
        for (int index = 0; index < model.Variables.Length; index++)
        {
            if (model.Variables[index].Key is { Step: 0, Role: Kw or Kwh or InitialKwh or BackupKwh } key)
            {
                places[(model.Owners[key.Owner], key.Role)] = index;
            }
        }

        return places;
    }
}
