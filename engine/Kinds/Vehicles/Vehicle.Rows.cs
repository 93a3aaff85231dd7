namespace MicrogridEngine;

public sealed partial record Vehicle
{
    internal override void Formulate(FormulationBuilder model)
    {
        (double arrives, double departs, double due) = StayIn(model.Site);
        if (due == 0)
        {
            return;
        }

        List<Term> energy = [];
        List<int> partSteps = [];
        for (int t = (int)arrives; t < Math.Min(departs, model.Steps); t++)
        {
            double share = Math.Min(departs, t + 1) - Math.Max(arrives, t);
            double least = PMinKw * share, most = Math.Min(PMaxKw * share, EnergyKwh / model.Hours);
            int aboveMinimum = model.Power("above_minimum", t, 0, Math.Max(0, most - least), p: -1);
            energy.Add(new(aboveMinimum, model.Hours));
            if (least > 0)
            {
                int on = model.Binary("on", t), part = model.Binary("part", t);
                int belowMinimum = model.Power("below_minimum", t, 0, Math.Min(least, most), p: -1);
                model.Narrow(on, 0, least <= most ? 1 : 0);
                model.Inject(t, -least, 0, on);
                model.Gate(aboveMinimum, on);
                model.Gate(belowMinimum, part);
                model.Term(1, on).Term(1, part).AtMost(1, "one_mode", t);
                energy.Add(new(on, model.Hours * least));
                energy.Add(new(belowMinimum, model.Hours));
                partSteps.Add(part);
            }
        }

        partSteps.ForEach(part => model.Term(1, part));
        model.AtMost(1, "one_part_step", 0);

        int shortfall = model.Linking("short", 0, 0, due, model.Price(PenaltyUnder(model.Site.Penalties)));
        int ahead = model.Linking("ahead", 0, 0, Math.Max(0, EnergyKwh - due));
        energy.ForEach(term => model.Term(term.Coefficient, term.Variable));
        model.Term(1, shortfall).Term(-1, ahead).EqualTo(due, "due", 0);
    }

    /// <summary>The stay in steps from step 0, and the kWh that fall due within the window.</summary>
    private (double Arrives, double Departs, double DueKwh) StayIn(MicrogridCase window)
    {
        double arrives = Math.Max(0, ArriveMinute) / window.StepMinutes, departs = DepartMinute / window.StepMinutes;
        double stepsPresent = Math.Min(departs, window.HorizonSteps) - arrives;
        return (arrives, departs, stepsPresent > 0 ? EnergyKwh * stepsPresent / (departs - arrives) : 0);
    }
}
