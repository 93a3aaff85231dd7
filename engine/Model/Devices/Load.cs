using MicrogridEngine.Common;
using MicrogridEngine.Fields;
using MicrogridEngine.Model;
using static MicrogridEngine.Fields.FieldType;
using static MicrogridEngine.Model.CaseFieldType;

namespace MicrogridEngine;

/// <summary>A demand for power.</summary>
public sealed partial record Load : Device, IOnCarrier, IGivenPower
{
    /// <summary>The power wanted. Only a critical load's may be negative.</summary>
    public required StepValue PKw { get; init; }

    /// <summary>The reactive power wanted.</summary>
    public StepValue QKvar { get; init; }

    /// <summary>Whether it may be shed.</summary>
    public LoadKind Kind { get; init; }

    /// <summary>The price of shedding an interruptible load; by default the case's.</summary>
    public double? PenaltyPerKwh { get; init; }

    /// <summary>
    /// Whether an interruptible load's reactive power may be shed at no cost, rather than in proportion.
    /// </summary>
    public bool ShedReactiveFreely { get; init; }

    /// <summary>The form of its energy, such as heat or gas. By default it is electricity.</summary>
    public string Carrier
    {
        get => CarrierName;
        init => CarrierName = value;
    }

    private static ChoiceType<LoadKind> Kinds =>
        new(("critical", LoadKind.Critical), ("interruptible", LoadKind.Interruptible));

    internal static FieldTable<Load> Fields { get; } =
        CarrierFields(new Load { Name = "", PKw = 0 })
            .Required(
                "p_kw",
                Value,
                l => l.PKw,
                (l, v) => l with { PKw = v },
                "The power wanted. Only a critical load's may be negative."
            )
            .Optional("q_kvar", Value, l => l.QKvar, (l, v) => l with { QKvar = v }, "The reactive power wanted.")
            .Optional(
                "kind",
                Kinds,
                l => l.Kind,
                (l, v) => l with { Kind = v },
                "Whether it is served in full, or may be shed at a penalty."
            )
            .Optional(
                "penalty_per_kwh",
                NotNegative.OrNone(),
                l => l.PenaltyPerKwh,
                (l, v) => l with { PenaltyPerKwh = v },
                "The price of shedding an interruptible load; by default the case's."
            )
            .Optional(
                "shed_reactive_freely",
                Flag,
                l => l.ShedReactiveFreely,
                (l, v) => l with { ShedReactiveFreely = v },
                "Whether reactive power may be shed at no cost, rather than in proportion."
            );

    string? IOnCarrier.ReactiveField => QKvar != 0 ? "q_kvar" : null;

    internal override bool MaySupply(string carrier) => PKw.IsConstant && PKw[0] < 0;

    internal override Device MapValues(ValueMap map) =>
        this with
        {
            PKw = map("p_kw", PKw),
            QKvar = map("q_kvar", QKvar),
        };

    internal override void ValidateSteps(int steps)
    {
        for (int step = 0; Kind == LoadKind.Interruptible && step < steps; step++)
        {
            if (PKw[step] < 0)
            {
                throw new FieldException(
                    "p_kw",
                    $"must not be negative for an interruptible load, but is {Wording.Number(PKw[step])}"
                )
                {
                    Step = step,
                };
            }
        }
    }
}

/// <summary>Whether a load may be shed.</summary>
public enum LoadKind
{
    /// <summary>Served in full, except in an emergency.</summary>
    Critical,

    /// <summary>Shed in part or in full, at a penalty.</summary>
    Interruptible,
}
