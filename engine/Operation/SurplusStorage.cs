using MicrogridEngine.Dispatching;
using MicrogridEngine.Kinds;

namespace MicrogridEngine.Operation;

/// <summary>
/// Stores now what a plan would curtail now. A plan that will fill a store anyway is indifferent to when,
/// and one that always chose "later" would never fill it.
/// </summary>
internal static class SurplusStorage
{
    // The network is left to the checker, which may refuse all of the surplus and accept a part of it.
    private static readonly double[] SharesOffered = [1, 0.5, 0.25];

    /// <summary>Variants of the plan's first step that cost the plan nothing, the one that stores most first.</summary>
    public static IEnumerable<Schedule> Offers(Commitment commitment, Schedule first)
    {
        MicrogridCase step = commitment.Step;
        double[] curtailed =
        [
            .. step.Renewables.Select(plant => Math.Max(0, plant.PKw[0] - first.Devices[plant.Name].PKw[0])),
        ];
        double surplus = curtailed.Sum();
        if (surplus <= 1e-9 * step.Renewables.Sum(plant => Math.Max(0, plant.PKw[0])))
        {
            yield break;
        }

        double[] deferrable = DeferrableShares(commitment.Plan);
        double[] intake =
        [
            .. commitment.Plan.Forecast.Storage.Select(store => SpareIntakeKw(store, commitment, deferrable)),
        ];
        double room = intake.Sum();
        foreach (double movedKw in room > 0 ? SharesOffered.Select(share => share * Math.Min(surplus, room)) : [])
        {
            Dictionary<string, DeviceSchedule> devices = new(first.Devices);
            foreach ((Renewable plant, double unused) in step.Renewables.Zip(curtailed))
            {
                devices[plant.Name] = devices[plant.Name] with
                {
                    PKw = [devices[plant.Name].PKw[0] + (movedKw * unused / surplus)],
                };
            }

            foreach ((Storage store, double spare) in step.Storage.Zip(intake))
            {
                double power = devices[store.Name].PKw[0] - (movedKw * spare / room);
                devices[store.Name] = devices[store.Name] with
                {
                    PKw = [power],
                    EKwh = [new StorePhysics(store, step.StepHours).EnergyAfter(power)],
                };
            }

            yield return first with
            {
                Devices = devices,
            };
        }
    }

    /// <summary>By step, the share of the planned charging that could be given up by curtailing then instead.</summary>
    private static double[] DeferrableShares(Plan plan) =>
        [
            .. Enumerable
                .Range(0, plan.Forecast.HorizonSteps)
                .Select(step =>
                {
                    double charging = plan.Forecast.Storage.Sum(store =>
                        Math.Max(0, -plan.Schedule.Devices[store.Name].PKw[step])
                    );
                    double renewable = plan.Forecast.Renewables.Sum(plant =>
                        plan.Schedule.Devices[plant.Name].PKw[step]
                    );
                    return charging > 0 ? Math.Min(1, renewable / charging) : 0;
                }),
        ];

    /// <summary>
    /// How much more a store can take now and still have room for all that the plan needs it to take later.
    /// </summary>
    private static double SpareIntakeKw(Storage store, Commitment commitment, double[] deferrable)
    {
        DeviceSchedule planned = commitment.Planned(store);
        double roomKwh = store.EndValuePerKwh < 0 ? 0 : store.EMaxKwh[0] - planned.EKwh[0],
            givenUpKwh = 0;
        for (int step = 1; step < deferrable.Length; step++)
        {
            givenUpKwh += deferrable[step] * Math.Max(0, planned.EKwh[step] - planned.EKwh[step - 1]);
            roomKwh = Math.Min(roomKwh, store.EMaxKwh[step] - planned.EKwh[step] + givenUpKwh);
        }

        var physics = new StorePhysics(store, commitment.Step.StepHours);
        double lowestKw = Math.Max(physics.PowerRange.Least, physics.PowerToReach(planned.EKwh[0] + roomKwh));
        return Math.Max(0, planned.PKw[0] - lowestKw);
    }
}
