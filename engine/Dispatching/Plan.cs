namespace MicrogridEngine.Dispatching;

/// <summary>What each device is meant to do, from the step that is about to happen.</summary>
/// <param name="Forecast">The window that it was made for.</param>
/// <param name="Schedule">Its powers and statuses.</param>
/// <param name="Report">The checker's report of it, if it was solved for just now.</param>
/// <param name="StoredEnergyValue">For a store's name, what that solve values a kWh at after the first step.</param>
internal sealed record Plan(
    MicrogridCase Forecast,
    Schedule Schedule,
    CheckReport? Report = null,
    Func<string, double?>? StoredEnergyValue = null
)
{
    /// <summary>Whether it was solved for just now, rather than left from an earlier step or made by a rule.</summary>
    public bool IsNew => Report is not null;

    /// <summary>For a rule's name, what that solve values a unit of it at in the first step.</summary>
    public Func<string, double>? RuleValue { get; init; }

    /// <summary>One step at an active power.</summary>
    public static DeviceSchedule Steady(double kw) => new() { PKw = [kw], QKvar = [0] };
}
