namespace MicrogridEngine;

/// <summary>Says what loads and renewables will do, from what they have done.</summary>
public interface IForecaster
{
    /// <summary>
    /// Forecasts every series of a request. A run repeats and resumes exactly only if the answer depends on nothing but
    /// the request.
    /// </summary>
    /// <returns>
    /// For each series in order, <see cref="ForecastRequest.Steps"/> values. One that is not finite becomes the last
    /// value seen.
    /// </returns>
    IReadOnlyList<double[]> Forecast(ForecastRequest request);
}

/// <summary>What a forecaster is given. It holds nothing from the steps to be forecast.</summary>
public sealed class ForecastRequest
{
    internal ForecastRequest(IReadOnlyList<SeriesHistory> series, int firstStep, int steps, MicrogridCase window) =>
        (Series, FirstStep, Steps, StepMinutes, Start) = (series, firstStep, steps, window.StepMinutes, window.Start);

    /// <summary>The series to forecast.</summary>
    public IReadOnlyList<SeriesHistory> Series { get; }

    /// <summary>The number of steps to forecast.</summary>
    public int Steps { get; }

    /// <summary>The length of a step.</summary>
    public double StepMinutes { get; }

    /// <summary>When the first step to forecast begins, if the case has a start.</summary>
    public Timestamp? Start { get; internal init; }

    /// <summary>The number of the first step to forecast.</summary>
    internal int FirstStep { get; }
}

/// <summary>The past of one load or renewable, or of a column that several share.</summary>
public readonly record struct SeriesHistory
{
    internal SeriesHistory(string name, bool isRenewable, ReadOnlyMemory<double> past) =>
        (Name, IsRenewable, Past) = (name, isRenewable, past);

    /// <summary>The column's name, or else the device's.</summary>
    public string Name { get; internal init; }

    /// <summary>Whether it is what a renewable had available, rather than what a load wanted.</summary>
    public bool IsRenewable { get; internal init; }

    /// <summary>
    /// One value per step, at least one and with no gaps, ending with the step before the forecast. It is valid only
    /// during the call.
    /// </summary>
    public ReadOnlyMemory<double> Past { get; internal init; }
}
