namespace MicrogridEngine.Operation;

/// <summary>Says what the loads and renewables of a window are expected to do.</summary>
internal interface IForecaster
{
    /// <summary>The window with its loads and renewables replaced by forecasts. All else in it is known ahead.</summary>
    MicrogridCase Forecast(MicrogridCase window, ControlState state);
}

internal static class Forecasters
{
    public const string Default = "persistence";

    public static IForecaster Named(string name) => name switch
    {
        Default => new Persistence(),
        "perfect" => new Perfect(),
        _ => throw new InputException($"forecast: {Wording.Quoted(name)} is not available. Choose persistence or perfect."),
    };

    private sealed class Perfect : IForecaster
    {
        public MicrogridCase Forecast(MicrogridCase window, ControlState state) => window;
    }

    private sealed class Persistence : IForecaster
    {
        public MicrogridCase Forecast(MicrogridCase window, ControlState state) =>
            CaseFields.MapDevices(window, device => (device, state.Devices.GetValueOrDefault(device.Name)) switch
            {
                (Load load, Observation last) => load with { PKw = last.PKw, QKvar = last.QKvar },
                (Renewable plant, Observation last) => plant with { PKw = last.PKw, QKvar = last.QKvar },
                _ => device,
            });
    }
}
