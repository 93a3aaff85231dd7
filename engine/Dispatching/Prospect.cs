using MicrogridEngine.Model;

namespace MicrogridEngine.Dispatching;

/// <summary>What the devices of a control step can see when they prepare for planning.</summary>
/// <param name="horizon">The window that is about to be planned.</param>
/// <param name="ahead">The same over the steps asked for, or as many as the data cover.</param>
/// <param name="isExact">Whether the forecasts are known to have no error.</param>
internal sealed class Prospect(MicrogridCase horizon, Func<int, MicrogridCase> ahead, bool isExact)
{
    private readonly Dictionary<Type, object> shared = [];

    public MicrogridCase Horizon => horizon;

    public bool IsExact => isExact;

    /// <summary>A window of up to this many steps from the present, and never shorter than the horizon.</summary>
    public MicrogridCase Ahead(int steps) =>
        LongerWindow.Cut(horizon, steps - horizon.HorizonSteps, length =>
            length > horizon.HorizonSteps ? ahead(length) : horizon
        );

    /// <summary>Something that several devices need, which is worked out for the first that asks.</summary>
    public T Shared<T>(Func<Prospect, T> workOut)
        where T : class => (T)(shared.GetValueOrDefault(typeof(T)) ?? (shared[typeof(T)] = workOut(this)));
}
