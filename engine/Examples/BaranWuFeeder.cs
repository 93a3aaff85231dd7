using System.Collections.Immutable;
using System.Globalization;

namespace MicrogridEngine.Examples;

/// <summary>
/// The 33-bus feeder of M. E. Baran and F. F. Wu, "Network reconfiguration in distribution systems for loss reduction
/// and load balancing", IEEE Transactions on Power Delivery 4(2), 1989, with its tie lines open.
/// </summary>
internal static class BaranWuFeeder
{
    public const double BaseKv = 12.66;

    /// <summary>In order of the receiving bus, so that any first few are a feeder too.</summary>
    public static ImmutableArray<Branch> Branches { get; } =
    [
        new(1, 2, 0.0922, 0.047, 100, 60),
        new(2, 3, 0.493, 0.2511, 90, 40),
        new(3, 4, 0.366, 0.1864, 120, 80),
        new(4, 5, 0.3811, 0.1941, 60, 30),
        new(5, 6, 0.819, 0.707, 60, 20),
        new(6, 7, 0.1872, 0.6188, 200, 100),
        new(7, 8, 0.7114, 0.2351, 200, 100),
        new(8, 9, 1.03, 0.74, 60, 20),
        new(9, 10, 1.044, 0.74, 60, 20),
        new(10, 11, 0.1966, 0.065, 45, 30),
        new(11, 12, 0.3744, 0.1238, 60, 35),
        new(12, 13, 1.468, 1.155, 60, 35),
        new(13, 14, 0.5416, 0.7129, 120, 80),
        new(14, 15, 0.591, 0.526, 60, 10),
        new(15, 16, 0.7463, 0.545, 60, 20),
        new(16, 17, 1.289, 1.721, 60, 20),
        new(17, 18, 0.732, 0.574, 90, 40),
        new(2, 19, 0.164, 0.1565, 90, 40),
        new(19, 20, 1.5042, 1.3554, 90, 40),
        new(20, 21, 0.4095, 0.4784, 90, 40),
        new(21, 22, 0.7089, 0.9373, 90, 40),
        new(3, 23, 0.4512, 0.3083, 90, 50),
        new(23, 24, 0.898, 0.7091, 420, 200),
        new(24, 25, 0.896, 0.7011, 420, 200),
        new(6, 26, 0.203, 0.1034, 60, 25),
        new(26, 27, 0.2842, 0.1447, 60, 25),
        new(27, 28, 1.059, 0.9337, 60, 20),
        new(28, 29, 0.8042, 0.7006, 120, 70),
        new(29, 30, 0.5075, 0.2585, 200, 600),
        new(30, 31, 0.9744, 0.963, 150, 70),
        new(31, 32, 0.3105, 0.3619, 210, 100),
        new(32, 33, 0.341, 0.5302, 60, 40),
    ];

    /// <summary>Its first buses as a network, with every line longer by a factor.</summary>
    public static Network First(int buses, double impedanceFactor, double voltageBand) =>
        new()
        {
            BaseKv = BaseKv,
            Root = BusName(1),
            VMinPu = 1 - voltageBand,
            VMaxPu = 1 + voltageBand,
            Lines =
            [
                .. Branches
                    .Take(buses - 1)
                    .Select(branch => new Line
                    {
                        From = BusName(branch.From),
                        To = BusName(branch.To),
                        ROhm = Math.Round(branch.ROhm * impedanceFactor, 8),
                        XOhm = Math.Round(branch.XOhm * impedanceFactor, 8),
                    }),
            ],
        };

    public static string BusName(int bus) => bus.ToString(CultureInfo.InvariantCulture);

    /// <summary>A line, and the nominal load at its receiving bus.</summary>
    public readonly record struct Branch(int From, int To, double ROhm, double XOhm, double LoadKw, double LoadKvar);
}
