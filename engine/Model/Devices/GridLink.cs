namespace MicrogridEngine;

/// <summary>A case's link to the grid as a device at the root. An island has one too, with no <c>Grid</c>.</summary>
internal sealed record GridLink(Grid? Grid) : Device
{
    internal override void Formulate(FormulationBuilder model) => Grid?.Formulate(model);
}
