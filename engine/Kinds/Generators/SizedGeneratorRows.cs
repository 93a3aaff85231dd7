using MicrogridEngine.Model;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Kinds;

/// <summary>
/// Holds a generator, which has been written at the largest size in its range, to a size that is a variable. What goes
/// with its size while it runs goes with <c>online[t] = on[t] * size</c>. McCormick's (1976) rows for that product are
/// exact for whole statuses, and are the tighter for fractional ones the narrower the range is.
/// </summary>
internal static class SizedGeneratorRows
{
    public static void Write(FormulationBuilder model, Generator unit, int[] on, int[][] above)
    {
        SizeChoice choice = unit.Size!;
        int size = model.Size(SizeVariables.Kw, choice.Kw);
        (double least, double most) = (choice.Kw.Min, choice.Kw.Max!.Value);
        Quantity headroom = Quantity.HeadroomOn(unit.Carrier);
        foreach (Period t in model.Periods.All)
        {
            if (choice is { MinShare: 0, CostPerKwHour: 0 } && model.Quantities.Useful(headroom, t) == 0)
            {
                // power[t] <= size - idle * (1 - on[t]). A status that costs nothing is kept out of the row.
                double idle = ((ISizable)unit).HasFixedRunningCosts ? least : 0;
                model.Terms(1, above[t]).Term(unit.PMinKw - idle, on[t]).Term(-1, size).AtMost(-idle, "size", t);
                continue;
            }

            int online = model.InPeriod("online", t, most, t.Hours * choice.CostPerKwHour);
            model.Gate(online, on[t]);
            model.Term(1, online).Term(-least, on[t]).AtLeast(0, "online_least", t);
            model.Term(1, online).Term(-least, on[t]).Term(-1, size).AtMost(-least, "online_within_size", t);
            model.Term(1, online).Term(-most, on[t]).Term(-1, size).AtLeast(-most, "online_whole_size", t);

            // min_share * online[t] <= power[t] <= online[t]
            Power(t).Term(-1, online).AtMost(0, "size", t);
            Power(t).Term(-choice.MinShare, online).AtLeast(0, "min_share", t);

            // Its headroom was published as that of the largest size.
            model.Publish(headroom, t, on[t], -unit.PMaxKw);
            model.Publish(headroom, t, online);
        }

        FormulationBuilder Power(Period t) => model.Terms(1, above[t]).Term(unit.PMinKw, on[t]);
    }
}
