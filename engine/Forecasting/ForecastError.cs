namespace MicrogridEngine;

/// <summary>How far a series' forecasts were from what happened, over every step of every horizon, in the series' own unit.</summary>
/// <param name="Mae">The mean absolute error.</param>
/// <param name="Rmse">The root mean square error.</param>
/// <param name="PersistenceMae">The mean absolute error of holding the last value.</param>
/// <param name="PersistenceRmse">The root mean square error of that.</param>
public sealed record ForecastError(double Mae, double Rmse, double PersistenceMae, double PersistenceRmse);
