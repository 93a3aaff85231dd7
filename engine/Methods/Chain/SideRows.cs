using MicrogridEngine.Modelling;

namespace MicrogridEngine.Methods;

/// <summary>
/// The inequalities within a step that a <see cref="ChainProgramme"/> cannot hold, such as a reserve. Once the step's
/// binaries are chosen, bound propagation draws from them what the programme can hold: that the choice is barred, that
/// it limits the store's power and energy, or that passing such a limit costs at least so much in penalties. With the
/// diesel off, for example, the store must keep the reserve.
/// </summary>
internal sealed class SideRows
{
    private const int Rounds = 3;
    private const double Tolerance = 1e-9;

    // A penalty's slope is measured over this share of a variable's range.
    private const double Probe = 1e-6;

    private readonly Formulation model;
    private readonly bool[] isChosen;
    private readonly List<Row>?[] byStep;
    private readonly (double Lower, double Upper)[] bounds = [];

    // The variables of the step at hand with their bounds before propagation, and those among them that are penalties.
    private readonly List<(int Variable, double Lower, double Upper)> given = [];
    private readonly List<(int Variable, double Cost)> penalties = [];
    private readonly List<Region> regions = [];

    /// <param name="model">A normalised formulation.</param>
    /// <param name="isHeld">Whether the programme holds a row.</param>
    /// <param name="isChosen">By variable, whether the programme chooses it and counts its cost.</param>
    public SideRows(Formulation model, Predicate<Row> isHeld, bool[] isChosen)
    {
        (this.model, this.isChosen, byStep) = (model, isChosen, new List<Row>[model.Steps]);
        foreach (Row row in model.Rows)
        {
            if (!isHeld(row) && Include(row))
            {
                (byStep[row.Key.Step] ??= []).Add(row);
                bounds = Any ? bounds : new (double, double)[model.Variables.Length];
            }
        }
    }

    public bool Any => bounds.Length > 0;

    public bool AnyIn(int step) => byStep[step] is not null;

    /// <summary>Whether a row is of this sort, if the programme does not hold it.</summary>
    public bool Include(Row row)
    {
        bool isLocal = row.Lower < row.Upper && !Roles.SeldomBinds(row.Key.Role);
        foreach (Term term in isLocal ? model.TermsOf(row) : [])
        {
            ref readonly Variable own = ref model.Variables[term.Variable];
            isLocal &= own.Key.Step == row.Key.Step && (own.Block != Variable.NoBlock || own.Key.Role == Roles.Energy);
        }

        return isLocal;
    }

    /// <summary>Regions that cover all that the store may do in one direction. They last until the next call.</summary>
    /// <param name="step">A step that has such rows.</param>
    /// <param name="store">
    /// The store's variables: its energy, its power in that direction and its power in the other.
    /// </param>
    /// <param name="binaries">The binaries that are chosen.</param>
    /// <param name="bits">Their values.</param>
    /// <param name="costs">By variable.</param>
    public List<Region> RegionsOf(
        int step,
        (int Energy, int Power, int Idle) store,
        List<int> binaries,
        int bits,
        double[] costs
    )
    {
        List<Row> rows = byStep[step]!;
        regions.Clear();
        Gather(rows, store, binaries, bits, costs);
        Reset();
        if (!Propagate(rows))
        {
            return regions;
        }

        Region whole = new(BoundsOf(store.Power), BoundsOf(store.Energy), Penalty());

        // Where no penalty is above its least, the store is held to a narrower region.
        penalties.ForEach(penalty => bounds[penalty.Variable].Upper = bounds[penalty.Variable].Lower);
        bool isNarrower = penalties.Count > 0 && Propagate(rows);
        double most = isNarrower ? BoundsOf(store.Power).Most + (2 * Probe) : 1,
            least = isNarrower ? BoundsOf(store.Energy).Least - (2 * Probe) : 0;
        if (most < whole.Power.Most && Slope(store.Power, most, -Probe) is > 0 and var perPower)
        {
            regions.Add(whole with { Power = (most, whole.Power.Most), PerPower = perPower });
            whole = whole with { Power = (whole.Power.Least, most) };
        }

        if (least > whole.Energy.Least && Slope(store.Energy, least, Probe) is > 0 and var perEnergy)
        {
            regions.Add(whole with { Energy = (whole.Energy.Least, least), PerEnergy = perEnergy });
            whole = whole with { Energy = (least, whole.Energy.Most) };
        }

        regions.Add(whole);
        return regions;

        // The least penalty is convex in a variable, so beyond two points it lies above the line through them.
        double Slope(int variable, double outer, double inwards) =>
            (PenaltyAt(variable, outer) - PenaltyAt(variable, outer + inwards)) / Probe;

        double PenaltyAt(int variable, double value)
        {
            Reset();
            bounds[variable] = (value, value);
            return Propagate(rows) ? Penalty() : double.NaN;
        }
    }

    private void Gather(
        List<Row> rows,
        (int Energy, int Power, int Idle) store,
        List<int> binaries,
        int bits,
        double[] costs
    )
    {
        given.Clear();
        penalties.Clear();
        Add(store.Energy);
        Add(store.Power);
        foreach (Row row in rows)
        {
            foreach (Term term in model.TermsOf(row))
            {
                Add(term.Variable);
            }
        }

        void Add(int variable)
        {
            if (variable != Variable.None)
            {
                ref readonly Variable own = ref model.Variables[variable];
                bool isShut = variable == store.Idle || ValueOf(own.Switch) == (own.SwitchedOnBy ? 0 : 1);
                given.Add((variable, ValueOf(variable) ?? 0, ValueOf(variable) ?? (isShut ? 0 : 1)));
                if (!isChosen[variable] && costs[variable] > 0 && !penalties.Contains((variable, costs[variable])))
                {
                    penalties.Add((variable, costs[variable]));
                }
            }
        }

        int? ValueOf(int binary) =>
            binary != Variable.None && binaries.IndexOf(binary) is >= 0 and var bit ? bits >> bit & 1 : null;
    }

    private void Reset()
    {
        foreach ((int variable, double lower, double upper) in given)
        {
            bounds[variable] = (lower, upper);
        }
    }

    private (double Least, double Most) BoundsOf(int variable) =>
        variable == Variable.None ? default : bounds[variable];

    private double Penalty()
    {
        double sum = 0;
        foreach ((int variable, double cost) in penalties)
        {
            sum += cost * bounds[variable].Lower;
        }

        return sum;
    }

    /// <summary>Narrows the bounds, and returns false if no values fit.</summary>
    private bool Propagate(List<Row> rows)
    {
        for (int round = 0; round < Rounds; round++)
        {
            foreach (Row row in rows)
            {
                if (!Narrow(row))
                {
                    return false;
                }
            }
        }

        return true;
    }

    private bool Narrow(in Row row)
    {
        (double least, double most) = (0, 0);
        foreach ((int variable, double coefficient) in model.TermsOf(row))
        {
            (double lower, double upper) = bounds[variable];
            least += coefficient * (coefficient > 0 ? lower : upper);
            most += coefficient * (coefficient > 0 ? upper : lower);
        }

        // How far the sum may rise from its least, and fall from its most.
        (double rise, double fall) = (row.Upper - least, most - row.Lower);
        foreach ((int variable, double coefficient) in model.TermsOf(row))
        {
            (double lower, double upper) = bounds[variable];
            (double up, double down) = coefficient > 0 ? (rise, fall) : (fall, rise);
            bounds[variable] = (
                double.MaxNative(lower, upper - (double.MaxNative(0, down) / Math.Abs(coefficient))),
                double.MinNative(upper, lower + (double.MaxNative(0, up) / Math.Abs(coefficient)))
            );
        }

        return rise >= -Tolerance && fall >= -Tolerance;
    }

    /// <summary>
    /// Ranges of the store's power and of its energy at the step's end, as shares of their limits. Penalties there are
    /// at least the cost, plus so much for each unit of power above its least, or of energy below its most.
    /// </summary>
    internal readonly record struct Region(
        (double Least, double Most) Power,
        (double Least, double Most) Energy,
        double Cost,
        double PerPower = 0,
        double PerEnergy = 0
    )
    {
        public static Region Whole { get; } = new((0, 1), (0, 1), 0);
    }
}
