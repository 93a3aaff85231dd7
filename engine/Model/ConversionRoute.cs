namespace MicrogridEngine.Model;

/// <summary>A way to turn one carrier into another, which gives <c>Ratio</c> kW for each kW taken in.</summary>
internal readonly record struct ConversionRoute(string From, string To, double Ratio);
