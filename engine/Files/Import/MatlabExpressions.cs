using System.Globalization;
using MicrogridEngine.Common;

namespace MicrogridEngine.Files;

/// <summary>Works out MATLAB arithmetic on numbers and matrices, element by element.</summary>
internal sealed class MatlabExpressions(MatlabTokens tokens, Dictionary<string, MatlabMatrix> variables)
{
    /// <summary>A few lines could otherwise double a matrix until it filled the memory.</summary>
    private const long MostNumbers = 50_000_000;

    private static readonly Dictionary<string, Func<double, double>> Functions = new()
    {
        ["sqrt"] = Math.Sqrt,
        ["abs"] = Math.Abs,
        ["sin"] = Math.Sin,
        ["cos"] = Math.Cos,
        ["tan"] = Math.Tan,
        ["asin"] = Math.Asin,
        ["acos"] = Math.Acos,
        ["atan"] = Math.Atan,
    };

    private long numbers;
    private int depth;

    /// <summary>
    /// Reads a sum. Between square brackets, a sign with a space before it and none after begins the next element.
    /// </summary>
    public MatlabMatrix Read(bool inBrackets = false)
    {
        MatlabMatrix sum = ReadProduct(inBrackets);
        while (tokens.Current is "+" or "-" && !(inBrackets && tokens.HasSpaceBefore && !tokens.HasSpaceAfter))
        {
            sum = Combine(sum, tokens.Advance(), ReadProduct(inBrackets));
        }

        return sum;
    }

    /// <summary>Reads (rows, columns), each a colon or a list of numbers from 1, and gives them from 0.</summary>
    public (int[] Rows, int[] Columns) ReadSubscripts(MatlabMatrix matrix)
    {
        tokens.Expect("(");
        int[] rows = ReadSubscript(matrix.Rows);
        tokens.Expect(",");
        int[] columns = ReadSubscript(matrix.Columns);
        tokens.Expect(")");
        return (rows, columns);
    }

    public MatlabMatrix Make(int rows, int columns, Func<int, int, double> element)
    {
        Spend((long)rows * columns);
        MatlabMatrix matrix = new(rows, columns, new double[rows * columns]);
        for (int index = 0; index < matrix.Values.Length; index++)
        {
            matrix.Values[index] = element(index / columns, index % columns);
        }

        return matrix;
    }

    public void Spend(long count) =>
        numbers =
            numbers + count <= MostNumbers
                ? numbers + count
                : throw tokens.Fault($"the file works out more than the {MostNumbers} numbers that are allowed");

    private int[] ReadSubscript(int length)
    {
        int[] places = tokens.Take(":")
            ? [.. Enumerable.Range(0, length)]
            : Array.ConvertAll(Read().Values, place =>
                double.IsInteger(place) && place >= 1 && place <= length
                    ? (int)place - 1
                    : throw tokens.Fault($"the subscript {Wording.Number(place)} is not from 1 to {length}")
            );
        Spend(places.Length);
        return places;
    }

    private MatlabMatrix ReadProduct(bool inBrackets)
    {
        MatlabMatrix product = ReadSigned(inBrackets, takesPowers: true);
        while (tokens.Current is "*" or "/" or ".*" or "./")
        {
            product = Combine(product, tokens.Advance(), ReadSigned(inBrackets, takesPowers: true));
        }

        return product;
    }

    private MatlabMatrix ReadSigned(bool inBrackets, bool takesPowers)
    {
        int sign = 1;
        while (tokens.Current is "+" or "-")
        {
            sign *= tokens.Advance() == "-" ? -1 : 1;
        }

        depth =
            depth < Sizes.DeepestNesting
                ? depth + 1
                : throw tokens.Fault(
                    $"brackets are nested deeper than the {Sizes.DeepestNesting} levels that can be read"
                );
        MatlabMatrix value = ReadOperand(inBrackets);
        depth--;
        while (takesPowers && tokens.Current is "^" or ".^")
        {
            value = Combine(value, tokens.Advance(), ReadSigned(inBrackets, takesPowers: false));
        }

        return sign > 0 ? value : Combine(MatlabMatrix.Of(-1), "*", value);
    }

    private MatlabMatrix ReadOperand(bool inBrackets)
    {
        if (
            tokens.IsNumber
            && double.TryParse(tokens.Current, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
        )
        {
            tokens.Advance();
            return MatlabMatrix.Of(number);
        }

        if (variables.TryGetValue(tokens.Current, out MatlabMatrix? variable))
        {
            tokens.Advance();
            if (tokens.Current != "(" || (inBrackets && tokens.HasSpaceBefore))
            {
                return variable;
            }

            (int[] rows, int[] columns) = ReadSubscripts(variable);
            return Make(rows.Length, columns.Length, (row, column) => variable[rows[row], columns[column]]);
        }

        if (tokens.Take("["))
        {
            return ReadRows();
        }

        Func<double, double>? function = Functions.GetValueOrDefault(tokens.Current);
        if (function is not null)
        {
            tokens.Advance();
        }

        MatlabMatrix inner = tokens.Take("(")
            ? Read()
            : throw tokens.Unexpected("a number, or a name that has been given a value");
        tokens.Expect(")");
        return function is null
            ? inner
            : Make(inner.Rows, inner.Columns, (row, column) => function(inner[row, column]));
    }

    private MatlabMatrix ReadRows()
    {
        List<double> values = [];
        (int columns, int rowStart) = (0, 0);
        while (true)
        {
            if (tokens.Current is not (";" or MatlabTokens.EndOfLine or "]"))
            {
                MatlabMatrix element = Read(inBrackets: true);
                Spend(element.Values.Length);
                values.AddRange(
                    element.Rows <= 1
                        ? element.Values
                        : throw tokens.Fault("a table may hold only numbers, not other tables")
                );
                tokens.Take(",");
                continue;
            }

            int width = values.Count - rowStart;
            (columns, rowStart) = (columns == 0 ? width : columns, values.Count);
            if (width != 0 && width != columns)
            {
                throw tokens.Fault($"the row has {width} numbers, but those above have {columns}");
            }

            if (tokens.Advance() == "]")
            {
                return new(values.Count / Math.Max(1, columns), columns, [.. values]);
            }
        }
    }

    private MatlabMatrix Combine(MatlabMatrix left, string operation, MatlabMatrix right)
    {
        bool isByElement = operation switch
        {
            "*" => left.IsScalar || right.IsScalar,
            "/" => right.IsScalar,
            "^" => left.IsScalar && right.IsScalar,
            _ => left.IsScalar || right.IsScalar || (left.Rows, left.Columns) == (right.Rows, right.Columns),
        };
        MatlabMatrix shape =
            !isByElement ? throw tokens.Fault($"'{operation}' is worked out only element by element")
            : left.IsScalar ? right
            : left;
        return Make(shape.Rows, shape.Columns, (row, column) =>
        {
            (double one, double other) = (
                left.IsScalar ? left.Values[0] : left[row, column],
                right.IsScalar ? right.Values[0] : right[row, column]
            );
            return operation[^1] switch
            {
                '+' => one + other,
                '-' => one - other,
                '*' => one * other,
                '/' => one / other,
                _ => Math.Pow(one, other),
            };
        });
    }
}
