namespace MicrogridEngine.Modelling;

/// <summary>Where a device puts power in or takes it out.</summary>
/// <param name="Bus">The bus, by its number in the feeder.</param>
/// <param name="Junction">
/// 0 for plain electricity. Otherwise, the number that the builder has given to the way in which the device's power
/// divides among carriers.
/// </param>
internal readonly record struct Port(int Bus, int Junction = 0)
{
    public static Port Root => new(0);
}
