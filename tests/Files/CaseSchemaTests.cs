using System.Text.Json;
using Json.Schema;

namespace MicrogridEngine.Tests;

internal sealed class CaseSchemaTests
{
    private static readonly JsonSchema Schema = JsonSchema.FromText(CaseSchema.ToJson());

    [Test]
    public void The_published_schema_is_current()
    {
        string published = RepositoryFile("schema/case.schema.json");
        string current = Path.Combine(TestContext.CurrentContext.WorkDirectory, "case.schema.json");
        File.WriteAllText(current, CaseSchema.ToJson());

        Assert.That(File.ReadAllText(published), Is.EqualTo(CaseSchema.ToJson()), $"Copy {current} over {published}.");
    }

    [Test]
    public void The_documentation_names_every_field()
    {
        string page = string.Concat(
            ((string[])["cases", "series", "device-tables", "sizing", "tariffs"]).Select(name =>
                File.ReadAllText(RepositoryFile($"docs/{name}.md"))
            )
        );
        using JsonDocument schema = JsonDocument.Parse(CaseSchema.ToJson());

        Assert.That(FieldNames(schema.RootElement), Does.Contain("step_minutes").And.Contain("p_max_kw"));
        Assert.That(
            FieldNames(schema.RootElement).Where(name => !page.Contains($"`{name}`", StringComparison.Ordinal)),
            Is.Empty
        );
    }

    [Test]
    public void Valid_cases_pass()
    {
        Assert.That(Passes(CaseText.Complete));
        Assert.That(
            Passes(CaseText.With("'grid': {'schedule_kw': [1, 2, 3]}, 'network': null, 'series_files': ['a.csv']"))
        );
    }

    [TestCase("'format': 2")]
    [TestCase("'load': []")]
    [TestCase("'loads': [{'name': 'l'}]")]
    [TestCase("'loads': [{'name': 'l', 'p_kw': 'high'}]")]
    [TestCase("'loads': [{'name': 'l', 'p_kw': {'scale': 2}}]")]
    [TestCase("'loads': [{'name': 'l', 'p_kw': 1, 'kind': 'flexible'}]")]
    [TestCase("'penalties': {'renewable_per_kwh': -1}")]
    [TestCase("'grid': {'import_price': 1}")]
    [TestCase("'grid': {'import_price': 1, 'import_limit_kw': 1, 'schedule_kw': 1}")]
    [TestCase(
        "'storage': [{'name': 'b', 'charge_kw': 1, 'discharge_kw': 1, 'e_initial_kwh': 0, 'e_max_kwh': 1, "
            + "'charge_efficiency': 0}]"
    )]
    public void The_schema_and_the_reader_both_refuse(string fields)
    {
        Assert.That(Passes(CaseText.With(fields)), Is.False);
        Assert.That(() => CaseText.Parse(fields), Throws.TypeOf<InputException>());
    }

    private static bool Passes(string json)
    {
        using JsonDocument document = JsonDocument.Parse(json);
        return Schema.Evaluate(document.RootElement).IsValid;
    }

    private static IEnumerable<string> FieldNames(JsonElement schema) =>
        schema.ValueKind switch
        {
            JsonValueKind.Array => schema.EnumerateArray().SelectMany(FieldNames),
            JsonValueKind.Object => schema
                .EnumerateObject()
                .SelectMany(part =>
                    FieldNames(part.Value)
                        .Concat(
                            part.Name == "properties" ? part.Value.EnumerateObject().Select(field => field.Name) : []
                        )
                ),
            _ => [],
        };

    private static string RepositoryFile(string path)
    {
        DirectoryInfo folder = new(TestContext.CurrentContext.TestDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "MicrogridEngine.sln")))
        {
            folder = folder.Parent
                ?? throw new InvalidOperationException("The tests are not running inside the repository.");
        }

        return Path.Combine(folder.FullName, path);
    }
}
