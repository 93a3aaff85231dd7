using MicrogridEngine.Interop;
using MicrogridEngine.Kinds;
using MicrogridEngine.Model;
using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;
using MicrogridEngine.Sites;

namespace MicrogridEngine.Operation;

/// <summary>
/// The LP relaxation of a site to the end of its rules' days and months, on one bus and in periods of an hour or more.
/// Its duals price those rules. Every limit in it may be missed at a price, so that a shortage has one too.
/// </summary>
internal static class BudgetProgram
{
    // Past these sizes, devices are summed and periods are made longer.
    private const int MostDevices = 24,
        MostDevicePeriods = 12_000;

    // The price that spreads a budget evenly where costs tie, as a share of an ordinary one.
    private const double TieBreakShare = 1e-3;

    /// <summary>
    /// Gives, for a rule and the first step of one of its periods, the worth of a unit and what each step adds. It is
    /// null if the LP was not solved in time.
    /// </summary>
    public static Func<Rule, int, (double Price, double[] Pace)>? Solve(MicrogridCase ahead, Deadline deadline)
    {
        ahead = Summed(ahead);
        PeriodTable periods = PeriodsOf(ahead);
        Rule[] budgets = [.. ahead.Rules.Where(rule => rule.IsBudget)];
        MicrogridCase coarse = CaseFields.MapValues(
            ahead with
            {
                Network = null,
                Carbon = ahead.Carbon is { } carbon ? carbon with { CapKg = null } : null,
                Rules =
                [
                    .. budgets.Select(rule => Softened(rule, ahead)),
                    .. budgets.Select(rule => EvenPace(rule, ahead)),
                    .. ahead.Rules.Where(rule => rule.Per == RulePeriod.Step).Select(rule => Softened(rule, ahead)),
                ],
            },
            (_, value) => Coarsen(value, periods)
        ) with
        {
            HorizonSteps = periods.All.Length,
        };
        coarse = AmpleLimits.Lower(coarse, StepClock.PlanningRules);
        FormulationBuilder builder = new(coarse, periods, StepClock.PlanningRules, Leniency.ShedLoad);
        Formulation natural = SiteFormulation.Write(builder, []);
        foreach (ref Variable variable in natural.Variables.AsSpan())
        {
            variable.Cost += variable.Harm * ahead.Penalties.Critical;
        }

        if (Normaliser.Normalise(WithinCeiling(natural)) is not { Variables.Length: > 0 } model)
        {
            return null;
        }

        using Relaxation lp = new(model, new SparseSimplex(), Commitments.Free(model));
        if (lp.Solve(deadline) != SolverStatus.Optimal)
        {
            return null;
        }

        (double[] values, double[] duals) = (model.Natural!.ValuesOf(lp.Values), lp.Duals());
        return (rule, firstStep) =>
        {
            int index = Array.FindIndex(budgets, budget => budget.Name == rule.Name);
            int end = Math.Min(new RuleCalendar(ahead, rule.Per).EndOfPeriod(firstStep), periods.EndStep);
            double price = OwnRules
                .ValuesByLastPeriod(model, duals)[index]
                .Where(entry => periods.All[entry.Period].EndStep == end)
                .Sum(entry => entry.Value);
            Func<Period, IEnumerable<RuleTerm>> termsIn = new OwnRules(builder).TermsOf(coarse.Rules[index]);
            return (
                Math.Abs(price) > 2 * TieBreak(rule, ahead) ? price : 0,
                [.. periods.All.SelectMany(t => Enumerable.Repeat(SumOf(termsIn(t)) / t.StepCount, t.StepCount))]
            );
        };

        double SumOf(IEnumerable<RuleTerm> terms) =>
            builder
                .Expand(null, [.. terms])
                .Sum(term => term.Coefficient * (term.Variable == Variable.None ? 1 : values[term.Variable]));
    }

    /// <summary>
    /// Cuts prohibitive prices, but not the rules' own. A month's slack is so wide that the ceiling would make it
    /// cheap.
    /// </summary>
    private static Formulation WithinCeiling(Formulation natural)
    {
        double ceiling = PriceCeiling.Ratio * natural.OrdinaryPricePerKwh * natural.Periods.All.Max(t => t.StepCount);
        Formulation cut = ceiling > 0 ? PriceCeiling.Apply(natural, ceiling) : natural;
        return cut with
        {
            Variables =
            [
                .. cut.Variables.Zip(natural.Variables, (lower, given) =>
                    OwnRules.RuleOf(given.Key) is null ? lower : given
                ),
            ],
        };
    }

    /// <summary>A hard rule costs more than the critical load that breaking it could serve.</summary>
    private static Rule Softened(Rule rule, MicrogridCase ahead)
    {
        double ceiling = PriceCeiling.Ratio * OrdinaryPrice(ahead) ?? double.PositiveInfinity,
            hard = 2 * Math.Min(ahead.Penalties.Critical, ceiling) * OwnRules.KwhPerUnit(rule, ahead);
        return rule with { WhileOpen = OpenPeriod.InProportion, Penalty = Math.Min(rule.Penalty ?? hard, hard) };
    }

    private static double? OrdinaryPrice(MicrogridCase ahead) =>
        PriceCeiling.OrdinaryPrice(ahead, [.. ahead.DevicesAndGrid.Select(Registry.Model)]);

    /// <summary>A tiny price on what a step adds beyond an even share of its period's limit.</summary>
    private static Rule EvenPace(Rule rule, MicrogridCase ahead) =>
        new()
        {
            Name = rule.Name,
            Terms = rule.Terms,
            Penalty = TieBreak(rule, ahead),
            Max = RuleSpan
                .AllOf(rule with { WhileOpen = OpenPeriod.InProportion }, ahead, ahead.HorizonSteps)
                .SelectMany(span =>
                    Enumerable.Repeat(
                        (double.IsFinite(span.Most) ? span.Most : span.Least) / (span.End - span.First),
                        span.End - span.First
                    )
                )
                .ToArray(),
        };

    private static double TieBreak(Rule rule, MicrogridCase ahead) =>
        TieBreakShare * (OrdinaryPrice(ahead) ?? 0) * OwnRules.KwhPerUnit(rule, ahead);

    /// <summary>Periods of whole hours, where the steps are shorter, of which none runs over a midnight.</summary>
    private static PeriodTable PeriodsOf(MicrogridCase ahead)
    {
        int perHour = Math.Max(1, (int)(60 / ahead.StepMinutes));
        int stride =
            perHour
            * (int)Math.Ceiling((double)ahead.HorizonSteps * (ahead.DeviceCount + 1) / perHour / MostDevicePeriods);
        RuleCalendar days = new(ahead, RulePeriod.Day);
        List<int> lengths = [];
        for (int first = 0, end; first < ahead.HorizonSteps; first = end)
        {
            // They count back from midnight, so that they begin on the hour as prices do.
            end = Math.Min(days.EndOfPeriod(first), ahead.HorizonSteps);
            lengths.AddRange(
                Enumerable.Range(first, end - first).Chunk(stride).Select(steps => steps.Length).Reverse()
            );
        }

        return new(ahead.StepHours, lengths.Select((steps, row) => (steps, 1.0, 0, row == 0 ? (int?)null : row - 1)));
    }

    /// <summary>
    /// A value that is only ever 0 or 1 may have to stay so, and is sampled. Any other takes its mean.
    /// </summary>
    private static StepValue Coarsen(StepValue value, PeriodTable periods) =>
        value.IsConstant ? value
        : value.Entries.All(entry => entry is 0 or 1)
            ? Array.ConvertAll(periods.All, t => value[t.FirstStep + (t.StepCount / 2)])
        : Array.ConvertAll(periods.All, t => value.Entries.Slice(t.FirstStep, t.StepCount).Average());

    /// <summary>
    /// The site with one load and one plant in place of its custom devices and, if it is large, of all that come in
    /// numbers and that no rule names. It keeps its first few stores.
    /// </summary>
    private static MicrogridCase Summed(MicrogridCase ahead)
    {
        bool isLarge = ahead.DeviceCount > MostDevices;
        HashSet<string> summed =
        [
            .. ahead
                .Devices.Where(device =>
                    device.Model() is var model
                    && model.MayBeGrouped(ahead)
                    && (!model.HasRows || (isLarge && model is IPriced or IPooled))
                )
                .Select(device => device.Name)
                .Except(ahead.Storage.Take(MostDevices).Select(store => store.Name)),
        ];
        if (summed.Count == 0)
        {
            return ahead;
        }

        CoarseDemand demand = new(ahead, 1, ahead.HorizonSteps);
        foreach (Device device in ahead.Devices.Where(device => summed.Contains(device.Name)))
        {
            device.Model().AddTo(demand);
        }

        MicrogridCase rest = Registry.All.Aggregate(ahead, (site, kind) =>
            kind.Remove(site, device => summed.Contains(device.Name))
        );

        // No device of a case has a blank name.
        return rest with
        {
            Loads =
            [
                .. rest.Loads.Select(load => load with { QKvar = 0 }),
                new() { Name = "", PKw = demand.Firm },
                new()
                {
                    Name = " ",
                    Kind = LoadKind.Interruptible,
                    PenaltyPerKwh = demand.FlexiblePenalty,
                    PKw = demand.Flexible,
                },
            ],
            Renewables = [.. rest.Renewables, new() { Name = "  ", PKw = demand.Free }],
        };
    }
}
