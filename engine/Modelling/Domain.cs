namespace MicrogridEngine.Modelling;

/// <summary>The values that a binary may still take.</summary>
[Flags]
internal enum Domain : byte
{
    Empty = 0,
    Off = 1,
    On = 2,
    Either = Off | On,
}
