using MicrogridEngine.Common;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Kinds;

/// <summary>
/// A user's own device, which prices itself. It has rows only once a control step has fixed its power.
/// </summary>
internal sealed class CustomModel(CustomDevice device) : DeviceModel<CustomDevice>(device), IPriced
{
    public override bool IsSupplier => true;

    public override bool HasRows => Device is CommittedDevice;

    public (double DrawKw, double FeedKw) Reach => (Device.MaxDrawKw, Device.MaxSupplyKw);

    public object PricerKey => (typeof(CustomDevice), Device.IsConvex);

    public override void Formulate(FormulationBuilder model, Port port)
    {
        double kw = (Device as CommittedDevice)?.PKw
            ?? throw new InputException(
                $"method: {Wording.Quoted(Device.Name)} is a {Device.GetType().Name}, "
                    + "a custom device that has no rows to write. Only the methods 'devices' and 'auto' can "
                    + "schedule it."
            );
        model.Inject(port, model.Periods.All[0], kw, 0);
    }

    public FleetPricer NewPricer(FleetTerms terms) => new CustomPricer(terms, Device.IsConvex);
}
