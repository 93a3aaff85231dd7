using MicrogridEngine.Common;

namespace MicrogridEngine.Model;

/// <summary>
/// The rule that a network's lines form one tree, with the loop or the island named where they do not.
/// </summary>
internal static class TreeRule
{
    public static void Validate(Network network)
    {
        Dictionary<string, List<int>> linesAt = [];
        for (int index = 0; index < network.Lines.Length; index++)
        {
            foreach (string bus in (ReadOnlySpan<string>)[network.Lines[index].From, network.Lines[index].To])
            {
                (linesAt.GetValueOrDefault(bus) ?? (linesAt[bus] = [])).Add(index);
            }
        }

        if (network.Lines.Length == 0)
        {
            return;
        }

        if (!linesAt.ContainsKey(network.Root))
        {
            throw new FieldException(
                "root",
                $"unknown bus {Wording.Quoted(network.Root)}: "
                    + $"no line touches it; the lines join {Wording.List(linesAt.Keys)}"
            );
        }

        Dictionary<string, (string? Bus, int Line)> feed = new() { [network.Root] = (null, -1) };
        Queue<string> frontier = new([network.Root]);
        while (frontier.TryDequeue(out string? bus))
        {
            foreach (int index in linesAt[bus])
            {
                string far = network.Lines[index].From == bus ? network.Lines[index].To : network.Lines[index].From;
                if (index == feed[bus].Line)
                {
                    continue;
                }

                if (!feed.TryAdd(far, (bus, index)))
                {
                    throw new FieldException(
                        "lines",
                        "must form a tree, but there is a loop through the "
                            + $"buses {Wording.List(Loop(bus, far, feed), most: 40)}"
                    );
                }

                frontier.Enqueue(far);
            }
        }

        if (feed.Count < linesAt.Count)
        {
            string[] island = [.. linesAt.Keys.Where(bus => !feed.ContainsKey(bus))];
            throw new FieldException(
                "lines",
                $"must form one tree, but the buses {Wording.List(island)} are an "
                    + $"island, not connected to the root {Wording.Quoted(network.Root)}"
            );
        }
    }

    /// <summary>The buses round the loop that a line between two buses of the tree closes.</summary>
    private static List<string> Loop(string one, string other, Dictionary<string, (string? Bus, int Line)> feed)
    {
        List<string> down = PathFromRoot(one),
            back = PathFromRoot(other);
        int shared = down.Zip(back).TakeWhile(pair => pair.First == pair.Second).Count();
        return [.. down.Skip(shared - 1), .. back.Skip(shared).Reverse()];

        List<string> PathFromRoot(string end)
        {
            List<string> path = [];
            for (string? bus = end; bus is not null; bus = feed[bus].Bus)
            {
                path.Add(bus);
            }

            path.Reverse();
            return path;
        }
    }
}
