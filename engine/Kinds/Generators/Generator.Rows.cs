namespace MicrogridEngine;

// Minimum times follow Rajan and Takriti (2005); ramps and start-up limits, on the power above the minimum, follow
// Morales-España, Latorre and Ramos (2013) and Damcı-Kurt et al. (2016). A stop is a start less the rise in status.
public sealed partial record Generator
{
    internal const string StartRole = "start";

    internal override void Formulate(FormulationBuilder model)
    {
        // Entry t + 1 is step t; entry 0 is the step before the horizon.
        int[] on = new int[model.Steps + 1];
        int[][] aboveMinimum = new int[model.Steps + 1][];
        double span = PMaxKw - PMinKw, carbonPerKwh = model.Site.CarbonCost(Co2KgPerKwh), perHourAtMinimum = HourlyCostAt(PMinKw) + (carbonPerKwh * PMinKw);
        (double FromKw, double ToKw, double PerKwh)[] pieces = CostPieces();
        double aboveBefore = Initial.On ? Math.Clamp((Initial.PKw ?? PMinKw) - PMinKw, 0, span) : 0;
        on[0] = model.Linking("was_on", 0, Initial.On ? 1 : 0, Initial.On ? 1 : 0);
        aboveMinimum[0] = [model.Linking("was_above_minimum", 0, aboveBefore, aboveBefore)];

        // Each run is charged for its stop when it begins, and refunded if it outlasts the horizon.
        model.AddConstantCost(Initial.On ? StopCost : 0);
        for (int t = 0; t < model.Steps; t++)
        {
            on[t + 1] = model.Binary("on", t, (model.Hours * perHourAtMinimum) - (t == model.Steps - 1 ? StopCost : 0));
            model.Inject(t, PMinKw, QMinKvar, on[t + 1]);
            model.ReportStatus(t, on[t + 1]);
            model.Emit(on[t + 1], PMinKw, Co2KgPerKwh);
            model.AddHeadroom(t, span + WithheldKw, on[t + 1]);
            if (HoldsIsland)
            {
                model.FormGrid(t, on[t + 1]);
            }

            aboveMinimum[t + 1] = new int[pieces.Length];
            for (int piece = 0, gate = on[t + 1], firstGated = 0; piece < pieces.Length; piece++)
            {
                // While prices rise, the pieces fill in order by themselves. Where the price falls, a binary opens
                // the pieces beyond, and may do so only when those before are full.
                (double from, double to, double perKwh) = pieces[piece];
                if (piece > 0 && perKwh < pieces[piece - 1].PerKwh)
                {
                    for (gate = model.Binary($"past_bend{piece}", t); firstGated < piece; firstGated++)
                    {
                        model.Term(1, aboveMinimum[t + 1][firstGated])
                            .Term(pieces[firstGated].FromKw - pieces[firstGated].ToKw, gate)
                            .AtLeast(0, $"fills_piece{firstGated}", t);
                    }
                }

                aboveMinimum[t + 1][piece] = model.Power(PieceRole(piece), t, 0, to - from, p: 1, pricePerKwh: perKwh + carbonPerKwh);
                model.Gate(aboveMinimum[t + 1][piece], gate);
                model.Emit(aboveMinimum[t + 1][piece], 1, Co2KgPerKwh);
                model.AddHeadroom(t, -1, aboveMinimum[t + 1][piece]);
            }

            model.Gate(model.Power("reactive_above_minimum", t, 0, QMaxKvar - QMinKvar, q: 1), on[t + 1]);
        }

        HoldStatus(model, on);
        int up = Math.Max(1, model.Site.StepsCovering(MinUpMinutes)), down = Math.Max(1, model.Site.StepsCovering(MinDownMinutes));
        double ramp = RampKwPerMinute * model.Site.StepMinutes ?? double.PositiveInfinity;
        bool rampBinds = span > 0 && ramp < PMaxKw;
        if (up > 1 || down > 1 || StartCost + StopCost > 0 || rampBinds)
        {
            int[] start = WriteStarts(model, on, up, down);
            if (rampBinds)
            {
                WriteRamps(model, on, start, aboveMinimum, ramp, staysOnTwoSteps: up > 1 && model.Leniency != Leniency.BreakLimits);
            }
        }
    }

    internal override DeviceSchedule Describe(MicrogridCase window, double[] p, double[] q, bool[]? on) =>
        ScheduleReader.Supplying(p, q) with { On = [.. on!] };

    private static string PieceRole(int piece) => piece == 0 ? "above_minimum" : $"above_bend{piece}";

    private void HoldStatus(FormulationBuilder model, int[] on)
    {
        double owed = (Initial.On ? MinUpMinutes : MinDownMinutes) - (Initial.Minutes ?? double.PositiveInfinity);
        int held = Math.Min(model.Steps, model.Site.StepsCovering(Math.Max(0, owed)));
        for (int t = 0; t < model.Steps; t++)
        {
            if (Available[t] == 0)
            {
                model.Narrow(on[t + 1], 0, 0);
                held = Initial.On ? 0 : held;
                continue;
            }

            if (t < held)
            {
                Hold(t, Initial.On, "early_switch", "held");
            }

            if (MustRun[t] == 1)
            {
                Hold(t, true, "idle", "must_run");
            }
        }

        if (model.Rules.FirstStepStatus.TryGetValue(Name, out bool status))
        {
            model.Narrow(on[1], status ? 1 : 0, status ? 1 : 0);
        }

        void Hold(int t, bool running, string breach, string rule)
        {
            if (model.Leniency == Leniency.BreakLimits)
            {
                model.Term(running ? -1 : 1, on[t + 1]).Breakable(breach, t, 1, SwitchKwh(model)).AtMost(running ? -1 : 0, rule, t);
            }
            else
            {
                model.Narrow(on[t + 1], running ? 1 : 0, running ? 1 : 0);
            }
        }
    }

    private int[] WriteStarts(FormulationBuilder model, int[] on, int up, int down)
    {
        int[] start = new int[model.Steps + 1];
        for (int t = 0, lastOutage = 0; t < model.Steps; t++)
        {
            // An outage ends the minimum up time of every start before it.
            lastOutage = Available[t] == 0 ? t : lastOutage;
            start[t + 1] = model.Linking(StartRole, t, 0, t == 0 && Initial.On ? 0 : 1, StartCost + StopCost);
            model.Term(1, start[t + 1]).Term(-1, on[t + 1]).Term(1, on[t]).AtLeast(0, "starts", t);
            if (model.Leniency == Leniency.BreakLimits)
            {
                // The minimum times imply these only while they hold.
                model.Term(1, start[t + 1]).Term(-1, on[t + 1]).AtMost(0, "starts_to_on", t);
                model.Term(1, start[t + 1]).Term(1, on[t]).AtMost(1, "starts_from_off", t);
            }

            RecentStarts(t, Math.Min(up, t + 1 - lastOutage)).Term(-1, on[t + 1]).Breakable("early_stop", t, up, SwitchKwh(model)).AtMost(0, "min_up", t);
            if (t >= Math.Min(down, model.Steps) - 1)
            {
                RecentStarts(t, down).Term(1, on[Math.Max(0, t + 1 - down)]).Breakable("early_start", t, down, SwitchKwh(model)).AtMost(1, "min_down", t);
            }
        }

        return start;

        FormulationBuilder RecentStarts(int t, int steps)
        {
            for (int earlier = Math.Max(0, t + 1 - steps); earlier <= t; earlier++)
            {
                model.Term(1, start[earlier + 1]);
            }

            return model;
        }
    }

    private void WriteRamps(FormulationBuilder model, int[] on, int[] start, int[][] above, double ramp, bool staysOnTwoSteps)
    {
        double span = PMaxKw - PMinKw, change = Math.Min(ramp, span), jump = Math.Max(0, ramp - PMinKw), barred = span - jump;
        for (int t = Initial is { On: true, PKw: null } ? 1 : 0; t < model.Steps; t++)
        {
            if (Available[t] == 0)
            {
                continue;
            }

            int now = t + 1, before = t;
            model.Terms(1, above[now]).Terms(-1, above[before]).Term(-change, on[now]).Term(change - jump, start[now])
                .Breakable("fast_rise", t, span, model.Hours).AtMost(0, "ramp_up", t);
            model.Terms(1, above[before]).Terms(-1, above[now]).Term(jump - change, on[now]).Term(change - jump, start[now]).Term(-jump, on[before])
                .Breakable("fast_fall", t, span, model.Hours).AtMost(0, "ramp_down", t);
        }

        // Implied for whole statuses, but tighter for fractional ones: little power just after a start or just before a stop.
        for (int t = 0; t < model.Steps && model.Leniency != Leniency.BreakLimits; t++)
        {
            int now = t + 1, next = t + 2;
            model.Terms(1, above[now]).Term(barred, start[now]);
            if (staysOnTwoSteps && next <= model.Steps && Available[t + 1] == 1)
            {
                model.Term(barred - span, on[now]).Term(barred, start[next]).Term(-barred, on[next]);
            }
            else
            {
                model.Term(-span, on[now]);
            }

            model.AtMost(0, "headroom", t);
        }
    }

    /// <summary>The energy that a step in the wrong status is taken to be as bad as.</summary>
    private double SwitchKwh(FormulationBuilder model) => model.Hours * (PMinKw > 0 ? PMinKw : PMaxKw);
}
