namespace MicrogridEngine.Modelling;

/// <summary>A variable that may be positive only while a binary's value is in <c>OpenIn</c>.</summary>
internal readonly record struct Gate(int Variable, int Binary, Domain OpenIn);
