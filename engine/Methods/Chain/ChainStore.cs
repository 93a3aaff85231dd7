using MicrogridEngine.Modelling;

namespace MicrogridEngine.Methods;

/// <summary>
/// The store whose energy is the state of a <see cref="ChainProgramme"/>, read from its rows in a normalised
/// formulation. Energy is counted up from its lower bound in each step, as a share of its widest range.
/// </summary>
/// <param name="Owner">The store, or -1 on a site with none, whose energy is then always 0.</param>
/// <param name="Links">By step, its balance.</param>
internal sealed record ChainStore(int Owner, ChainStore.Link[] Links)
{
    /// <summary>The store with the widest range among those whose rows all have the usual form.</summary>
    public static ChainStore LargestIn(Formulation model)
    {
        var byOwner = new Link[]?[model.Owners.Length];
        var found = new (int Links, double Kwh)[byOwner.Length];
        foreach (ref readonly Row row in model.Rows.AsSpan())
        {
            if (row.Key.Role == Roles.EnergyBalance && Read(model, row) is { } link)
            {
                (byOwner[row.Key.Owner] ??= new Link[model.Steps])[row.Key.Step] = link;
                ref (int Links, double Kwh) own = ref found[row.Key.Owner];
                own = (own.Links + 1, Math.Max(own.Kwh, Math.Max(link.Range, link.Rise + link.Fall)));
            }
        }

        int[] whole =
        [
            .. Enumerable
                .Range(0, found.Length)
                .Where(each => found[each].Links == model.Steps && KeepsEnough(byOwner[each]!)),
        ];
        if (whole.Length == 0)
        {
            return new(-1, [.. Enumerable.Repeat(new Link(), model.Steps)]);
        }

        int owner = whole.MaxBy(each => found[each].Kwh);
        (Link[] links, double kwh) = (byOwner[owner]!, found[owner].Kwh);
        for (int step = links.Length - 1; step >= 0; step--)
        {
            ref Link link = ref links[step];
            link.Kept = link.Kept == 0 ? 1 : link.Kept / links[step - 1].Range;
            link.Range /= kwh;
            link.Drift /= kwh;
            link.Rise /= kwh;
            link.Fall /= kwh;
        }

        return new(owner, links);
    }

    /// <summary>The programme divides by what a step keeps, so a store must not lose all, or nearly all.</summary>
    private static bool KeepsEnough(Link[] links) =>
        Enumerable
            .Range(1, links.Length - 1)
            .All(step => links[step - 1].Range == 0 || links[step].Kept > 0.1 * links[step].Range);

    /// <summary>A balance in kWh, with <c>Kept</c> still times the range before, or null for another form.</summary>
    private static Link? Read(Formulation model, in Row row)
    {
        Link link = new() { Kept = 0, Drift = row.Lower * row.Unit };
        foreach ((int variable, double coefficient) in model.TermsOf(row))
        {
            ref readonly Variable term = ref model.Variables[variable];
            double kwh = coefficient * row.Unit;
            switch (term.Key.Role, row.Key.Step - term.Key.Step, kwh > 0)
            {
                case (Roles.Energy, 0, true):
                    (link.Energy, link.Range) = (variable, kwh);
                    break;
                case (Roles.Energy, 1, false):
                    link.Kept = -kwh;
                    break;
                case (Roles.Charge, 0, false):
                    (link.Charge, link.Rise) = (variable, -kwh);
                    break;
                case (Roles.Discharge, 0, true):
                    (link.Discharge, link.Fall) = (variable, kwh);
                    break;
                default:
                    return null;
            }
        }

        foreach (Injection injection in model.Injections[row.Key.Step])
        {
            bool isVariable = injection.Variable != Variable.None;
            link.ChargeKw -= isVariable && injection.Variable == link.Charge ? injection.P : 0;
            link.DischargeKw += isVariable && injection.Variable == link.Discharge ? injection.P : 0;
        }

        // A store of heat or fuel takes no part in the balance that the programme holds.
        bool injects = (link.Rise > 0) == (link.ChargeKw > 0) && (link.Fall > 0) == (link.DischargeKw > 0);
        return injects && row.Lower == row.Upper ? link : null;
    }

    /// <summary>
    /// <c>Range * energy = Kept * (the same a step before) + Drift + Rise * charge - Fall * discharge</c>, where each
    /// of the three variables runs from 0 to 1, or is <see cref="Variable.None"/> if it is fixed.
    /// </summary>
    internal struct Link()
    {
        public int Energy = Variable.None,
            Charge = Variable.None,
            Discharge = Variable.None;

        public double Range,
            Kept = 1,
            Drift,
            Rise,
            Fall,
            ChargeKw,
            DischargeKw;
    }
}
