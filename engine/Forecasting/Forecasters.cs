using MicrogridEngine.Common;

namespace MicrogridEngine.Forecasting;

/// <summary>The forecasters by name, and the guard through which every one is called.</summary>
internal static class Forecasters
{
    public const string Var = "var";
    public const string Persistence = "persistence";

    /// <summary>Not a forecaster: a simulation plans on what will really happen.</summary>
    public const string Perfect = "perfect";

    /// <summary>Holds the last value of each series.</summary>
    public static IForecaster LastValue { get; } = new LastValueForecaster();

    /// <summary>A new forecaster for one run, whose histories hold up to so many steps.</summary>
    public static IForecaster Create(string name, int historySteps, Workers workers) =>
        name == Var ? new VarForecaster(historySteps, workers) : LastValue;

    public static void RequireAmong(string name, params string[] known)
    {
        if (!known.Contains(name))
        {
            throw new InputException(
                $"forecast: {Wording.Quoted(name)} is not available. Choose one of {Wording.List(known)}."
            );
        }
    }

    /// <summary>
    /// Calls a forecaster, and makes sure that its answer has the right shape and holds only usable numbers.
    /// </summary>
    public static double[][] Checked(IForecaster forecaster, ForecastRequest request)
    {
        IReadOnlyList<double[]>? answer = request.Series.Count == 0 ? [] : forecaster.Forecast(request);
        if (answer?.Count != request.Series.Count || answer.Any(values => values?.Length != request.Steps))
        {
            throw new InputException(
                $"forecaster: must return {request.Series.Count} series of "
                    + $"{Wording.Count(request.Steps, "value")} each."
            );
        }

        return
        [
            .. request.Series.Select(
                (series, index) =>
                    Array.ConvertAll(answer[index], value =>
                        Math.Abs(value) <= Sizes.LargestNumber ? value : series.Past.Span[^1]
                    )
            ),
        ];
    }

    /// <summary>The same value in every step.</summary>
    public static double[] Held(double value, int steps) => [.. Enumerable.Repeat(value, steps)];

    private sealed class LastValueForecaster : IForecaster
    {
        public IReadOnlyList<double[]> Forecast(ForecastRequest request) =>
            [.. request.Series.Select(series => Held(series.Past.Span[^1], request.Steps))];
    }
}
