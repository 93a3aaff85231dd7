using System.Diagnostics.CodeAnalysis;
using MicrogridEngine.Model;

namespace MicrogridEngine;

public sealed partial record Storage : ISizable
{
    /// <summary>A store of a given size.</summary>
    public Storage() { }

    /// <summary>A store whose size is to be chosen.</summary>
    [SetsRequiredMembers]
    public Storage(string name, SizeChoice size) => (Name, Size) = (name, size);

    /// <summary>What may be built, in place of its limits on power and energy and its initial energy.</summary>
    public SizeChoice? Size { get; init; }

    bool ISizable.HoldsEnergy => true;

    SizeChoice ISizable.Allowed => Size! with { Kwh = Size.Kwh with { Min = Math.Max(Size.Kwh.Min, MostBackupKwh) } };

    private double MostBackupKwh => BackupKwh.IsConstant ? BackupKwh[0] : BackupKwh.Entries.Max();

    Device ISizable.Built(BuiltSize size)
    {
        double kwh = size.Kwh!.Value;
        return this with
        {
            Size = null,
            ChargeKw = size.Kw,
            DischargeKw = size.Kw,
            EMinKwh = Size!.MinShare * kwh,
            EMaxKwh = kwh,
            EInitialKwh = size.InitialShare * kwh,
            EFinalKwh = size.EndsAsItBegan ? size.InitialShare * kwh : 0,
            BackupKwh = kwh > 0 && size.BackupShare == 0 ? BackupKwh : size.BackupShare * kwh,
            FloorWithoutBackupKwh = null,
        };
    }

    Device ISizable.Spanning(SizeChoice range) =>
        this with
        {
            Size = range,
            ChargeKw = range.Kw.Max!.Value,
            DischargeKw = range.Kw.Max.Value,
            EMaxKwh = range.Kwh.Max!.Value,
        };

    private void ValidateSize() =>
        SizeChoice.RequireLeftOut(
            Size,
            ("charge_kw", ChargeKw),
            ("charge_curve", ChargeCurve.Length),
            ("discharge_kw", DischargeKw),
            ("e_initial_kwh", EInitialKwh),
            ("e_min_kwh", EMinKwh),
            ("e_max_kwh", EMaxKwh),
            ("e_final_kwh", EFinalKwh)
        );
}
