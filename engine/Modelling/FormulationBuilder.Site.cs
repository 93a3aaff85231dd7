namespace MicrogridEngine;

// The rows that sum over devices: reserve, grid forming, dark islands and the carbon cap. Each device says what it adds to them.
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
        if (Site.IsIsland(step))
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

        // While min_grid_forming holds, the site is never dark.
        if (Site.MinGridForming == 0 || Leniency == Leniency.BreakLimits)
        {
            WriteDarkSteps();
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

        // Going without one is as bad as the largest unit being in the wrong status.
        double kwhPerUnit = Hours * Site.Generators.Select(unit => unit.PMaxKw).Where(kw => kw > 0).DefaultIfEmpty(1).Max();
        foreach (int step in Enumerable.Range(0, Steps).Where(Site.IsIsland))
        {
            if (Site.MinGridForming - Island.StandingUnits(Site, step) is > 0 and var needed)
            {
                Terms(-1, [.. byStep[step]]).Breakable("unformed", step, needed, kwhPerUnit).AtMost(-needed, "grid_forming", step);
            }
        }
    }

    /// <summary>Where only a generator can hold the island, each other device supplies power only while one is on.</summary>
    private void WriteDarkSteps()
    {
        ILookup<int, int> byStep = formers.ToLookup(unit => unit.Step, unit => unit.Status);
        foreach (int step in Island.StepsNeedingGenerator(Site))
        {
            int[] statuses = [.. byStep[step]];

            // The last owner is the grid, whose only injections in an island stand in for a fleet.
            HashSet<int> exempt = [owner, .. statuses.Select(status => At(status).Key.Owner)];
            double drawKw = Reach(step).DrawKw;
            foreach (IGrouping<int, Injection> device in injections[step].GroupBy(injection => injection.Owner))
            {
                double mostKw = device.Sum(part => part.P * (part.P > 0 ? RangeOf(part).Upper : RangeOf(part).Lower));
                if (mostKw <= 0 || exempt.Contains(device.Key))
                {
                    continue;
                }

                foreach (Injection part in device.Where(part => part.Variable != Variable.None))
                {
                    Term(part.P, part.Variable);
                }

                // Supplying a dark island counts as worse than stopping a unit that should run.
                Terms(-(Leniency == Leniency.BreakLimits ? mostKw : Math.Min(mostKw, drawKw)), statuses)
                    .Breakable($"unheld{device.Key}", step, mostKw, 2 * Hours)
                    .AtMost(-device.Where(part => part.Variable == Variable.None).Sum(part => part.P), $"dark{device.Key}", step);
            }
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
