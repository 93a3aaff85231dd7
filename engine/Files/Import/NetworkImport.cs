using System.Collections.Immutable;
using MicrogridEngine.Common;
using MicrogridEngine.Files;
using MicrogridEngine.Sites;

namespace MicrogridEngine;

/// <summary>
/// A feeder from another tool's file, as a case with its loads and a market grid of price 0 and ample limits.
/// </summary>
public sealed class NetworkImport
{
    private NetworkImport(MicrogridCase site, ImmutableArray<string> warnings) => (Case, Warnings) = (site, warnings);

    /// <summary>The case, which has one step of an hour.</summary>
    public MicrogridCase Case { get; }

    /// <summary>What the file has that the case does not, in sentences.</summary>
    public ImmutableArray<string> Warnings { get; }

    /// <summary>Reads a MATPOWER <c>.m</c> file or a pandapower JSON file.</summary>
    /// <param name="path">The file.</param>
    /// <param name="root">
    /// The number of the bus that is to be the root; by default the file's one link to the grid.
    /// </param>
    /// <exception cref="InputException">
    /// The file cannot be read, is meshed, or has several feeders and no root is given.
    /// </exception>
    public static NetworkImport Load(string path, string? root = null)
    {
        try
        {
            SourceNetwork source = IsJson(path)
                ? JsonInput.Load(path, PandapowerFile.Read)
                : MatpowerFile.Read(TextEncoding.Decode(InputFile.ReadAll(path, Sizes.LargestMatpowerBytes).Span));
            BusFusion.Apply(source, root);
            MicrogridCase site = new FeederConversion(source).ToCase(Path.GetFileNameWithoutExtension(path), root);
            CaseFields.Table.Validate(site);
            return new(site, [.. source.Describe()]);
        }
        catch (FieldException fault)
        {
            throw fault.InFile(path);
        }
    }

    private static bool IsJson(string path) =>
        Path.GetExtension(path).ToUpperInvariant() switch
        {
            ".JSON" => true,
            ".M" => false,
            _ => throw new FieldException(
                "only MATPOWER files ending in .m and pandapower files ending in .json can be imported"
            ),
        };
}
