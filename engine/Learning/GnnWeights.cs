using System.Collections.Concurrent;
using System.Globalization;
using MicrogridEngine.Common;

namespace MicrogridEngine.Learning;

/// <summary>
/// A network's weights, checked against its layout. They are never changed, so threads may share them.
/// </summary>
internal sealed class GnnWeights
{
    public const string Format = "1";

    /// <summary>
    /// Names how features and labels are scaled. Weights trained under another scaling would predict nonsense.
    /// </summary>
    public const string Scaling = "unit-features,asinh-dual-step,gap-share";

    private const int MostWidth = 1024,
        MostRounds = 16;

    private static readonly ConcurrentDictionary<GnnArchitecture, GnnWeights> ShippedWeights = new();

    private readonly Dictionary<string, float[]> _tensors;

    /// <param name="layout">The network.</param>
    /// <param name="recipe">How it was trained.</param>
    /// <param name="make">Gives the values for a tensor's name and shape.</param>
    public GnnWeights(GnnLayout layout, string recipe, Func<string, int[], float[]> make)
    {
        Layout = layout;
        Recipe = recipe;
        _tensors = layout.Tensors().ToDictionary(tensor => tensor.Name, tensor => make(tensor.Name, tensor.Shape));
    }

    public GnnLayout Layout { get; }

    public string Recipe { get; }

    public float[] this[string name] => _tensors[name];

    /// <summary>The weights in a file, or without one those that are shipped.</summary>
    /// <exception cref="InputException">The file is missing or damaged, or holds another network.</exception>
    public static GnnWeights Load(GnnArchitecture wanted, string? path) =>
        path is null
            ? ShippedWeights.GetOrAdd(wanted, _ => From(SafeTensors.Shipped(GnnLayout.NameOf(wanted)), wanted))
            : From(SafeTensors.Read(path), wanted);

    /// <exception cref="InputException">The file does not hold such a network.</exception>
    public static GnnWeights From(SafeTensors file, GnnArchitecture wanted)
    {
        if (!file.Metadata.TryGetValue("architecture", out string? architecture))
        {
            throw new InputException(
                $"{file.Source}: this is not a weights file: its metadata names no architecture. `python "
                    + "-m microgrid_engine.learn train` makes one."
            );
        }

        Require("format", Format);
        Require("scaling", Scaling);
        if (architecture != GnnLayout.NameOf(wanted))
        {
            throw new InputException(
                $"{file.Source}: the weights are for the {Wording.Quoted(architecture)} network, and this "
                    + $"method needs the '{GnnLayout.NameOf(wanted)}' network."
            );
        }

        GnnLayout layout = new(wanted)
        {
            Width = Number("width", MostWidth),
            AttentionWidth = Number("attention_width", MostWidth),
            Rounds = Number("rounds", MostRounds),
            ColumnFeatures = Features(GnnLayout.Column),
            RowFeatures = Features(GnnLayout.Row),
            ObjectiveFeatures = Features(GnnLayout.Objective),
        };
        GnnWeights weights = new(layout, file.Text("recipe"), file.Get<float>);
        return file.Names.FirstOrDefault(name => !weights._tensors.ContainsKey(name)) is { } extra
            ? throw new InputException(
                $"{file.Source}: the tensor {Wording.Quoted(extra)} is no part of the network that the "
                    + "metadata describes."
            )
            : weights;

        void Require(string key, string known)
        {
            if (file.Text(key) != known)
            {
                throw new InputException(
                    $"{file.Source}: the weights have the {key} {Wording.Quoted(file.Text(key))}, and this "
                        + $"version reads '{known}'. Train them again with this version."
                );
            }
        }

        int Number(string key, int most) =>
            int.TryParse(file.Text(key), NumberStyles.None, CultureInfo.InvariantCulture, out int number)
            && number >= 1
            && number <= most
                ? number
                : throw new InputException(
                    $"{file.Source}: the {key} is {Wording.Quoted(file.Text(key))}, and must be a whole "
                        + $"number from 1 to {most}."
                );

        int[] Features(string kind)
        {
            string[] known = GnnLayout.FeatureNames(kind),
                names = file.Text($"{kind}_features").Split(',');
            return names.All(known.Contains) && names.Distinct().Count() == names.Length
                ? [.. names.Select(name => Array.IndexOf(known, name))]
                : throw new InputException(
                    $"{file.Source}: the network reads the {kind} features {Wording.List(names)}; it may read "
                        + $"each of {Wording.List(known)} once."
                );
        }
    }

    /// <summary>
    /// A kind's embedding matrix with a row for every feature of the batch: zeros for those that the network does not
    /// read.
    /// </summary>
    public float[] SpreadEmbedding(string kind)
    {
        int width = Layout.Width;
        float[] spread = new float[GnnLayout.FeatureNames(kind).Length * width];
        foreach ((int read, int feature) in Layout.Features(kind).Index())
        {
            this[$"embed.{kind}.weight"].AsSpan(read * width, width).CopyTo(spread.AsSpan(feature * width));
        }

        return spread;
    }

    public SafeTensors ToFile()
    {
        SafeTensors file = new()
        {
            Metadata =
            {
                ["format"] = Format,
                ["architecture"] = GnnLayout.NameOf(Layout.Architecture),
                ["width"] = Wording.Number(Layout.Width),
                ["attention_width"] = Wording.Number(Layout.AttentionWidth),
                ["rounds"] = Wording.Number(Layout.Rounds),
                ["scaling"] = Scaling,
                ["recipe"] = Recipe,
            },
        };
        foreach (string kind in new[] { GnnLayout.Column, GnnLayout.Row, GnnLayout.Objective })
        {
            file.Metadata[$"{kind}_features"] = string.Join(
                ',',
                Layout.Features(kind).Select(feature => GnnLayout.FeatureNames(kind)[feature])
            );
        }

        Layout.Tensors().ForEach(tensor => file.Add<float>(tensor.Name, this[tensor.Name], tensor.Shape));
        return file;
    }
}
