using System.Text;

namespace MicrogridEngine.Tests;

internal sealed class WeightsFileTests
{
    private static readonly GnnWeights Small = MadeUp.RandomWeights(
        new(GnnArchitecture.Attention)
        {
            Width = 3,
            AttentionWidth = 2,
            Rounds = 2,
            RowFeatures = [2, 0],
        }
    );

    [Test]
    public void Tensors_and_metadata_come_back_as_written()
    {
        SafeTensors file = new() { Metadata = { ["site"] = "Škola \"7\"" } };
        file.Add<float>("f", [1.5f, float.NaN, -3], 3, 1);
        file.Add<int>("empty", [], 0, 5);
        file.Add<ulong>("l", [ulong.MaxValue]);

        SafeTensors read = SafeTensors.Parse(Bytes(file), "x");

        Assert.That(read.Text("site"), Is.EqualTo("Škola \"7\""));
        Assert.That(read.Get<float>("f", 3, 1), Is.EqualTo(new[] { 1.5f, float.NaN, -3 }));
        Assert.That(read.Get<int>("empty", 0, 5), Is.Empty);
        Assert.That(read.Get<long>("l"), Is.EqualTo(new[] { -1L }));
        Assert.That(
            CaseText.Refusal(() => read.Get<int>("f")),
            Is.EqualTo("x: the tensor 'f' holds F32, and must hold I32.")
        );
    }

    [Test]
    public void Saved_weights_load_unchanged()
    {
        using ScratchFolder folder = new();
        Small.ToFile().Write(folder.PathOf("w"));

        GnnWeights read = GnnWeights.Load(GnnArchitecture.Attention, folder.PathOf("w"));

        Assert.That(read.Layout.RowFeatures, Is.EqualTo(new[] { 2, 0 }));
        Assert.That(Bytes(read.ToFile()), Is.EqualTo(Bytes(Small.ToFile())));
        Assert.That(
            CaseText.Refusal(() => GnnWeights.Load(GnnArchitecture.Attention, folder.PathOf("none"))),
            Does.Contain("there is no such file")
        );
    }

    [Test]
    public void A_run_reads_its_weights_only_when_it_is_made()
    {
        using ScratchFolder folder = new();
        GnnWeights.Load(GnnArchitecture.Attention, null).ToFile().Write(folder.PathOf("w"));
        SimulationOptions options = new()
        {
            Steps = 2,
            Solve = new()
            {
                Method = "gnn-l2",
                Weights = folder.PathOf("w"),
                Gap = 0.05,
            },
        };
        Simulation run = new(BundledExamples.Load("small") with { HorizonSteps = 3 }, options);
        File.WriteAllText(folder.PathOf("w"), "no longer weights");

        Assert.That(run.Run() is { Steps: 2, DeadlineMisses: 0 });
        Assert.That(
            CaseText.Refusal(() => _ = new Simulation(BundledExamples.Load("small"), options)),
            Does.Contain(folder.PathOf("w"))
        );
    }

    [Test]
    public void The_shipped_weights_are_small_and_read_the_papers_features()
    {
        GnnWeights[] shipped = Array.ConvertAll(Enum.GetValues<GnnArchitecture>(), architecture =>
            GnnWeights.Load(architecture, null)
        );

        Assert.That(shipped.Sum(weights => Bytes(weights.ToFile()).Length), Is.LessThan(2_000_000));
        foreach (GnnWeights weights in shipped.Where(weights => weights.Layout.Architecture != GnnArchitecture.Cmp))
        {
            Assert.That(weights.ToFile().Text("column_features"), Is.EqualTo("cost,reduced_cost,degree"));
            Assert.That(weights.ToFile().Text("row_features"), Is.EqualTo("right_hand_side,degree"));
        }
    }

    [TestCase("architecture", "pran", "for the 'pran' network, and this method needs the 'attention' network")]
    [TestCase("architecture", null, "not a weights file")]
    [TestCase("format", "2", "the format '2', and this version reads '1'")]
    [TestCase("scaling", "raw", "the scaling 'raw'")]
    [TestCase("width", "4", "'embed.column.weight' has the shape [3, 3], and must have [3, 4]")]
    [TestCase("width", "-3", "a whole number from 1 to")]
    [TestCase("rounds", null, "the metadata has no 'rounds'")]
    [TestCase("rounds", "3", "'round.2.column_from_row.neighbour' is missing")]
    [TestCase("rounds", "1", "is no part of the network")]
    [TestCase("row_features", "dual,colour", "reads the row features 'dual', 'colour'")]
    [TestCase("row_features", "dual,dual", "once")]
    public void Mismatched_weights_are_refused(string key, string? value, string cause)
    {
        SafeTensors file = Small.ToFile();
        file.Metadata.Remove(key);
        if (value is not null)
        {
            file.Metadata[key] = value;
        }

        Assert.That(CaseText.Refusal(() => GnnWeights.From(file, GnnArchitecture.Attention)), Does.Contain(cause));
    }

    [TestCase("""{"a":{"dtype":"F16","shape":[2],"data_offsets":[0,4]}}""", "only F32, I32 and I64")]
    [TestCase("""{"a":{"dtype":"F32","shape":[-1,-1],"data_offsets":[0,4]}}""", "disagree")]
    [TestCase("""{"a":{"dtype":"F32","shape":[2],"data_offsets":[0,8]}}""", "ends before the tensor 'a'")]
    [TestCase("""{"a":{"dtype":"F32","shape":[65536,65536],"data_offsets":[0,0]}}""", "cannot be understood")]
    [TestCase("""{"a":{"dtype":"F32","shape":[1],"data_offsets":[0]}}""", "cannot be understood")]
    [TestCase("""{"__metadata__":{"a":"1","a":"2"}}""", "cannot be understood")]
    [TestCase("PK", "not a safetensors file")]
    public void A_bad_header_is_refused(string header, string cause) =>
        Assert.That(
            CaseText.Refusal(() =>
                SafeTensors.Parse(
                    (byte[])
                        [.. BitConverter.GetBytes((long)header.Length), .. Encoding.UTF8.GetBytes(header), 0, 0, 0, 0],
                    "x"
                )
            ),
            Does.Contain(cause)
        );

    [Test]
    public void Damage_anywhere_is_refused_or_harmless()
    {
        byte[] whole = Bytes(Small.ToFile());
        Random random = new(1);
        for (int place = 0; place < whole.Length; place += 1 + (place / 40))
        {
            byte[] changed = [.. whole];
            changed[place] = (byte)random.Next(256);
            Assert.That(() => SafeTensors.Parse(whole.AsMemory(0, place), "x"), Throws.TypeOf<InputException>());
            try
            {
                Assert.That(
                    GnnWeights.From(SafeTensors.Parse(changed, "x"), GnnArchitecture.Attention).Layout.Width,
                    Is.EqualTo(3)
                );
            }
            catch (InputException refusal)
            {
                Assert.That(refusal.Message, Does.StartWith("x: "));
            }
        }
    }

    private static byte[] Bytes(SafeTensors file)
    {
        using MemoryStream stream = new();
        file.Write(stream);
        return stream.ToArray();
    }
}
