using System.Runtime.CompilerServices;

namespace MicrogridEngine.Checking;

/// <summary>The checker's own view of a network: its buses numbered outward from the root, which is 0.</summary>
internal sealed class RootedFeeder
{
    /// <summary>A network is immutable, and is checked against many schedules.</summary>
    private static readonly ConditionalWeakTable<Network, RootedFeeder> Known = [];

    private RootedFeeder(Network network)
    {
        ILookup<string, (string Far, int Line)> neighbours = network
            .Lines.SelectMany(
                (line, index) =>
                    new[] { (Near: line.From, Far: line.To, Line: index), (Near: line.To, Far: line.From, Line: index) }
            )
            .ToLookup(end => end.Near, end => (end.Far, end.Line));
        Buses = [(network.Root, -1, -1)];
        NumberOf = new() { [network.Root] = 0 };
        for (int bus = 0; bus < Buses.Count; bus++)
        {
            foreach ((string far, int line) in neighbours[Buses[bus].Name])
            {
                if (NumberOf.TryAdd(far, Buses.Count))
                {
                    Buses.Add((far, bus, line));
                }
            }
        }
    }

    /// <summary>Each bus, with the bus and the line that feed it. A parent comes before its children.</summary>
    public List<(string Name, int Parent, int Line)> Buses { get; }

    public Dictionary<string, int> NumberOf { get; }

    public static RootedFeeder Of(Network network) => Known.GetValue(network, static known => new RootedFeeder(known));
}
