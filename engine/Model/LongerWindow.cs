namespace MicrogridEngine.Model;

/// <summary>A view past a horizon, for whatever looks further than the plan does.</summary>
internal static class LongerWindow
{
    /// <summary>Cuts a window that runs some steps past the horizon, or as far as its data are sound.</summary>
    public static MicrogridCase Cut(MicrogridCase horizon, int further, Func<int, MicrogridCase> cut)
    {
        for (; ; further /= 2)
        {
            try
            {
                return cut(horizon.HorizonSteps + further);
            }
            catch (InputException) when (further > 0)
            {
                // A gap or a bad value past the horizon is no fault of the horizon, and only shortens the view.
            }
        }
    }
}
