using System.Collections.Immutable;
using System.Globalization;
using System.IO.Compression;
using MicrogridEngine.Checking;
using MicrogridEngine.Kinds;
using Parquet;
using Parquet.Schema;

namespace MicrogridEngine.Files;

/// <summary>Streams a result's table as Parquet, holding one row group at a time.</summary>
internal sealed class ResultParquet
{
    /// <summary>
    /// The rows in a group. The library makes several copies of each, so this sets the memory needed.
    /// </summary>
    internal const int GroupRows = 1 << 16;

    /// <summary>The quantities whose columns hold numbers. They come last, after the status, which is a flag.</summary>
    private static readonly DeviceQuantity[] Numeric =
    [
        .. Registry.Quantities.Where(quantity => quantity != DeviceQuantity.Status),
    ];

    private readonly ResultTable table;
    private readonly DataField[] fields;
    private readonly ReadOnlyMemory<char>[] names = new ReadOnlyMemory<char>[GroupRows],
        kinds = new ReadOnlyMemory<char>[GroupRows];
    private readonly int[] steps = new int[GroupRows];
    private readonly DateTime?[] times = new DateTime?[GroupRows];
    private readonly double[] active = new double[GroupRows],
        reactive = new double[GroupRows];
    private readonly bool?[] statuses = new bool?[GroupRows];
    private readonly double?[][] quantities = Array.ConvertAll(Numeric, _ => new double?[GroupRows]);
    private int rows;

    private ResultParquet(ResultTable table)
    {
        this.table = table;
        fields =
        [
            new DataField<string>("device", nullable: false),
            new DataField<string>("kind", nullable: false),
            new DataField<int>("step"),
            new DateTimeDataField(
                "time",
                DateTimeFormat.Timestamp,
                isAdjustedToUTC: InUtc,
                DateTimeTimeUnit.Millis,
                isNullable: true
            ),
            new DataField<double>("p_kw"),
            new DataField<double>("q_kvar"),
            new DataField<bool?>("on"),
            .. Numeric.Select(quantity => new DataField<double?>(quantity.Name)),
        ];
    }

    private bool InUtc => table.Result.Start?.Offset is not null;

    // The library is asynchronous only; on the pool it cannot wait for the caller's own thread.
    public static void Write(ResultTable table, Stream stream) =>
        Task.Run(() => new ResultParquet(table).WriteAsync(stream)).GetAwaiter().GetResult();

    private async Task WriteAsync(Stream stream)
    {
        await using ParquetWriter writer = await ParquetWriter.CreateAsync(
            new ParquetSchema(fields),
            stream,
            new ParquetOptions
            {
                CompressionMethod = CompressionMethod.Zstd,
                CompressionLevel = CompressionLevel.Fastest,
            }
        );
        writer.CustomMetadata = new Dictionary<string, string>
        {
            ["microgrid.format"] = ResultTable.Format.ToString(CultureInfo.InvariantCulture),
            ["microgrid.result"] = table.Result.OverviewToJson(),
        };
        DateTime?[] starts = Array.ConvertAll(table.Times, time =>
            time is { } known ? new DateTime(known.Ticks, DateTimeKind.Utc) : (DateTime?)null
        );
        foreach ((string name, string kind, DeviceSchedule plan) in table.Devices)
        {
            ImmutableArray<double>[] series = Array.ConvertAll(Numeric, quantity => plan[quantity]);
            for (int step = 0; step < starts.Length; step++)
            {
                Add(name, kind, plan, series, step, starts[step]);
                if (rows == GroupRows)
                {
                    await FlushAsync(writer);
                }
            }
        }

        if (rows > 0)
        {
            await FlushAsync(writer);
        }
    }

    private void Add(
        string name,
        string kind,
        DeviceSchedule plan,
        ImmutableArray<double>[] series,
        int step,
        DateTime? time
    )
    {
        (names[rows], kinds[rows], steps[rows], times[rows]) = (name.AsMemory(), kind.AsMemory(), step, time);

        // Adding zero turns a negative zero into a plain one.
        active[rows] = plan.PKw[step] + 0.0;
        reactive[rows] = plan.QKvar.IsDefaultOrEmpty ? 0 : plan.QKvar[step] + 0.0;
        statuses[rows] = plan.On.IsDefaultOrEmpty ? null : plan.On[step];
        for (int column = 0; column < Numeric.Length; column++)
        {
            quantities[column][rows] = series[column].IsEmpty ? null : series[column][step] + 0.0;
        }

        rows++;
    }

    private async Task FlushAsync(ParquetWriter writer)
    {
        using ParquetRowGroupWriter group = writer.CreateRowGroup();
        await group.WriteAsync(fields[0], Filled(names));
        await group.WriteAsync(fields[1], Filled(kinds));
        await group.WriteAsync(fields[2], Filled(steps));
        await group.WriteAsync(fields[3], Filled(times));
        await group.WriteAsync(fields[4], Filled(active));
        await group.WriteAsync(fields[5], Filled(reactive));
        await group.WriteAsync(fields[6], Filled(statuses));
        foreach ((DataField field, double?[] column) in fields[^Numeric.Length..].Zip(quantities))
        {
            await group.WriteAsync(field, Filled(column));
        }

        rows = 0;
    }

    private ReadOnlyMemory<T> Filled<T>(T[] column) => column.AsMemory(0, rows);
}
