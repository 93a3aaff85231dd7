using MicrogridEngine.Dispatching;
using MicrogridEngine.Kinds;
using MicrogridEngine.Model;
using MicrogridEngine.Sites;

namespace MicrogridEngine.Operation;

/// <summary>
/// Dispatches one step without a solver, keeping the plan's statuses. Everything begins at its least injection, and
/// bands of power are taken up in order until the step balances: first those up to each planned power, then those
/// beyond. It knows nothing of the network, which is left to the checker.
/// </summary>
internal static class MeritOrder
{
    public static RealisedStep Dispatch(Commitment commitment, bool shedsCritical, Cutback cutback = default)
    {
        commitment = commitment with { Scope = RedispatchScope.StatusKept };
        while (true)
        {
            // A device left at a power that it cannot have is paused, which frees power for the others.
            Schedule dispatch = Balance(commitment, shedsCritical, cutback);
            string[] refusing = commitment.Refusing(dispatch);
            if (refusing.Length == 0)
            {
                return RealisedStep.Of(commitment, dispatch);
            }

            commitment = commitment with { Paused = commitment.Paused.Union(refusing) };
        }
    }

    private static Schedule Balance(Commitment commitment, bool shedsCritical, Cutback cutback)
    {
        MicrogridCase step = commitment.Step;
        bool isDark = Island.IsDark(step, unit => unit.Control().CommittedStatus(commitment) is true);

        // The grid comes first, since it is the first to balance reactive power.
        Device[] devices = [step.Link, .. step.Devices];
        PowerOffer[] offers =
        [
            .. devices.Select(
                (device, place) =>
                {
                    PowerOffer offer = new(place, cutback, isDark && device.IsElectric);
                    device.Control().Offer(offer, commitment);
                    return offer;
                }
            ),
        ];
        if (step.HasCarriers)
        {
            BalanceCarriers(commitment, [.. devices.Zip(offers)], isDark, shedsCritical);
        }
        else
        {
            BalanceActive(offers, shedsCritical);
        }

        BalanceReactive(offers);
        return new()
        {
            Grid = Dispatched(0),
            Devices = Enumerable.Range(1, devices.Length - 1).ToDictionary(place => devices[place].Name, Dispatched),
        };

        DeviceSchedule Dispatched(int place) => devices[place].Control().Dispatched(offers[place], commitment);
    }

    /// <summary>The converters' powers are chosen first, and each carrier is then balanced by itself.</summary>
    private static void BalanceCarriers(
        Commitment commitment,
        (Device Device, PowerOffer Offer)[] offers,
        bool isDark,
        bool shedsCritical
    )
    {
        ILookup<string, PowerOffer> byCarrier = offers
            .Where(entry => entry.Device is not Converter)
            .ToLookup(entry => entry.Device.CarrierName, entry => entry.Offer);
        CarrierMerit merit = new(commitment, byCarrier, isDark);
        foreach ((string carrier, double kw) in merit.Converted)
        {
            // The first offer stands for the link to the grid, which only electricity has.
            PowerOffer converted = new(0, default, isDark) { Kw = kw };
            BalanceActive(
                carrier == Carriers.Electricity
                    ? [.. byCarrier[carrier], converted]
                    : [converted, .. byCarrier[carrier]],
                shedsCritical
            );
        }

        foreach ((Device device, PowerOffer offer) in offers)
        {
            offer.Kw = merit.PowersKw.GetValueOrDefault(device.Name, offer.Kw);
        }
    }

    private static void BalanceActive(PowerOffer[] offers, bool shedsCritical)
    {
        PowerBand[] bands =
        [
            .. offers
                .SelectMany(offer => offer.Bands)
                .Where(band => shedsCritical || band.Place.Rank != MeritRank.CriticalLoad),
        ];

        // An ample export limit would swamp the sum, and no more can be exported than the rest can supply.
        PowerOffer link = offers[0];
        double supply =
            offers.Skip(1).Sum(offer => Math.Max(0, offer.Kw))
            + bands.Where(band => band.Offer != link).Sum(band => Math.Max(0, band.ToKw));
        link.Kw = link.Bands.Count > 0 ? Math.Max(link.Kw, -supply) : link.Kw;

        // Bands of equal place share in proportion, which spreads power along the feeder.
        double lacking = -offers.Sum(offer => offer.Kw);
        foreach (
            IEnumerable<PowerBand> equal in bands
                .GroupBy(band => band.Place)
                .OrderBy(equal => equal.Key)
                .TakeWhile(_ => lacking > 0)
        )
        {
            double room = equal.Sum(band => band.RoomKw),
                share = lacking >= room ? 1 : lacking / room;
            lacking -= room;
            foreach (PowerBand band in equal)
            {
                band.Offer.Kw += share * band.RoomKw;
            }
        }
    }

    /// <summary>
    /// Loads keep their power factor. The grid covers what it can of the rest, and the devices share what is left.
    /// </summary>
    private static void BalanceReactive(PowerOffer[] offers)
    {
        foreach (PowerOffer offer in offers)
        {
            if (offer.KvarAt?.Invoke(offer.Kw) is { } kvar)
            {
                offer.SetReactive(0, kvar, kvar);
            }
        }

        foreach (PowerOffer[] sharing in new[] { offers[..1], offers[1..] })
        {
            double lacking = -offers.Sum(offer => offer.Kvar),
                room = sharing.Sum(Room);
            Array.ForEach(sharing, offer => offer.Kvar += room == 0 ? 0 : Math.Min(1, lacking / room) * Room(offer));

            double Room(PowerOffer offer) => (lacking > 0 ? offer.MostKvar : offer.LeastKvar) - offer.Kvar;
        }
    }
}
