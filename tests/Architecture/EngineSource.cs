using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace MicrogridEngine.Tests.Architecture;

/// <summary>
/// The engine's source as the compiler reads it. Dependencies are taken from here and not from the built assembly,
/// because an assembly no longer says which file declared each member of a partial type.
/// </summary>
internal sealed class EngineSource
{
    /// <summary>The folders of the engine. Each may use only those before it.</summary>
    public static readonly string[] Layers =
    [
        "Common",
        "Fields",
        "Tables",
        "Series",
        "Model",
        "Checking",
        "Numerics",
        "Modelling",
        "Dispatching",
        "Kinds",
        "Sites",
        "Learning",
        "Methods",
        "Research",
        "Solving",
        "Files",
        "Forecasting",
        "LookAhead",
        "Operation",
        "Studies",
        "Examples",
        "Api",
    ];

    private const string ImplicitUsings =
        "global using System; global using System.Collections.Generic; global using System.IO;"
        + "global using System.Linq; global using System.Threading; global using System.Threading.Tasks;";

    public EngineSource(string folder, IEnumerable<string> assemblies)
    {
        CSharpParseOptions options = new(LanguageVersion.Latest);
        Files =
        [
            .. Directory
                .GetFiles(folder, "*.cs", SearchOption.AllDirectories)
                .Order(StringComparer.Ordinal)
                .Select(path =>
                    CSharpSyntaxTree.ParseText(
                        File.ReadAllText(path),
                        options,
                        Path.GetRelativePath(folder, path).Replace('\\', '/')
                    )
                ),
        ];
        Compilation = CSharpCompilation.Create(
            "MicrogridEngine",
            Files.Append(CSharpSyntaxTree.ParseText(ImplicitUsings, options)),
            assemblies
                .Where(path => Path.GetFileName(path) != "MicrogridEngine.dll")
                .Select(path => MetadataReference.CreateFromFile(path)),
            new(
                OutputKind.DynamicallyLinkedLibrary,
                allowUnsafe: true,
                nullableContextOptions: NullableContextOptions.Disable
            )
        );
    }

    public SyntaxTree[] Files { get; }

    public CSharpCompilation Compilation { get; }

    /// <summary>Every place where a file names a type or a member that the engine declares.</summary>
    public Use[] Uses => field ??= [.. Files.AsParallel().AsOrdered().SelectMany(UsesIn)];

    /// <summary>A file's place in <see cref="Layers"/>, or -1 if its folder is not a layer.</summary>
    public static int LayerOf(string path) => Array.IndexOf(Layers, path.Split('/')[0]);

    private IEnumerable<Use> UsesIn(SyntaxTree file)
    {
        SemanticModel meanings = Compilation.GetSemanticModel(file);
        return file.GetRoot()
            .DescendantNodes()
            .Where(node => node is SimpleNameSyntax or ImplicitObjectCreationExpressionSyntax)
            .Select(node => meanings.GetSymbolInfo(node).Symbol?.OriginalDefinition)
            .Select(symbol =>
                symbol is IMethodSymbol { MethodKind: MethodKind.Constructor } ? symbol.ContainingType : symbol
            )
            .OfType<ISymbol>()
            .Where(symbol => symbol is not INamespaceSymbol && symbol.Locations.Any(place => place.IsInSource))
            .Distinct(SymbolEqualityComparer.Default)
            // A partial type belongs to the first layer that declares a part of it.
            .Select(symbol => new Use(
                file.FilePath,
                symbol!,
                symbol!.Locations.Select(place => place.SourceTree!.FilePath).MinBy(LayerOf)!
            ));
    }

    /// <summary>The file <c>From</c> names a symbol that the file <c>To</c> declares.</summary>
    internal sealed record Use(string From, ISymbol Symbol, string To)
    {
        public override string ToString() => $"{From} uses {Symbol.Name} of {To}";
    }
}
