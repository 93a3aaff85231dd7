using System.Runtime.InteropServices;

namespace MicrogridEngine;

/// <summary>What each device writes its variables and rows into, in the case's own units.</summary>
internal sealed partial class FormulationBuilder
{
    private readonly List<Variable> variables = [];
    private readonly List<Row> rows = [];
    private readonly List<Term> terms = [];
    private readonly List<Status> statuses = [];
    private readonly List<Injection>[] injections;
    private readonly List<LimitSlack>[] limitSlacks;
    private readonly Feeder feeder;
    private int owner;
    private int bus;
    private int firstOpenTerm;
    private double offset;
    private double largestPrice;
    private double leastPrice = double.PositiveInfinity;

    private FormulationBuilder(MicrogridCase site, OperatingRules rules, Leniency leniency)
    {
        (Site, Rules, Leniency) = (site, rules, leniency);
        feeder = new Feeder(site.Network);
        foreach ((string name, (double least, double most)) in rules.VoltageLimitsPu)
        {
            (int limit, double root) = (Feeder.VoltageLimit(feeder.IndexOf(name)), site.Network!.RootVoltagePu);
            (feeder.Lower[limit], feeder.Upper[limit]) = ((least * least) - (root * root), (most * most) - (root * root));
        }

        injections = new List<Injection>[Steps];
        limitSlacks = new List<LimitSlack>[Steps];
        for (int step = 0; step < Steps; step++)
        {
            (injections[step], limitSlacks[step]) = ([], []);
        }
    }

    public MicrogridCase Site { get; }

    public OperatingRules Rules { get; }

    public Leniency Leniency { get; }

    public int Steps => Site.HorizonSteps;

    public double Hours => Site.StepHours;

    /// <summary>Formulates a window, which is a case whose values all index by step.</summary>
    public static Formulation Build(MicrogridCase window, OperatingRules rules, Leniency leniency = Leniency.None, bool pricesFleet = false) =>
        Write(AmpleLimits.Lower(window, rules), rules, leniency, pricesFleet);

    /// <summary>The same, with every limit as it is given.</summary>
    public static Formulation Write(MicrogridCase window, OperatingRules rules, Leniency leniency, bool pricesFleet)
    {
        Fleet? fleet = pricesFleet ? new(new(window, rules, leniency)) : null;
        var model = new FormulationBuilder(window, rules, leniency);
        List<string> owners = [];
        foreach (Device device in fleet?.Pools.Select(pool => pool.Whole) ?? window.Devices)
        {
            (model.owner, model.bus) = (owners.Count, model.feeder.IndexOf(device.Bus));
            owners.Add(device.Name);
            device.Formulate(model);
        }

        (model.owner, model.bus) = (owners.Count, 0);
        owners.Add(Grid.ReservedName);
        fleet?.WriteStandIn(model);
        window.Grid?.Formulate(model);
        model.WriteSiteRows();
        double largestPower = model.CapAmpleLimits();
        if (leniency == Leniency.BreakLimits)
        {
            model.owner++;
            model.AddNetworkSlacks();
            owners.Add("network");
        }

        double ordinaryPrice = PriceCeiling.OrdinaryPrice(window) ?? (double.IsFinite(model.leastPrice) ? model.leastPrice : 0);
        return new Formulation
        {
            Window = window,
            Leniency = leniency,
            Steps = model.Steps,
            Owners = [.. owners],
            Feeder = model.feeder,
            Variables = [.. model.variables],
            Rows = [.. model.rows],
            Terms = [.. model.terms],
            Injections = Array.ConvertAll(model.injections, list => list.ToArray()),
            LimitSlacks = Array.ConvertAll(model.limitSlacks, list => list.ToArray()),
            Statuses = [.. model.statuses],
            Fleet = fleet,
            Offset = model.offset,
            LargestPowerKw = largestPower,
            OrdinaryPricePerKwh = ordinaryPrice,
            NegligibleMoney = 1e-9 * largestPower * model.Steps * model.Hours * Math.Min(model.largestPrice, 10 * ordinaryPrice),
        };
    }

    /// <summary>A variable of one step that injects <paramref name="p"/> kW and <paramref name="q"/> kvar per unit.</summary>
    public int Power(string role, int step, double lower, double upper, double p = 0, double q = 0, double pricePerKwh = 0)
    {
        int variable = Add(new(new(owner, role, step), step, lower, upper, Hours * Math.Abs(p) * Price(pricePerKwh)));
        Inject(step, p, q, variable);
        return variable;
    }

    /// <summary>A variable of one step, from 0 up, that injects nothing.</summary>
    public int InStep(string role, int step, double upper, double cost = 0) => Add(new(new(owner, role, step), step, 0, upper, cost));

    /// <summary>A binary of one step.</summary>
    public int Binary(string role, int step, double cost = 0) => Add(new(new(owner, role, step), step, 0, 1, cost) { IsBinary = true });

    /// <summary>A variable that belongs to no one step.</summary>
    public int Linking(string role, int step, double lower, double upper, double cost = 0, bool isBinary = false) =>
        Add(new(new(owner, role, step), Variable.NoBlock, lower, upper, cost) { IsBinary = isBinary });

    /// <summary>Holds a variable whose lower bound is 0 at 0, unless a binary of the same step has the given value.</summary>
    public void Gate(int variable, int binary, bool openWhen = true) => (At(variable).Switch, At(variable).SwitchedOnBy) = (binary, openWhen);

    public void Narrow(int variable, double lower, double upper)
    {
        ref Variable narrowed = ref At(variable);
        (narrowed.Lower, narrowed.Upper) = (Math.Max(narrowed.Lower, lower), Math.Min(narrowed.Upper, upper));
    }

    /// <summary>Marks a variable as a violation. Early ones count a little more, since later ones may yet be avoided.</summary>
    public int Harmful(int variable, double harm)
    {
        At(variable).Harm = harm * (1 + (0.05 * (Steps - At(variable).Key.Step) / Steps));
        return variable;
    }

    public void Inject(int step, double p, double q, int variable = Variable.None)
    {
        if (p != 0 || q != 0)
        {
            injections[step].Add(new(owner, bus, variable, p, q));
        }
    }

    public void ReportStatus(int step, int binary) => statuses.Add(new(owner, step, binary, false));

    public void AddConstantCost(double cost) => offset += cost;

    /// <summary>Records a price per kWh, for the scale of negligible money, and returns it.</summary>
    public double Price(double perKwh)
    {
        largestPrice = Math.Max(largestPrice, Math.Abs(perKwh));
        leastPrice = perKwh == 0 ? leastPrice : Math.Min(leastPrice, Math.Abs(perKwh));
        return perKwh;
    }

    /// <summary>Adds a term to the row being written.</summary>
    public FormulationBuilder Term(double coefficient, int variable)
    {
        if (coefficient != 0)
        {
            terms.Add(new(variable, coefficient));
        }

        return this;
    }

    /// <summary>Adds several variables with one coefficient.</summary>
    public FormulationBuilder Terms(double coefficient, ReadOnlySpan<int> summed)
    {
        foreach (int variable in summed)
        {
            Term(coefficient, variable);
        }

        return this;
    }

    /// <summary>Lets an emergency plan pass the upper bound of the row being written, by up to <paramref name="most"/>.</summary>
    public FormulationBuilder Breakable(string role, int step, double most, double kwhPerUnit) =>
        Leniency == Leniency.BreakLimits ? Term(-1, Harmful(Linking(role, step, 0, most), Harm.BrokenLimit * kwhPerUnit)) : this;

    public void AtMost(double upper, string role, int step) => Between(double.NegativeInfinity, upper, role, step);

    public void AtLeast(double lower, string role, int step) => Between(lower, double.PositiveInfinity, role, step);

    public void EqualTo(double value, string role, int step) => Between(value, value, role, step);

    private void Between(double lower, double upper, string role, int step)
    {
        rows.Add(new(new(owner, role, step), lower, upper, firstOpenTerm, terms.Count - firstOpenTerm));
        firstOpenTerm = terms.Count;
    }

    private int Add(in Variable variable)
    {
        variables.Add(variable);
        return variables.Count - 1;
    }

    private ref Variable At(int variable) => ref CollectionsMarshal.AsSpan(variables)[variable];
}
