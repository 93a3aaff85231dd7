using System.Globalization;
using MicrogridEngine.Checking;
using MicrogridEngine.Kinds;
using MicrogridEngine.Model;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Sites;

/// <summary>
/// Writes the rules that a user has set, as a row for each limit in each of a rule's spans. A row of one step holds
/// only that step's variables, unless it sums starts or stored energy, and so falls into that step's block.
/// </summary>
internal sealed class OwnRules(FormulationBuilder model)
{
    private const string Prefix = "rule";

    // About what a generator makes of a litre, and for a kg of CO2.
    private const double KwhPerLitre = 4,
        KwhPerKg = 2;

    private readonly MicrogridCase site = model.Site;

    private Dictionary<string, Device> Devices => field ??= Named(site);

    private Dictionary<string, int> Owners => field ??= model.OwnerNumbers();

    /// <summary>The place in the case's list of the rule that a row or a slack belongs to, if it is one's.</summary>
    public static int? RuleOf(Key key) =>
        key.Role.StartsWith(Prefix, StringComparison.Ordinal)
        && key.Role.IndexOf('_', StringComparison.Ordinal) is > 0 and int end
        && int.TryParse(key.Role.AsSpan(Prefix.Length..end), CultureInfo.InvariantCulture, out int index)
            ? index
            : null;

    /// <summary>
    /// By a rule's place in the list, what raising its limits by a unit would save, given the duals of a formulation's
    /// rows. Each span is known by its last period, and one whose rows cannot bind is left out.
    /// </summary>
    public static ILookup<int, (int Period, double Value)> ValuesByLastPeriod(Formulation model, double[] duals) =>
        model
            .Rows.Zip(duals)
            .Where(row => row.Second != 0 && RuleOf(row.First.Key) is not null)
            .ToLookup(
                row => RuleOf(row.First.Key)!.Value,
                row => (row.First.Key.Step, -row.Second * model.MoneyUnit / row.First.Unit)
            );

    /// <summary>
    /// About how many kWh one unit of a rule's sum stands for. It gives a scale to harm and to tiny prices, and no
    /// optimum depends on it.
    /// </summary>
    public static double KwhPerUnit(Rule rule, MicrogridCase window)
    {
        Dictionary<string, Device> devices = Named(window);
        double most = rule
            .Parts.Where(part => devices.ContainsKey(part.Device) && DeviceSize.Peak(part.Weight) > 0)
            .Select(part => KwhIn(devices[part.Device], part.Metric) / DeviceSize.Peak(part.Weight))
            .DefaultIfEmpty()
            .Max();
        return most > 0 ? most : 1;

        double KwhIn(Device device, Metric metric) =>
            (metric.IsTimed || metric.Reading == Reading.Energy ? 1 : window.StepHours)
            * metric.Reading switch
            {
                Reading.On or Reading.Starts => device.Kind().SizeOf(device),
                Reading.Litres => KwhPerLitre,
                Reading.Co2 => KwhPerKg,
                _ => 1,
            };
    }

    /// <summary>Asks for the quantities that the rules sum. It comes before any device is written.</summary>
    public void AskForQuantities()
    {
        foreach (
            Quantity quantity in site
                .Rules.SelectMany(rule => rule.Parts)
                .SelectMany(part => QuantitiesOf(part.Device, part.Metric.Reading), (_, signed) => signed.Quantity)
                .Distinct()
        )
        {
            Array.ForEach(model.Periods.All, t => model.Quantities.Ask(quantity, t));
        }
    }

    /// <summary>Writes the rules, once every device is written.</summary>
    public void Write()
    {
        Period[] byStep = site.Rules.IsEmpty
            ? []
            : [.. model.Periods.All.SelectMany(t => Enumerable.Repeat(t, t.StepCount))];
        foreach ((int index, Rule rule) in site.Rules.Index())
        {
            double kwhPerUnit = KwhPerUnit(rule, site);
            model.Price((rule.Penalty ?? 0) / kwhPerUnit);
            Func<Period, IEnumerable<RuleTerm>> termsIn = TermsOf(rule);
            foreach (RuleSpan span in RuleSpan.AllOf(rule, site, byStep.Length, step => byStep[step]))
            {
                // A period that is longer than a step counts in the span in which it begins.
                Period[] periods = [.. byStep[span.First..span.End].Distinct().Where(t => t.FirstStep >= span.First)];
                if (periods.Length == 0)
                {
                    continue;
                }

                // A rule by step then holds for the period's steps together.
                Period? only = rule.Per == RulePeriod.Step ? periods[0] : null;
                int steps = only?.StepCount ?? 1;
                RuleTerm[] terms = [.. periods.SelectMany(termsIn)];
                model.Charge(rule.Price == 0 ? [] : terms, rule.Price);
                foreach ((double limit, string side) in new[] { (span.Least, "min"), (span.Most, "max") })
                {
                    if (double.IsFinite(limit))
                    {
                        model.Write(
                            new($"{Prefix}{index}_{side}", only, terms, steps * limit)
                            {
                                IsLowerBound = side == "min",
                                EndsIn = periods[^1],
                                Slack = new($"{Prefix}{index}_past_{side}")
                                {
                                    Price = rule.Penalty / (only?.Hours ?? 1),
                                    Harm = Harm.BrokenLimit * kwhPerUnit,
                                },
                            }
                        );
                    }
                }
            }
        }
    }

    /// <summary>
    /// What the steps of a period add to a rule's sum. A device that has left a live site adds nothing.
    /// </summary>
    public Func<Period, IEnumerable<RuleTerm>> TermsOf(Rule rule)
    {
        (Metric Metric, StepValue Weight, Quantity Quantity, int Sign, int Owner)[] parts =
        [
            .. from part in rule.Parts
            from signed in QuantitiesOf(part.Device, part.Metric.Reading)
            select (part.Metric, part.Weight, signed.Quantity, signed.Sign, Owners[part.Device]),
        ];
        return t =>
            from part in parts
            let count = part.Metric.IsTimed ? t.Hours
            : part.Metric.Reading == Reading.Starts ? 1
            : t.StepCount
            select new RuleTerm(part.Quantity, part.Sign * part.Weight[t] * count, part.Owner, t);
    }

    private static Dictionary<string, Device> Named(MicrogridCase window) =>
        window
            .DevicesAndGrid.Where(device => window.RuleSet.Summed(device.Name) != 0)
            .ToDictionary(device => device.Name);

    private (Quantity Quantity, int Sign)[] QuantitiesOf(string name, Reading reading) =>
        (Devices.GetValueOrDefault(name), reading) switch
        {
            (null, _) => [],

            // The grid's injections include those that stand in for a fleet.
            (GridLink, Reading.Power) => [(Quantity.Import, 1), (Quantity.Export, -1)],
            ({ } device, Reading.Power) => [(Quantity.Power, (int)device.Kind().Sign)],
            (_, Reading.On) => [(Quantity.UnitsOn, 1)],
            (_, Reading.Starts) => [(Quantity.Starts, 1)],
            (_, Reading.Litres) => [(Quantity.Litres, 1)],
            (_, Reading.Co2) => [(Quantity.Co2, 1)],
            (_, Reading.Energy) => [(Quantity.StoredEnergy, 1)],
            (_, Reading.Charge) => [(Quantity.Charge, 1)],
            (_, Reading.Discharge) => [(Quantity.Discharge, 1)],
            (_, Reading.Import) => [(Quantity.Import, 1)],
            _ => [(Quantity.Export, 1)],
        };
}
