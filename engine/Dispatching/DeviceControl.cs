using MicrogridEngine.Checking;

namespace MicrogridEngine.Dispatching;

/// <summary>
/// One device as a control step sees it. The defaults suit a device that draws power, carries no state, is neither
/// measured nor forecast, and keeps to its plan when there is no time to solve.
/// </summary>
internal abstract class DeviceControl(Device device)
{
    // What is known of it.

    /// <summary>
    /// For a device that is used once, the minutes between which that is. Its state belongs to that one use.
    /// </summary>
    public virtual (double From, double To)? Occasion => null;

    /// <summary>
    /// The fields of a measurement that this kind uses, beside <c>available</c>. Others get a warning.
    /// </summary>
    public virtual string[] MeasuredFields => [];

    /// <summary>The power that is not known ahead and must be forecast, if it has one.</summary>
    public virtual UncertainPower? Uncertain => null;

    /// <summary>Whether a dispatch may give it less than it wants, at a penalty.</summary>
    public virtual bool MayGoShort => false;

    /// <summary>For one that may go short, the most that it can feed in, in place of drawing.</summary>
    public virtual double MostFeedKw => 0;

    /// <summary>How many steps of an old plan it needs in order to follow that plan for one step.</summary>
    public virtual int PlanStepsRead => 2;

    /// <summary>Whether its schedule gives what it supplies, rather than what it draws. Its kind sets this.</summary>
    public bool IsSource { get; set; }

    /// <summary>The device with forecasts in place of its <see cref="Uncertain"/> power.</summary>
    public virtual Device WithPower(StepValue pKw, StepValue qKvar) => device;

    /// <summary>The device without the outages, recoveries and arrivals that have not yet happened.</summary>
    public virtual Device WithoutForesight(MicrogridCase window) => device;

    /// <summary>The device while it is measured to be unavailable, or null for a kind that cannot be.</summary>
    public virtual Device? OutOfService() => null;

    // The stages of a control step, in order. Only live control has Reopen, Correct, AsMeasured and Opening.

    /// <summary>
    /// What the device carries into a step that is planned a second time. That is what it carried into the first plan,
    /// unless the set-points of that plan began something that cannot be taken back.
    /// </summary>
    public virtual CarriedState? Reopen(CarriedState? opening, CarriedState? ordered, DeviceMeasurement measured) =>
        opening;

    /// <summary>What the device carries, where a measurement shows that it did not do as it was told.</summary>
    public virtual CarriedState? Correct(
        CarriedState? state,
        DeviceMeasurement measured,
        MicrogridCase window,
        MeasurementNotes notes
    ) => state;

    /// <summary>
    /// The device as it enters a window, given what the last step left. That is null before the first step.
    /// </summary>
    public virtual Device Resume(CarriedState? state, MicrogridCase window) => device;

    /// <summary>The resumed device as it is measured to be.</summary>
    public virtual Device AsMeasured(DeviceMeasurement measured, MicrogridCase window, MeasurementNotes notes) =>
        device;

    /// <summary>The state from which the device would resume just as it now is, measurements included.</summary>
    public virtual CarriedState? Opening(CarriedState? resumedFrom, MicrogridCase window) => resumedFrom;

    /// <summary>The device as the plan is to see it, given what lies past the horizon.</summary>
    public virtual Device Prepare(Prospect prospect) => device;

    /// <summary>The device that the redispatch of one step sees: it keeps what the plan committed it to.</summary>
    public virtual Device Commit(Commitment commitment) => device;

    /// <summary>The on or off status that a redispatch must keep, or null if it has none or may choose.</summary>
    public virtual bool? CommittedStatus(Commitment commitment) => null;

    /// <summary>Whether a soft energy target falls due in this very step.</summary>
    public virtual bool HasTargetNow(Commitment commitment) => false;

    /// <summary>Whether the device can do this now and still keep the rules that span steps.</summary>
    public virtual bool Permits(Commitment commitment, DeviceSchedule proposed) => true;

    /// <summary>
    /// The device against which a realised step is checked and costed, without the terms that only steer plans.
    /// </summary>
    public virtual Device Settle(Commitment commitment, DeviceSchedule realised) => device;

    /// <summary>
    /// What a realised step leaves for the next, if anything, given the checker's report of that step.
    /// </summary>
    public virtual CarriedState? Carry(Commitment commitment, DeviceSchedule realised, CheckReport report) => null;

    // Dispatch without a solver: by a rule, or when there is no time to solve.

    /// <summary>What it does in a step for which no plan knows of it.</summary>
    public virtual DeviceSchedule Unplanned(MicrogridCase step) => Plan.Steady(0);

    /// <summary>
    /// What a rule would have it do. With <paramref name="startsEarly"/>, a job starts as soon as it may.
    /// </summary>
    public virtual DeviceSchedule Wish(MicrogridCase step, bool startsEarly) => Unplanned(step);

    /// <summary>The power that it is to draw in this step, which the rest of the site must cover.</summary>
    public virtual double DrawKw(Commitment commitment) => IsSource ? 0 : commitment.Planned(device).PKw[0];

    /// <summary>The most that it can supply in this step before a rule turns to a generator or to buying.</summary>
    public virtual (double Kw, double Kvar) FreeSupply(Commitment commitment) => default;

    /// <summary>Tells the merit order its least injection, and the bands of power that it can add to that.</summary>
    public virtual void Offer(PowerOffer offer, Commitment commitment) => offer.Kw = -DrawKw(commitment);

    /// <summary>
    /// Its schedule for the step, once the merit order has taken up some of its offer. A kind whose schedule gives more
    /// than power adds that here.
    /// </summary>
    public virtual DeviceSchedule Dispatched(PowerOffer taken, Commitment commitment) =>
        IsSource
            ? new() { PKw = [taken.Kw], QKvar = [taken.Kvar] }
            : new() { PKw = [0 - taken.Kw], QKvar = [0 - taken.Kvar] };

    /// <summary>The most that a dispatch lets an uncertain power be, or null if it is not held back.</summary>
    public double? LimitKw(DeviceSchedule dispatched) =>
        Uncertain?.PKw[0] is > 0 and var possible && dispatched.PKw[0] < possible * (1 - CheckContext.RelativeTolerance)
            ? Math.Max(0, dispatched.PKw[0])
            : null;

    /// <summary>A schedule of availability, which a measured recovery overrides for the present step only.</summary>
    protected static StepValue Recovered(StepValue scheduled, DeviceMeasurement measured, MicrogridCase window) =>
        measured.Available is true && scheduled[0] == 0
            ? Enumerable.Range(0, window.HorizonSteps).Select(step => step == 0 ? 1 : scheduled[step]).ToArray()
            : scheduled;
}
