namespace MicrogridEngine.Python;

internal sealed class PythonForecaster(Callback python) : IForecaster
{
    public IReadOnlyList<double[]> Forecast(ForecastRequest request)
    {
        Message answer = python(Message.Of(question =>
        {
            question.Json.WriteString("function", "forecaster");
            question.Json.WriteString("start", request.Start?.ToString());
            question.Json.WriteNumber("step_minutes", request.StepMinutes);
            question.Json.WriteNumber("steps", request.Steps);
            question.Objects("series", request.Series, series =>
            {
                question.Json.WriteString("name", series.Name);
                question.Json.WriteBoolean("is_renewable", series.IsRenewable);
                question.Array("past", series.Past.Span);
            });
        }));
        return [.. answer.Root.GetProperty("forecasts").EnumerateArray().Select(forecast => answer.Array(forecast).ToArray())];
    }
}
