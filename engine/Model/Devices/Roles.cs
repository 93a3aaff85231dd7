namespace MicrogridEngine.Model;

// A device's record takes on a role by implementing one of these. Code that concerns the whole site then finds it
// through MicrogridCase.DevicesAs, without naming its kind.

/// <summary>A device that can hold an island's voltage and frequency without being started first.</summary>
internal interface IGridFormer
{
    /// <summary>Whether it keeps the site alive in every step of an outage.</summary>
    bool HoldsEveryOutage => false;

    /// <summary>Whether it counts towards <see cref="MicrogridCase.MinGridForming"/> in a step.</summary>
    bool FormsGridIn(int step) => false;
}

/// <summary>A device that may be on another carrier than electricity.</summary>
internal interface IOnCarrier
{
    /// <summary>A field that gives it reactive power, which only electricity has; or null if none does.</summary>
    string? ReactiveField { get; }
}

/// <summary>A device that may supply reactive power.</summary>
internal interface IReactiveSource
{
    bool CanSupplyReactiveIn(int step);
}

/// <summary>A device that makes energy at a price, above which the default penalties must stay.</summary>
internal interface IPricedSource
{
    /// <summary>The most that a kWh from it costs.</summary>
    double DearestKwh(MicrogridCase site);
}

/// <summary>A device whose power, wanted or available, is given by the case's data.</summary>
internal interface IGivenPower
{
    string Name { get; }

    StepValue PKw { get; }
}
