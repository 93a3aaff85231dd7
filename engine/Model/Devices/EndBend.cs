namespace MicrogridEngine.Model;

/// <summary>
/// A corner of a concave end value. Each kWh by which the final energy is below <c>Kwh</c>, for a floor, or above it
/// otherwise, costs <c>PerKwh</c> more than the store's plain end value says.
/// </summary>
internal readonly record struct EndBend(double Kwh, double PerKwh, bool IsFloor);
