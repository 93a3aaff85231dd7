using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace MicrogridEngine.Tests.Architecture;

/// <summary>Holds the engine to the shape that docs/architecture.md describes.</summary>
public sealed class LayerTests
{
    private static readonly EngineSource Source = new(
        Path.Combine(Repository.Root, "engine"),
        ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
    );

    [Test]
    public void Every_folder_is_a_layer() =>
        Assert.That(
            Source.Files.Select(file => file.FilePath.Split('/')[0]).Distinct(),
            Is.EquivalentTo(EngineSource.Layers)
        );

    [Test]
    public void No_layer_uses_a_later_one()
    {
        ILookup<int, EngineSource.Use> byDirection = Source.Uses.ToLookup(use =>
            Math.Sign(EngineSource.LayerOf(use.To) - EngineSource.LayerOf(use.From))
        );

        Assert.That(byDirection[1], Is.Empty);
        Assert.That(byDirection[-1].Count(), Is.GreaterThan(1000), "the source's names were not resolved");
    }

    [Test]
    public void No_kind_uses_another_kinds_folder() =>
        Assert.That(
            Source.Uses.Where(use =>
                KindFolder(use.From) is { } own && KindFolder(use.To) is { } other && own != other
            ),
            Is.Empty
        );

    [Test]
    public void No_pass_over_a_case_lists_the_kinds_by_hand()
    {
        HashSet<string> records =
        [
            .. Registry.All.Select(kind => kind.GetType().BaseType!.GenericTypeArguments[0].Name),
        ];
        IEnumerable<string> listing = Source
            .Uses.Select(use => (use.From, Record: RecordNamedBy(use.Symbol)))
            .Where(use => records.Contains(use.Record) && !use.From.StartsWith("Examples/", StringComparison.Ordinal))
            .Distinct()
            .GroupBy(use => use.From)
            .Where(file => file.Count() > 3)
            .Select(file => file.Key);

        // The coarse case is a site of its own making, as an example is, and leaves no kind out.
        Assert.That(listing, Is.EqualTo(new[] { "Model/MicrogridCase.cs", "Solving/EndValues/CoarseCase.cs" }));

        static string RecordNamedBy(ISymbol symbol) =>
            symbol
                is IPropertySymbol
                {
                    ContainingType.Name: nameof(MicrogridCase),
                    Type: INamedTypeSymbol { TypeArguments: [var listed] }
                }
                ? listed.Name
            : symbol is INamedTypeSymbol ? symbol.Name
            : "";
    }

    [Test]
    public void At_most_six_files_beside_its_own_mention_the_thermal_load() =>
        Assert.That(
            Source
                .Files.Where(file => !file.FilePath.Contains("Thermal", StringComparison.Ordinal))
                .Select(file => file.ToString())
                .Count(text =>
                    text.Contains("thermal", StringComparison.OrdinalIgnoreCase)
                    || text.Contains("TemperatureC", StringComparison.Ordinal)
                ),
            Is.InRange(1, 6)
        );

    [Test]
    public void No_two_types_share_a_name() =>
        Assert.That(
            Source
                .Files.SelectMany(file =>
                    file.GetRoot()
                        .DescendantNodes()
                        .OfType<BaseTypeDeclarationSyntax>()
                        .Where(type => type.Parent is BaseNamespaceDeclarationSyntax)
                        .Select(type =>
                            Microsoft.CodeAnalysis.CSharp.CSharpExtensions.GetDeclaredSymbol(
                                Source.Compilation.GetSemanticModel(file),
                                type
                            )!
                        )
                )
                .Distinct<INamedTypeSymbol>(SymbolEqualityComparer.Default)
                .GroupBy(type => type.MetadataName)
                .Where(types => types.Count() > 1)
                .Select(types => types.Key),
            Is.Empty
        );

    private static string? KindFolder(string path) => path.Split('/') is ["Kinds", var folder, _] ? folder : null;
}
