using MicrogridEngine.Common;
using Parquet;
using Parquet.Schema;

namespace MicrogridEngine.Tables;

/// <summary>Reads the flat columns of a Parquet file. Other files never load the library.</summary>
internal static class ParquetFile
{
    public static TableReader Open(string file, Stream stream)
    {
        try
        {
            // The library is asynchronous only. It runs on the thread pool, so that blocking a caller's UI thread
            // cannot deadlock it.
            return Task.Run(() => ReadAsync(file, stream)).GetAwaiter().GetResult();
        }
        catch (Exception error) when (error is not InputException)
        {
            // The library has no exception of its own for a damaged file.
            throw new InputException(
                $"{file}: the Parquet file is damaged, cut off or of a kind that cannot be read "
                    + $"({Wording.Excerpt(error.Message)}); "
                    + "if other programs read it, save it with the plain encoding.",
                error
            );
        }
    }

    private static async Task<TableReader> ReadAsync(string file, Stream stream)
    {
        await using ParquetReader reader = await ParquetReader.CreateAsync(stream);
        DataField[] fields = [.. reader.Schema.Fields.OfType<DataField>().Where(field => !field.IsArray)];
        long rows = reader.RowGroups.Sum(group => group.RowCount);
        if (rows > Sizes.MostRows || rows * fields.Length > Sizes.MostValues)
        {
            throw new InputException(
                $"{file}: a table may have at most {Sizes.MostRows} rows and {Sizes.MostValues} values."
            );
        }

        InputFile.RequireSize(
            file,
            reader.Metadata!.RowGroups.Sum(group => group.TotalByteSize),
            Sizes.LargestWholeFileBytes
        );
        ParquetTimes times = new(reader.CustomMetadata);
        List<Func<int, object?>> columns = [];
        foreach (DataField field in fields)
        {
            columns.Add(await ReadColumnAsync(reader, field, (int)rows, times));
        }

        return new TypedReader(file, "a Parquet file", (int)rows + 1, row =>
            new(
                0,
                row + 1,
                row == 0 ? [.. fields.Select(field => field.Name)] : [.. columns.Select(column => column(row - 1))]
            )
        );
    }

    /// <summary>
    /// Each type is named, since making the generic call by reflection would not survive ahead-of-time compilation.
    /// </summary>
    private static Task<Func<int, object?>> ReadColumnAsync(
        ParquetReader reader,
        DataField field,
        int rows,
        ParquetTimes times
    )
    {
        if (ParquetTimes.Counts(field.SchemaElement!) is { } timeOf)
        {
            // The library unpacks delta-encoded columns only as whole numbers, so times are read as those.
            Func<DateTime, object> place = times.Placing(field);
            bool isLong = field.SchemaElement!.Type == Parquet.Meta.Type.INT64;
            DataField counts = new(field.Name, isLong ? typeof(long) : typeof(int), field.IsNullable);
            field = new ParquetSchema(counts).DataFields[0];
            return isLong ? Values<long>(count => place(timeOf(count))) : Values<int>(count => place(timeOf(count)));
        }

        Parquet.Meta.TimeUnit? clockUnit = field.SchemaElement?.LogicalType?.TIME?.Unit;
        return Type.GetTypeCode(field.ClrType) switch
        {
            TypeCode.Int64 when clockUnit is not null => Values<long>(count =>
                TimeSpan.FromTicks(clockUnit.NANOS is null ? count * 10 : count / 100)
            ),
            TypeCode.Int32 when clockUnit is not null => Values<int>(count => TimeSpan.FromMilliseconds(count)),
            TypeCode.Double => Values<double>(),
            TypeCode.Single => Values<float>(),
            TypeCode.Decimal => Values<decimal>(),
            TypeCode.Int64 => Values<long>(),
            TypeCode.Int32 => Values<int>(),
            TypeCode.Int16 => Values<short>(),
            TypeCode.SByte => Values<sbyte>(),
            TypeCode.UInt64 => Values<ulong>(),
            TypeCode.UInt32 => Values<uint>(),
            TypeCode.UInt16 => Values<ushort>(),
            TypeCode.Byte => Values<byte>(),
            TypeCode.Boolean => Values<bool>(),
            TypeCode.DateTime => Values<DateTime>(times.Placing(field)),
            _ when field.ClrType == typeof(TimeSpan) => Values<TimeSpan>(),
            _ when field.ClrType == typeof(string) || field.ClrType == typeof(ReadOnlyMemory<char>) => Gather<string?>(
                (group, into) => group.ReadAsync(field, into),
                text => text
            ),
            _ => Task.FromResult<Func<int, object?>>(_ => $"({field.ClrType.Name})"),
        };

        Task<Func<int, object?>> Values<T>(Func<T, object>? convert = null)
            where T : struct
        {
            convert ??= value => value;
            return field.IsNullable
                ? Gather<T?>(
                    (group, into) => group.ReadAsync(field, into),
                    value => value is { } present ? convert(present) : null
                )
                : Gather<T>((group, into) => group.ReadAsync(field, into), value => convert(value));
        }

        async Task<Func<int, object?>> Gather<T>(
            Func<ParquetRowGroupReader, Memory<T>, ValueTask> read,
            Func<T, object?> box
        )
        {
            T[] values = new T[rows];
            for (int index = 0, row = 0; index < reader.RowGroupCount; index++)
            {
                using ParquetRowGroupReader group = reader.OpenRowGroupReader(index);
                await read(group, values.AsMemory(row, (int)group.RowCount));
                row += (int)group.RowCount;
            }

            return row => box(values[row]);
        }
    }
}
