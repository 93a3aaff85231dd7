using Apache.Arrow.Ipc;
using Apache.Arrow.Types;
using Parquet;
using Parquet.Schema;

namespace MicrogridEngine.Tests;

internal sealed class ParquetTimeTests
{
    /// <summary>Two hours from 2024, written by pyarrow with the encoding DELTA_BINARY_PACKED.</summary>
    private const string DeltaEncoded = """
        UEFSMRUAFTAVMCwVBBUKFQYVBhwAAAACAAAABAGAAgQCgNCPpZhjgLq3AwAAAAAVABUgFSAsFQQVChUGFQYcAAAAAgAAAAQBgAIEAgICAAAA
        ABUEGTw1ABgGc2NoZW1hFQQAFQQlAhgEdGltZSUSTIwSHBwAAAAAABUEJQIYAXgAFgQZHBksJgAcFQQZJQYKGRgEdGltZRUAFgQWVhZWJghJ
        HBUAFQoVAgA8KQYZJgAEAAAAJgAcFQQZJQYKGRgBeBUAFgQWRhZGJl5JHBUAFQoVAgA8KQYZJgAEAAAAFpwBFgQmCBacAQAoIHBhcnF1ZXQt
        Y3BwLWFycm93IHZlcnNpb24gMjUuMC4wGSwcAAAcAAAAwgAAAFBBUjE=
        """;

    [Test]
    public void Delta_encoded_times_are_read() =>
        Assert.That(
            Times(Convert.FromBase64String(DeltaEncoded)),
            Is.EqualTo(new[] { "2024-01-01T00:00:00", "2024-01-01T01:00:00" })
        );

    [TestCase(DateTimeFormat.Impala, null, "2024-10-27T00:00:00Z", "2024-10-27T01:00:00Z")]
    [TestCase(DateTimeFormat.Impala, "", "2024-10-27T00:00:00", "2024-10-27T01:00:00")]
    [TestCase(DateTimeFormat.Impala, "Europe/Berlin", "2024-10-27T02:00:00+02:00", "2024-10-27T02:00:00+01:00")]
    [TestCase(DateTimeFormat.Timestamp, "Europe/Berlin", "2024-10-27T02:00:00+02:00", "2024-10-27T02:00:00+01:00")]
    [TestCase(DateTimeFormat.Timestamp, "+05:30", "2024-10-27T05:30:00+05:30", "2024-10-27T06:30:00+05:30")]
    [TestCase(DateTimeFormat.Date, null, "2024-10-27T00:00:00", "2024-10-27T00:00:00")]
    public async Task A_time_is_in_its_columns_zone(DateTimeFormat format, string? zone, string first, string second)
    {
        Dictionary<string, string> metadata = zone is null ? [] : new() { ["ARROW:schema"] = ArrowSchema(zone) };

        Assert.That(Times(await WriteAsync(format, metadata)), Is.EqualTo(new[] { first, second }));
    }

    [Test]
    public async Task A_zone_that_only_pandas_notes_counts()
    {
        const string Frame = """{"columns": [{"name": "time", "metadata": {"timezone": "Asia/Tokyo"}}]}""";

        byte[] file = await WriteAsync(DateTimeFormat.Timestamp, new() { ["pandas"] = Frame });

        Assert.That(Times(file)[0], Is.EqualTo("2024-10-27T09:00:00+09:00"));
    }

    private static string ArrowSchema(string zone)
    {
        Apache.Arrow.Field time = new("time", new TimestampType(TimeUnit.Millisecond, zone), nullable: false);
        using MemoryStream bytes = new();
        using ArrowStreamWriter writer = new(bytes, new Apache.Arrow.Schema([time], metadata: null));
        writer.WriteStart();
        return Convert.ToBase64String(bytes.ToArray());
    }

    /// <summary>The two hours from midnight UTC on the day when Europe's clocks go back.</summary>
    private static async Task<byte[]> WriteAsync(DateTimeFormat format, Dictionary<string, string> metadata)
    {
        DateTimeDataField time = new("time", format, isAdjustedToUTC: true, isNullable: false);
        DateTime midnight = new(2024, 10, 27, 0, 0, 0, DateTimeKind.Utc);
        using MemoryStream bytes = new();
        await using (ParquetWriter writer = await ParquetWriter.CreateAsync(new ParquetSchema(time), bytes))
        {
            writer.CustomMetadata = metadata;
            using ParquetRowGroupWriter group = writer.CreateRowGroup();
            await group.WriteAsync<DateTime>(time, new[] { midnight, midnight.AddHours(1) }.AsMemory());
        }

        return bytes.ToArray();
    }

    private static string[] Times(byte[] file) => [.. SampleFiles.Cells(file).Skip(1).Select(row => row[0])];
}
