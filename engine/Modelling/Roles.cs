namespace MicrogridEngine.Modelling;

/// <summary>The roles of the variables and rows that are looked up outside the kind that writes them.</summary>
internal static class Roles
{
    /// <summary>The rows whose duals value stored energy.</summary>
    public const string EnergyBalance = "energy_balance";

    /// <summary>Followed by a carrier's name, the rows that balance it.</summary>
    public const string CarrierBalance = "balance_of_";

    /// <summary>The variables that shed critical load in an emergency.</summary>
    public const string Unserved = "unserved_share";

    public const string Charge = "charge",
        Discharge = "discharge",
        Start = "start",
        Import = "import";
}
