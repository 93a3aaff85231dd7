using System.Text.Json.Nodes;

namespace MicrogridEngine.Python;

internal sealed class PythonForecaster(Callback python) : IForecaster
{
    public IReadOnlyList<double[]> Forecast(ForecastRequest request)
    {
        Message answer = python(
            Message.Of(numbers =>
                new()
                {
                    ["function"] = "forecaster",
                    ["start"] = request.Start?.ToString(),
                    ["step_minutes"] = request.StepMinutes,
                    ["steps"] = request.Steps,
                    ["series"] = request.Series.ToJsonArray(series => new JsonObject
                    {
                        ["name"] = series.Name,
                        ["is_renewable"] = series.IsRenewable,
                        ["past"] = numbers.Add(series.Past.Span),
                    }),
                }
            )
        );
        return
        [
            .. answer
                .Root.GetProperty("forecasts")
                .EnumerateArray()
                .Select(forecast => answer.Array(forecast).ToArray()),
        ];
    }
}
