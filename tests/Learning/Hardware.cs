namespace MicrogridEngine.Tests;

/// <summary>
/// What a machine may lack. A test that needs it is skipped, unless MICROGRID_REQUIRE lists it, as CI does.
/// </summary>
internal static class Hardware
{
    public static void Need(string accelerator)
    {
        try
        {
            AcceleratorTable.Require(accelerator);
        }
        catch (InputException absent)
        {
            Lacks(accelerator, absent.Message);
        }
    }

    public static void Lacks(string name, string cause)
    {
        if (Environment.GetEnvironmentVariable("MICROGRID_REQUIRE")?.Split(',').Contains(name) is true)
        {
            Assert.Fail(cause);
        }

        Assert.Ignore(cause);
    }
}
