namespace MicrogridEngine.Modelling;

/// <summary>Where a device puts power in or takes it out: a bus, by its number in the feeder, and a carrier.</summary>
internal readonly record struct Port(int Bus, Carrier Carrier = Carrier.Electricity)
{
    public static Port Root => new(0);
}

/// <summary>A form of energy that has a balance of its own.</summary>
internal enum Carrier
{
    Electricity,
}
