namespace MicrogridEngine.Modelling;

/// <summary>Which rules a formulation may break. Each level allows what the ones before it allow.</summary>
internal enum Leniency
{
    None,

    /// <summary>Energy targets may be missed and critical load shed.</summary>
    ShedLoad,

    /// <summary>Any limit may be passed, the balance too, so a plan always exists.</summary>
    BreakLimits,
}

/// <summary>How bad each kind of violation is, per kWh or its equivalent.</summary>
internal static class Harm
{
    public const double MissedEnergyTarget = 0.1;
    public const double UnservedLoad = 1;
    public const double BrokenLimit = 30;
    public const double Imbalance = 1000;
}
