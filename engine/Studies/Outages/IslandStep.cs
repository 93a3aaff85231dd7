using MicrogridEngine.Dispatching;
using MicrogridEngine.Model;
using MicrogridEngine.Sites;

namespace MicrogridEngine.Studies;

/// <summary>
/// What an island's loads and renewables come to in one step, with all its devices on one bus.
/// </summary>
internal struct IslandStep
{
    public double CriticalKw;
    public double CriticalKvar;
    public double RenewableKw;

    /// <summary>The interruptible load, which need not be served but may take a generator's minimum power.</summary>
    public double OptionalKw;
    public double OptionalKvar;

    /// <summary>The range of reactive power of the renewables and the stores.</summary>
    public double LeastKvar;
    public double MostKvar;

    /// <summary>The most reactive power, of either sign, that some of those loads could draw.</summary>
    public double OptionalKvarSize;

    /// <summary>The grid-forming generators that must be on.</summary>
    public int UnitsNeeded;

    /// <summary>Whether nothing supplies power unless a grid-forming generator is on.</summary>
    public bool MayBeDark;

    /// <summary>Whether any critical load has active power, of either sign.</summary>
    public bool HasLoad;

    public static IslandStep[] AllOf(MicrogridCase island)
    {
        var steps = new IslandStep[island.HorizonSteps];
        foreach ((_, UncertainPower power) in island.UncertainDevices())
        {
            for (int step = 0; step < steps.Length; step++)
            {
                steps[step].Add(power, power.PKw[step], power.QKvar[step]);
            }
        }

        double leastKvar = island.Storage.Sum(store => store.QMinKvar),
            mostKvar = island.Storage.Sum(store => store.QMaxKvar);
        for (int step = 0; step < steps.Length; step++)
        {
            steps[step].LeastKvar += leastKvar;
            steps[step].MostKvar += mostKvar;
            steps[step].UnitsNeeded =
                island.MinGridForming == 0 ? 0 : island.MinGridForming - Island.StandingUnits(island, step);
        }

        foreach (int step in Island.StepsNeedingGenerator(island))
        {
            steps[step].MayBeDark = true;
        }

        return steps;
    }

    private void Add(UncertainPower power, double kw, double kvar)
    {
        if (power.IsRenewable)
        {
            RenewableKw += Math.Max(0, kw);
            LeastKvar += Math.Min(0, kvar);
            MostKvar += Math.Max(0, kvar);
        }
        else if (power.IsCurtailable)
        {
            OptionalKw += kw;
            OptionalKvar += kvar;
            OptionalKvarSize += Math.Abs(kvar);
        }
        else
        {
            CriticalKw += kw;
            CriticalKvar += kvar;
            HasLoad |= kw != 0;
        }
    }
}
