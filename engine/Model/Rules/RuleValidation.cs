using MicrogridEngine.Common;

namespace MicrogridEngine.Model;

/// <summary>Holds a case's rules against its devices and its steps.</summary>
internal static class RuleValidation
{
    private const int ShortestMonthDays = 28;

    public static void Validate(MicrogridCase site)
    {
        Dictionary<string, Device> devices = site.Rules.IsEmpty
            ? []
            : site.DevicesAndGrid.ToDictionary(device => device.Name);
        HashSet<string> names = [];
        foreach (Rule rule in site.Rules)
        {
            try
            {
                if (!names.Add(rule.Name))
                {
                    throw new FieldException("name", "is a duplicate: another rule has that name");
                }

                int days = rule.Per == RulePeriod.Day ? 1 : ShortestMonthDays;
                if (rule.IsBudget && site.StepMinutes > days * TimeSpan.MinutesPerDay)
                {
                    throw new FieldException(
                        "per",
                        $"is shorter than a step of {Wording.Number(site.StepMinutes)} minutes"
                    );
                }

                foreach (string term in rule.Terms.Keys)
                {
                    if (FaultOf(term, devices) is { } fault)
                    {
                        throw new FieldException("terms", $"{Wording.Quoted(term)} {fault}");
                    }
                }
            }
            catch (FieldException fault)
            {
                throw fault.WithinEntry(names.Count, rule.Name).Within("rules");
            }
        }
    }

    private static string? FaultOf(string term, Dictionary<string, Device> devices)
    {
        // A device's name may hold points, and a quantity's never does.
        int point =
            devices.ContainsKey(term) && Metric.Named(term[(term.LastIndexOf('.') + 1)..]) is null
                ? -1
                : term.LastIndexOf('.');
        (string name, string quantity) = point < 0 ? (term, "") : (term[..point], term[(point + 1)..]);
        Device device = devices.GetValueOrDefault(name) ?? devices[Wording.Nearest(name, devices.Keys)!];
        string[] offered =
        [
            .. Metric.All.Where(metric => device.Readings.HasFlag(metric.Reading)).Select(metric => metric.Name),
        ];
        if (device.Name == name && offered.Contains(quantity))
        {
            return null;
        }

        if (offered.Length == 0)
        {
            return $"cannot be summed: {Wording.Quoted(device.Name)} is a custom device, which has no rows for a rule";
        }

        string nearest = Wording.Quoted($"{device.Name}.{Wording.Nearest(quantity, offered)}");
        return device.Name != name ? $"names no device; the nearest term is {nearest}"
            : quantity == "litres" && offered.Contains("starts") ? "needs a fuel_litres_per_hour on that device"
            : $"names no quantity of that device; the nearest term is {nearest}, and it has {Wording.List(offered)}";
    }
}
