using System.Text.Json.Serialization;
using MicrogridEngine.Optimisation;

namespace MicrogridEngine.Operation;

/// <summary>All that one control step hands the next. Nothing else that can change a decision outlives a step.</summary>
/// <param name="Step">The step to take next, counted from the run's start.</param>
/// <param name="Devices">By name. A device that is missing starts as its case says.</param>
/// <param name="WarmStart">What the last plan learnt, shifted to this step.</param>
internal sealed record ControlState(int Step, IReadOnlyDictionary<string, CarriedState> Devices, WarmStart? WarmStart);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower)]
[JsonSerializable(typeof(ControlState))]
internal sealed partial class ControlStateJson : JsonSerializerContext;
