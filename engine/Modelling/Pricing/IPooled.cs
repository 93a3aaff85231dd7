namespace MicrogridEngine.Modelling;

/// <summary>
/// The model of a kind whose like devices at one bus can together do just what one larger device can.
/// </summary>
internal interface IPooled
{
    /// <summary>Devices of its kind with equal keys can be pooled. With no key it is in no pool with others.</summary>
    object? PoolKey(MicrogridCase window);

    /// <summary>The one device that stands for a pool of which this is the first member.</summary>
    DeviceModel Merge(Device[] members, int steps);

    /// <summary>Its part of what the pool as a whole injects in a step.</summary>
    (double P, double Q) ShareOf(Device whole, int step, double p, double q);
}
