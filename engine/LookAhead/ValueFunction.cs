using System.Numerics;
using System.Numerics.Tensors;
using MicrogridEngine.Checking;
using MicrogridEngine.Interop;
using MicrogridEngine.Kinds;

namespace MicrogridEngine.LookAhead;

/// <summary>
/// Stochastic dynamic programming, backwards through the stages of a look-ahead. The state is the pooled store's energy
/// e, the mode m and the net load's state z. With W the expectation of the next stage's V given z,
/// <c>V(z, m, e) = min over m', e' of switch(m, m') + cost(m', net load(z) - power(e, e')) + W(z, m', e')</c>.
/// Nothing is assumed to be convex, since a start cost is not.
/// </summary>
internal sealed class ValueFunction
{
    /// <summary>A multiple of twice every vector width, so that a row of levels is whole pairs of vectors.</summary>
    public const int Levels = 32;

    private readonly int modes;
    private readonly double leastKwh,
        spacingKwh;

    /// <summary>
    /// Solves the programme, and keeps the curves after the first stage and after the horizon's last. Once the
    /// deadline has passed, the stages that are left beyond the horizon are skipped.
    /// </summary>
    public ValueFunction(
        MicrogridCase ahead,
        Storage pool,
        Modes choices,
        NetLoadChain chain,
        Stage[] stages,
        double[] scheduledKw,
        int horizonSteps,
        Deadline deadline
    )
    {
        modes = choices.Count;
        (leastKwh, spacingKwh) = EnergyGrid(pool, ahead);
        int row = modes * Levels;
        float[] expected = new float[chain.States * row],
            values = new float[expected.Length];
        for (int index = 0; index < expected.Length; index++)
        {
            expected[index] = (float)(-pool.EndValuePerKwh * spacingKwh * (index % Levels));
        }

        for (int index = stages.Length - 1; ; index--)
        {
            Stage stage = stages[index];
            if (stage.End > horizonSteps && deadline.HasPassed)
            {
                continue;
            }

            double hours = stage.Steps * ahead.StepHours;
            if (stage.End == horizonSteps)
            {
                AtHorizon = Averaged(expected, chain.Chances[index]);
            }

            ChargeForLimits(expected, pool, stage, ahead.Penalties.Interruptible);
            if (index == 0)
            {
                AfterFirstStep = Averaged(expected, chain.Chances[0]);
                return;
            }

            ResidualCost[] costs = choices.CostsIn(stage);
            StoreMoves moves = new(pool, hours, spacingKwh);
            for (int state = 0; state < chain.States; state++)
            {
                Span<float> own = values.AsSpan(state * row, row);
                double netKw = chain.LevelsKw[index][state] + stage.Mean(scheduledKw.AsSpan());
                for (int mode = 0; mode < modes; mode++)
                {
                    if (mode == 0 || costs[mode] != costs[mode - 1])
                    {
                        moves.Price(costs[mode], netKw);
                    }

                    moves.Minimise(
                        expected.AsSpan((state * row) + (mode * Levels), Levels),
                        own.Slice(mode * Levels, Levels)
                    );
                }

                Switch(own, choices.Switches);
            }

            Leak(values, new StorePhysics(pool, hours).Kept);
            Expect(values, chain.Moves[index], expected, chain.States);
        }
    }

    /// <summary>By mode.</summary>
    public EnergyCurve[] AfterFirstStep { get; } = [];

    /// <summary>By mode.</summary>
    public EnergyCurve[] AtHorizon { get; } = [];

    /// <summary>The levels span only what the store can reach, so an ample capacity costs no precision.</summary>
    private static (double LeastKwh, double SpacingKwh) EnergyGrid(Storage pool, MicrogridCase ahead)
    {
        StorePhysics whole = new(pool, ahead.HorizonSteps * ahead.StepHours);
        double floor = pool.EMinKwh.IsConstant ? pool.EMinKwh[0] : pool.EMinKwh.Entries.Min();
        double least = Math.Min(pool.EInitialKwh, Math.Max(floor, whole.EnergyAfter(pool.DischargeKw)));
        double most = Math.Max(
            pool.EInitialKwh,
            Math.Min(DeviceSize.Peak(pool.EMaxKwh), pool.EInitialKwh + whole.EnergyChange(-pool.ChargeKw))
        );
        return (least, most > least ? (most - least) / (Levels - 1) : 1);
    }

    private static void Switch(Span<float> values, ModeSwitch[] switches)
    {
        foreach ((int from, int to, double cost) in switches)
        {
            for (int level = 0; level < Levels; level += Vector<float>.Count)
            {
                Span<float> staying = values[((from * Levels) + level)..];
                Vector<float> moving =
                    new Vector<float>(values[((to * Levels) + level)..]) + new Vector<float>((float)cost);
                Vector.MinNative(new(staying), moving).CopyTo(staying);
            }
        }
    }

    private static void Expect(float[] values, double[] chances, float[] expected, int states)
    {
        int row = values.Length / states;
        Array.Clear(expected);
        for (int state = 0; state < states; state++)
        {
            // Only differences within a state matter, and single precision would lose them beside a large constant.
            Span<float> own = values.AsSpan(state * row, row);
            TensorPrimitives.Subtract(own, own[Levels - 1], own);
            for (int before = 0; before < states; before++)
            {
                Span<float> sum = expected.AsSpan(before * row, row);
                TensorPrimitives.MultiplyAdd(own, (float)chances[(before * states) + state], sum, sum);
            }
        }
    }

    /// <summary>
    /// Energy outside a limit that changes through the look-ahead pays the penalty of a soft target in each step.
    /// </summary>
    private void ChargeForLimits(float[] expected, Storage pool, Stage stage, double perKwh)
    {
        (double floor, double ceiling) = (pool.EMinKwh[stage.End - 1], pool.EMaxKwh[stage.End - 1]);
        for (int level = 0; level < Levels; level++)
        {
            double kwh = leastKwh + (level * spacingKwh),
                outside = Math.Max(floor - kwh, kwh - ceiling);
            for (int index = level; outside > 1e-9 * spacingKwh && index < expected.Length; index += Levels)
            {
                expected[index] += (float)(perKwh * stage.Steps * outside);
            }
        }
    }

    /// <summary>Self-discharge makes each level worth what the level that it sinks to is.</summary>
    private void Leak(float[] values, double kept)
    {
        for (int first = 0; kept < 1 && first < values.Length; first += Levels)
        {
            EnergyCurve curve = new(leastKwh, spacingKwh, values[first..(first + Levels)]);
            for (int level = 0; level < Levels; level++)
            {
                values[first + level] = (float)curve.CostAt(kept * curve.KwhAt(level));
            }
        }
    }

    private EnergyCurve[] Averaged(float[] expected, double[] chances) =>
        [
            .. Enumerable
                .Range(0, modes)
                .Select(mode =>
                {
                    float[] costs = new float[Levels];
                    for (int state = 0; state < chances.Length; state++)
                    {
                        TensorPrimitives.MultiplyAdd(
                            expected.AsSpan(((state * modes) + mode) * Levels, Levels),
                            (float)chances[state],
                            costs,
                            costs
                        );
                    }

                    return new EnergyCurve(leastKwh, spacingKwh, costs);
                }),
        ];
}
