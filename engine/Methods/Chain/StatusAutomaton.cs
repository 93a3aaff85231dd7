using MicrogridEngine.Kinds;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Methods;

/// <summary>
/// The discrete state of a <see cref="ChainProgramme"/>: which units are on, and how much of its minimum time each has
/// served. A <i>pattern</i> has a bit for each unit that is on.
/// </summary>
internal sealed class StatusAutomaton
{
    // By state and pattern, the next state, and the units that would switch too early. An early start sets every bit.
    private readonly (int Next, int Early)[,] moves;
    private readonly int[] patterns;

    private StatusAutomaton(Unit[] units, bool countsTimes)
    {
        (Units, CountsTimes) = (units, countsTimes);
        RunRules[] rules = [.. units.Select(unit => countsTimes ? unit.Rules : new(unit.Rules.WasOn, 1, 1))];
        patterns = new int[rules.Aggregate(1, (count, unit) => count * (unit.UpSteps + unit.DownSteps))];
        moves = new (int, int)[patterns.Length, PatternCount];

        // Each unit is one digit of the state. It counts the steps on from 0, and then the steps off.
        for (int unit = 0, place = 1; unit < units.Length; unit++)
        {
            (bool wasOn, int up, int down) = rules[unit];
            Initial += place * (wasOn ? up - 1 : up + down - 1);
            for (int state = 0; state < patterns.Length; state++)
            {
                int digit = state / place % (up + down);
                bool isOn = digit < up,
                    hasServed = digit == (isOn ? up : up + down) - 1;
                patterns[state] |= isOn ? 1 << unit : 0;
                for (int pattern = 0; pattern < PatternCount; pattern++)
                {
                    bool switches = isOn != ((pattern >> unit & 1) == 1);
                    ref (int Next, int Early) move = ref moves[state, pattern];
                    move.Next += place * (switches ? (isOn ? up : 0) : digit + (hasServed ? 0 : 1));
                    move.Early |= !switches || hasServed ? 0 : (isOn ? 1 << unit : -1);
                }
            }

            place *= up + down;
        }
    }

    public Unit[] Units { get; }

    /// <summary>Whether the states hold the minimum times. If they do not, those rows have to be priced out.</summary>
    public bool CountsTimes { get; }

    public int StateCount => patterns.Length;

    public int PatternCount => 1 << Units.Length;

    public int Initial { get; }

    /// <summary>The automaton of a formulation's units, or null if it would have more than so many states.</summary>
    public static StatusAutomaton? Of(Formulation model, int mostStates)
    {
        RunRules?[] rules =
        [
            .. model.Window.DevicesAndGrid.Select(device => (device.Model() as IStarted)?.RunsIn(model.Window)),
        ];
        var byOwner = new Unit?[model.Owners.Length];
        for (int variable = 0; variable < model.Variables.Length; variable++)
        {
            if (model.Variables[variable].Key is { Role: Roles.Start } key && rules[key.Owner] is { } own)
            {
                Unit unit = byOwner[key.Owner] ??= new(
                    key.Owner,
                    own,
                    new Status[model.Steps],
                    [.. Enumerable.Repeat(Variable.None, model.Steps)]
                );
                unit.Starts[key.Step] = variable;
            }
        }

        foreach (Status status in model.Statuses)
        {
            byOwner[status.Owner]?.Statuses[status.Step] = status;
        }

        Unit[] units = [.. byOwner.OfType<Unit>()];
        double timed = units.Aggregate(1.0, (count, unit) => count * (unit.Rules.UpSteps + unit.Rules.DownSteps));
        return Math.Pow(2, units.Length) > mostStates ? null : new(units, countsTimes: timed <= mostStates);
    }

    public int PatternOf(int state) => patterns[state];

    /// <summary>The units whose status the formulation fixes in a step.</summary>
    public (int On, int Off) FixedIn(int step)
    {
        (int on, int off) = (0, 0);
        for (int unit = 0; unit < Units.Length; unit++)
        {
            if (Units[unit].Statuses[step] is { Variable: Variable.None } status)
            {
                (status.Fixed ? ref on : ref off) |= 1 << unit;
            }
        }

        return (on, off);
    }

    /// <summary>
    /// The state that a pattern leads to, or -1 if a minimum time bars it. Only a unit that is held off, as by an
    /// outage, may stop early.
    /// </summary>
    public int Next(int state, int pattern, int heldOff) =>
        (moves[state, pattern].Early & ~heldOff) == 0 ? moves[state, pattern].Next : -1;

    /// <summary>The variable of a unit's start in a step, if a pattern starts it.</summary>
    public int StartOf(int unit, int step, int state, int pattern) =>
        ((pattern & ~patterns[state]) >> unit & 1) == 1 ? Units[unit].Starts[step] : Variable.None;

    /// <summary>A device that is started and stopped, with its status and its start's variable by step.</summary>
    internal sealed record Unit(int Owner, RunRules Rules, Status[] Statuses, int[] Starts);
}
