using MicrogridEngine.Checking;
using MicrogridEngine.Model;

namespace MicrogridEngine.Studies;

/// <summary>What a site's operation over a period cost, by month and by line.</summary>
internal sealed class Account
{
    public Account(MicrogridCase window, Operated operated)
    {
        (Window, Schedule, Total) = (window, operated.Schedule, operated.Cost);
        Bill = window.Grid is MarketGrid ? Billing.Of(window, Schedule.Grid.PKw) : null;
        BillingClock clock = new(window);
        double[] running = RunningCosts();
        Months =
        [
            .. clock
                .Months(window.HorizonSteps)
                .Select(
                    (month, index) =>
                        (
                            Bill?.Months[index] ?? new() { Month = BillingClock.NameOf(month.Number) },
                            clock.StepsIn(month).Sum(part => running[part.Step] * part.Hours / window.StepHours)
                        )
                ),
        ];
        Wear = window.Storage.Sum(store =>
            store.WearPerKwh * window.StepHours * Schedule.Of(store).PKw.Sum(kw => Math.Max(0, kw))
        );
    }

    public MicrogridCase Window { get; }

    public Schedule Schedule { get; }

    public double Total { get; }

    public Bill? Bill { get; }

    /// <summary>Each month's bill, which is blank with no market, and the cost of its generators.</summary>
    public (BillMonth Bill, double Generators)[] Months { get; }

    public double Wear { get; }

    /// <summary>The penalties, the price of carbon and the change in stored energy.</summary>
    public double Other => Total - Wear - Months.Sum(month => month.Bill.Total + month.Generators);

    /// <summary>By step, the cost of the generators' fuel, starts and stops.</summary>
    private double[] RunningCosts()
    {
        double[] costs = new double[Window.HorizonSteps];
        foreach (Generator unit in Window.Generators)
        {
            DeviceSchedule plan = Schedule.Of(unit);
            for (int step = 0; step < costs.Length; step++)
            {
                bool wasOn = step == 0 ? unit.Initial.On : plan.On[step - 1];
                costs[step] += plan.On[step]
                    ? (Window.StepHours * unit.HourlyCostAt(plan.PKw[step])) + (wasOn ? 0 : unit.StartCost)
                    : (wasOn ? unit.StopCost : 0);
            }
        }

        return costs;
    }
}
