using System.Collections.Immutable;
using System.Globalization;

namespace MicrogridEngine.Native;

/// <summary>Options set by the command line's names. Their ranges are checked where they are used.</summary>
internal sealed class EditableOptions
{
    private SolveOptions current = new();

    public SolveOptions Current => current;

    public void Set(string name, string value)
    {
        ImmutableInterlocked.Update(ref current, options => name switch
            {
                "method" => options with { Method = value },
                "gap" => options with { Gap = As<double>("a number") },
                "time-limit" => options with { TimeLimitSeconds = As<double>("a number") },
                "threads" => options with { Threads = As<int>("a whole number") },
                "solver" => options with { Solver = value },
                "solver-path" => options with { SolverPath = value },
                "accelerator" => options with { Accelerator = value },
                "seed" => options with { Seed = As<int>("a whole number") },
                "start" => options with { Start = Timestamp.Parse(value) },
                "root-only" => options with { RootOnly = As<bool>("true or false") },
                "emergency" => options with { Emergency = As<bool>("true or false") },
                "prices" => options with { Prices = As<bool>("true or false") },
                "ac-safe" => options with { AcSafe = As<bool>("true or false") },
                _ => throw new InputException($"name: there is no option '{name}'."),
            });

        // A decimal comma would be read as a thousands mark.
        T As<T>(string expected)
            where T : IParsable<T> =>
            !value.Contains(',', StringComparison.Ordinal)
            && T.TryParse(value, CultureInfo.InvariantCulture, out T? parsed)
                ? parsed
                : throw new InputException($"{name}: must be {expected}, but is '{value}'.");
    }
}
