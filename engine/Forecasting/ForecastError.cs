namespace MicrogridEngine;

/// <summary>
/// How far a series' forecasts were from what happened, over every step of every horizon, in the series' own unit.
/// </summary>
public sealed record ForecastError
{
    internal ForecastError(double mae, double rmse, double persistenceMae, double persistenceRmse) =>
        (Mae, Rmse, PersistenceMae, PersistenceRmse) = (mae, rmse, persistenceMae, persistenceRmse);

    /// <summary>The mean absolute error.</summary>
    public double Mae { get; internal init; }

    /// <summary>The root mean square error.</summary>
    public double Rmse { get; internal init; }

    /// <summary>The mean absolute error of holding the last value.</summary>
    public double PersistenceMae { get; internal init; }

    /// <summary>The root mean square error of that.</summary>
    public double PersistenceRmse { get; internal init; }
}
