using System.Collections.Immutable;
using MicrogridEngine.Common;

namespace MicrogridEngine.Model;

/// <summary>Gathers what the user should know about a valid case, from its consecutive windows.</summary>
internal sealed class CaseWarnings(MicrogridCase site)
{
    /// <summary>A fleet may have the same flaw in every home; past this many, they are only counted.</summary>
    private const int MostDevicesNamed = 5;

    private const int MostSeriesWarnings = 20;

    private readonly List<string> warnings = [];
    private readonly Dictionary<string, HashSet<string>> devicesByField = [];
    private int? firstStepWithoutReactiveSupply;

    /// <summary>Notes a correction to a device's field, once.</summary>
    public void Add(Device device, string field, string remark)
    {
        HashSet<string> devices = devicesByField.GetValueOrDefault(field) ?? (devicesByField[field] = []);
        if (devices.Add(device.Name) && devices.Count <= MostDevicesNamed)
        {
            warnings.Add($"{Wording.Quoted(device.Name)}: {field} {remark}.");
        }
    }

    public void Inspect(MicrogridCase window, int firstStep)
    {
        foreach (Device device in window.Devices)
        {
            device.Warn(this, firstStep, window.HorizonSteps);
        }

        for (int step = 0; step < window.HorizonSteps; step++)
        {
            firstStepWithoutReactiveSupply ??= LacksReactiveSupply(window, step) ? firstStep + step : null;
        }
    }

    /// <summary>Looks at a case on its clock, for a run that ends so many minutes after the case's start.</summary>
    public void InspectRun(MicrogridCase timed, double endMinute)
    {
        foreach (Device device in endMinute > TimeSpan.MinutesPerDay ? timed.Devices : [])
        {
            device.WarnOfRun(this, endMinute);
        }
    }

    /// <summary>Notes a time of day with no days, if the run lasts until it would have come again.</summary>
    public void AddIfRecurrenceMissed(Device device, string field, double minute, double endMinute)
    {
        if (minute + TimeSpan.MinutesPerDay < endMinute)
        {
            Add(
                device,
                field,
                "is a time of day with no days, so it happens only once; \"days\": \"all\" makes it recur"
            );
        }
    }

    public ImmutableArray<string> ToImmutable(IEnumerable<string> aboutSeries) =>
        [
            .. site.TableWarnings,
            .. Carriers.Warnings(site),
            .. Abridged([.. aboutSeries.Distinct()]),
            .. warnings,
            .. UnnamedDevices(),
            .. ReactiveSupply(),
        ];

    private static List<string> Abridged(List<string> aboutSeries) =>
        aboutSeries.Count <= MostSeriesWarnings
            ? aboutSeries
            :
            [
                .. aboutSeries[..MostSeriesWarnings],
                $"The series have {Wording.Count(aboutSeries.Count - MostSeriesWarnings, "more warning")}.",
            ];

    private static bool LacksReactiveSupply(MicrogridCase window, int step) =>
        !window.DevicesAs<IReactiveSource>().Prepend(window.Link).Any(source => source.CanSupplyReactiveIn(step))
        && window.Loads.Sum(load => load.QKvar[step]) > 0;

    private IEnumerable<string> UnnamedDevices() =>
        devicesByField
            .Where(field => field.Value.Count > MostDevicesNamed)
            .Select(field =>
                $"The warning about {field.Key} applies to "
                + $"{Wording.Count(field.Value.Count - MostDevicesNamed, "more device")}."
            );

    private IEnumerable<string> ReactiveSupply()
    {
        if (firstStepWithoutReactiveSupply is { } step)
        {
            yield return $"The loads need reactive power, first in step {step}, and nothing can supply it. "
                + "Give a generator or a store a q_max_kvar, or leave out the loads' q_kvar.";
        }
    }
}
