namespace MicrogridEngine.Forecasting;

/// <summary>Where a window's loads and renewables come from, which says how far they can be trusted.</summary>
internal enum ForecastSource
{
    /// <summary>A built-in forecaster, which knows only their past.</summary>
    History,

    /// <summary>The user, for some of them at least.</summary>
    Supplied,

    /// <summary>They are what will happen.</summary>
    Exact,
}
