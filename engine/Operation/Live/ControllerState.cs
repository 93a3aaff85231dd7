using MicrogridEngine.Common;
using MicrogridEngine.Dispatching;

namespace MicrogridEngine.Operation;

/// <summary>
/// All that one call of a live controller hands the next. Everything in it is matched to the case by device name.
/// </summary>
/// <param name="Format">The version of this file.</param>
/// <param name="Time">When the last step began. Minutes in the state count from here.</param>
/// <param name="Origin">When the first step began, which is the start of a case that has none.</param>
/// <param name="StepMinutes">The length of the last step.</param>
/// <param name="Control">The devices as that step was expected to leave them, and its plan.</param>
/// <param name="Unavailable">The devices, and the grid, that were last measured to be out.</param>
/// <param name="LimitsKw">The limits that were set on renewables and loads.</param>
/// <param name="Stays">The stays that measurements have added or changed.</param>
/// <param name="OccasionEnds">
/// By car and appliance, the minute at which the stay or window that its state belongs to ends.
/// </param>
/// <param name="Answer">The JSON that was returned for the last step.</param>
/// <param name="Histories">By load and renewable, its power in each step up to the last.</param>
/// <param name="Opening">How the last step began, so that it can be planned again.</param>
/// <param name="SetAside">
/// The state from before the clock last jumped, for as long as that jump may prove false.
/// </param>
internal sealed record ControllerState(
    int Format,
    string Time,
    string Origin,
    double StepMinutes,
    ControlState Control,
    string[] Unavailable,
    Dictionary<string, double> LimitsKw,
    Dictionary<string, StoredStay> Stays,
    Dictionary<string, double> OccasionEnds,
    string Answer,
    Dictionary<string, double[]> Histories,
    StepOpening? Opening = null,
    StateSetAside? SetAside = null
)
{
    public const int CurrentFormat = 1;

    public bool IsSound() =>
        Timestamp.TryParse(Time, out _)
        && Timestamp.TryParse(Origin, out _)
        && StepMinutes is > 0 and <= Sizes.LongestStepMinutes
        && StoredJson.IsSound(Control)
        && Unavailable.All(name => name is not null)
        && Stays.Values.All(stay => stay?.IsSound() is true)
        && Histories.Values.All(history =>
            history is not null && Array.TrueForAll(history, value => Math.Abs(value) <= Sizes.LargestNumber)
        )
        && (Opening?.Devices.Values.All(device => device?.IsSound() is true) ?? true)
        && (SetAside?.State.IsSound() ?? true);
}

/// <summary>The beginning of a step.</summary>
/// <param name="Digest">Stands for the measurements and forecasts that the step's answer was given for.</param>
/// <param name="Devices">The devices as they entered it, measurements included.</param>
internal sealed record StepOpening(string Digest, Dictionary<string, CarriedState> Devices);

/// <summary>A state that the controller left when its clock jumped, and the number of steps taken since.</summary>
internal sealed record StateSetAside(ControllerState State, int StepsSince);
