namespace MicrogridEngine.Numerics;

/// <summary>
/// The least of many <see cref="Piecewise"/> functions. They are merged in pairs, then pairs of pairs, as in a merge
/// sort, so that no long function is walked once for each short one.
/// </summary>
internal sealed class LowerEnvelope
{
    // Level k holds the envelope of 2^k functions if that bit of the count is set.
    private readonly Piecewise[] levels = [.. Enumerable.Range(0, 32).Select(_ => new Piecewise())];
    private Piecewise next = new();
    private Piecewise spare = new();
    private int count;

    /// <summary>Adds <c>min over d of move(d) + after(x + d)</c>, for x within limits.</summary>
    public void AddConvolution(ReadOnlySpan<Piecewise.Segment> after, ConvexMove move, double least, double most)
    {
        while (!after.IsEmpty && after[0].Left - move.Most < most)
        {
            int length = Piecewise.ConvexRun(after);
            if (after[length - 1].Right - move.Least > least)
            {
                next.SetToConvolution(after[..length], move, least, most);
                int level = 0;
                for (; IsHeld(level); level++)
                {
                    Absorb(level);
                }

                (levels[level], next, count) = (next, levels[level], count + 1);
            }

            after = after[length..];
        }
    }

    /// <summary>Gives the envelope of what was added, and begins again.</summary>
    public void Take(ref Piecewise result)
    {
        next.Clear();
        for (int level = 0; count >> level != 0; level++)
        {
            if (IsHeld(level))
            {
                Absorb(level);
            }
        }

        (result, next, count) = (next, result, 0);
    }

    private bool IsHeld(int level) => ((count >> level) & 1) == 1;

    private void Absorb(int level)
    {
        if (next.Count == 0)
        {
            (next, levels[level]) = (levels[level], next);
            return;
        }

        spare.SetToLesser(levels[level].Segments, next.Segments);
        (next, spare) = (spare, next);
    }
}
