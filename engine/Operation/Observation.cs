namespace MicrogridEngine.Operation;

/// <summary>
/// What a control step knows of its site, with every device resumed from the state. A simulation and a live controller
/// differ only in how they make this.
/// </summary>
/// <param name="Present">The step that is about to happen, as it really is: a one-step case.</param>
/// <param name="Forecast">The horizon from that step on, as it is expected.</param>
/// <param name="Ahead">
/// The same over a longer window, of the steps asked for or as many as the data cover. It throws an
/// <see cref="InputException"/> if they have a fault.
/// </param>
/// <param name="PastKw">
/// For the name of a device whose power is forecast, its recent power in each step before the present, oldest first.
/// </param>
internal sealed record Observation(
    MicrogridCase Present,
    MicrogridCase Forecast,
    Func<int, MicrogridCase> Ahead,
    Func<string, double[]> PastKw
);
