namespace MicrogridEngine.Model;

/// <summary>A case's link to the grid as a device at the root. An island has one too, with no <c>Grid</c>.</summary>
internal sealed record GridLink(Grid? Grid) : Device, IReactiveSource
{
    public bool CanSupplyReactiveIn(int step) =>
        Grid switch
        {
            MarketGrid market => market.QLimitKvar is not 0,
            ScheduledGrid scheduled => scheduled.ScheduleKvar[step] > 0,
            _ => false,
        };

    internal override Reading Readings => base.Readings | Reading.Import | Reading.Export;

    internal override bool RunsBothWays => true;

    internal override Device MapValues(ValueMap map) => this with { Grid = Grid?.MapValues(map) };

    internal override void ValidateSteps(int steps) => Grid?.ValidateSteps(steps);
}
