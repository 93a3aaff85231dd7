namespace MicrogridEngine.Optimisation;

// The rows that sum over devices: reserve, grid forming and the carbon cap. Each device says what it adds to them.
internal sealed partial class FormulationBuilder
{
    private readonly List<(int Step, Term Term)> headroom = [];
    private readonly List<(int Step, int Status)> formers = [];
    private readonly List<Term> emissions = [];
    private double mostKgPerKwh;

    /// <summary>The headroom worth keeping in a step.</summary>
    public double ReserveKw(int step) => Site.Reserve is { } reserve && ReservePenalty > 0 ? reserve.UpKw[step] : 0;

    private double ReservePenalty => Site.Reserve?.PenaltyPerKwh ?? Site.Penalties.Interruptible;

    public void AddHeadroom(int step, double kwPerUnit, int variable)
    {
        if (ReserveKw(step) > 0)
        {
            headroom.Add((step, new(variable, kwPerUnit)));
        }
    }

    /// <summary>Notes the status of a unit that forms the grid while it is on.</summary>
    public void FormGrid(int step, int status)
    {
        if (Site.MinGridForming > 0)
        {
            formers.Add((step, status));
        }
    }

    public void Emit(int variable, double kwPerUnit, double kgPerKwh)
    {
        if (Site.Carbon?.CapKg is not null)
        {
            emissions.Add(new(variable, Hours * kwPerUnit * kgPerKwh));
            mostKgPerKwh = Math.Max(mostKgPerKwh, kgPerKwh);
        }
    }

    private void WriteSiteRows()
    {
        if (Site.Reserve is not null)
        {
            WriteReserve();
        }

        if (Site.MinGridForming > 0)
        {
            WriteGridForming();
        }

        if (Site.Carbon?.CapKg is { } cap && mostKgPerKwh > 0)
        {
            WriteCarbonCap(cap);
        }
    }

    private void WriteReserve()
    {
        ILookup<int, Term> byStep = headroom.ToLookup(part => part.Step, part => part.Term);
        foreach (int step in Enumerable.Range(0, Steps).Where(step => ReserveKw(step) > 0))
        {
            foreach ((int variable, double coefficient) in byStep[step])
            {
                Term(coefficient, variable);
            }

            Term(1, InStep("reserve_short", step, ReserveKw(step), Hours * Price(ReservePenalty))).AtLeast(ReserveKw(step), "reserve", step);
        }
    }

    private void WriteGridForming()
    {
        ILookup<int, int> byStep = formers.ToLookup(unit => unit.Step, unit => unit.Status);
        int needed = Site.MinGridForming - Site.Storage.Count(store => store.GridForming);

        // Going without one is as bad as the largest unit being in the wrong status.
        double kwhPerUnit = Hours * Site.Generators.Select(unit => unit.PMaxKw).Where(kw => kw > 0).DefaultIfEmpty(1).Max();
        foreach (int step in Enumerable.Range(0, Steps).Where(step => needed > 0 && Site.IsIsland(step)))
        {
            Terms(-1, [.. byStep[step]]).Breakable("unformed", step, needed, kwhPerUnit).AtMost(-needed, "grid_forming", step);
        }
    }

    /// <summary>In an emergency the cap gives way as an energy target does: before any critical load.</summary>
    private void WriteCarbonCap(double cap)
    {
        double mostKg = 0;
        foreach ((int variable, double kg) in emissions)
        {
            Term(kg, variable);
            mostKg += kg * At(variable).Upper;
        }

        if (Leniency != Leniency.None)
        {
            Term(-1, Harmful(Linking("over_cap", 0, 0, Math.Max(0, mostKg - cap)), Harm.MissedEnergyTarget / mostKgPerKwh));
        }

        AtMost(cap, "carbon_cap", Steps - 1);
    }
}
