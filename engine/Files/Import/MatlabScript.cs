using MicrogridEngine.Common;

namespace MicrogridEngine.Files;

/// <summary>
/// Runs the assignments of which MATPOWER cases are made, such as the lines that turn ohms and kW into per unit and MW.
/// Any other statement is refused, since to pass over it could leave the data in the wrong units.
/// </summary>
internal sealed class MatlabScript
{
    private readonly MatlabTokens tokens;
    private readonly MatlabExpressions expressions;
    private readonly Dictionary<string, MatlabMatrix> variables;
    private readonly string[] wantedFields;
    private string result = "mpc";

    /// <summary>
    /// Prepares a script. Of the structure that it makes, only <paramref name="wantedFields"/> are worked out.
    /// </summary>
    public MatlabScript(string text, Dictionary<string, int> constants, string[] wantedFields)
    {
        variables = constants.ToDictionary(constant => constant.Key, constant => MatlabMatrix.Of(constant.Value));
        (variables["pi"], variables["Inf"], variables["inf"], variables["NaN"]) = (
            MatlabMatrix.Of(Math.PI),
            MatlabMatrix.Of(double.PositiveInfinity),
            MatlabMatrix.Of(double.PositiveInfinity),
            MatlabMatrix.Of(double.NaN)
        );
        (tokens, this.wantedFields) = (new(text), wantedFields);
        expressions = new(tokens, variables);
    }

    public SortedSet<string> SkippedFields { get; } = new(StringComparer.Ordinal);

    private bool IsAtEndOfStatement => tokens.Current is ";" or "," or MatlabTokens.EndOfLine or MatlabTokens.EndOfFile;

    public MatlabMatrix? Field(string name) => variables.GetValueOrDefault($"{result}.{name}");

    /// <summary>Runs the script, or the file's first function, up to its end or to a return.</summary>
    public void Run()
    {
        SkipSeparators();
        if (tokens.Take("function"))
        {
            result = tokens.IsName ? tokens.Current : result;
            SkipStatement();
        }

        // Blocks are refused, so an end can only close the function. Later functions run only if they are called.
        SkipSeparators();
        while (tokens.Current is not (MatlabTokens.EndOfFile or "return" or "end" or "endfunction" or "function"))
        {
            RunStatement();
            SkipSeparators();
        }
    }

    private void SkipSeparators()
    {
        while (tokens.Current is MatlabTokens.EndOfLine or ";" or ",")
        {
            tokens.Advance();
        }
    }

    private void RunStatement()
    {
        if (tokens.Current == "define_constants")
        {
            tokens.Advance();
        }
        else if (tokens.Current == "[")
        {
            // A call such as [PD, QD] = idx_bus names the columns, and those names are defined already.
            FieldException refusal = Refusal();
            if (SkipStatement() is not ("idx_bus" or "idx_brch" or "idx_gen" or "idx_cost"))
            {
                throw refusal;
            }
        }
        else if (
            tokens.Current.StartsWith(result + ".", StringComparison.Ordinal)
            && tokens.Current[(result.Length + 1)..] is var field
            && !wantedFields.Contains(field)
        )
        {
            SkippedFields.Add(field);
            SkipStatement();
        }
        else
        {
            Assign();
        }
    }

    private void Assign()
    {
        FieldException refusal = Refusal();
        string name =
            tokens.IsName && tokens.Current is not ("if" or "for" or "while") ? tokens.Advance() : throw refusal;
        MatlabMatrix? whole = tokens.Current == "(" ? variables.GetValueOrDefault(name) ?? throw refusal : null;
        (int[] rows, int[] columns) = whole is null ? ([], []) : expressions.ReadSubscripts(whole);
        MatlabMatrix value = tokens.Take("=") ? expressions.Read() : throw refusal;
        if (whole is not null && !value.IsScalar && (value.Rows, value.Columns) != (rows.Length, columns.Length))
        {
            throw tokens.Fault(
                $"{value.Rows} by {value.Columns} numbers do not "
                    + $"fit a place for {rows.Length} by {columns.Length}"
            );
        }

        MatlabMatrix assigned = variables[name] = whole is null
            ? value
            : expressions.Make(whole.Rows, whole.Columns, (row, column) => whole[row, column]);
        expressions.Spend((long)rows.Length * columns.Length);
        for (int row = 0; row < rows.Length; row++)
        {
            for (int column = 0; column < columns.Length; column++)
            {
                assigned[rows[row], columns[column]] = value.IsScalar ? value.Values[0] : value[row, column];
            }
        }

        if (!IsAtEndOfStatement)
        {
            throw tokens.Unexpected("the end of the statement");
        }
    }

    private FieldException Refusal() =>
        tokens.Fault(
            $"the statement that begins {Wording.Quoted(tokens.Current)} is not a plain "
                + "assignment; load the case in MATPOWER, and write it out with savecase"
        );

    /// <summary>Passes the rest of a statement, and gives its last name.</summary>
    private string SkipStatement()
    {
        string name = "";
        for (int depth = 0; depth > 0 || !IsAtEndOfStatement; tokens.Advance())
        {
            depth += tokens.Current switch
            {
                "[" or "{" or "(" => 1,
                "]" or "}" or ")" => -1,
                MatlabTokens.EndOfFile => throw tokens.Unexpected("a closing bracket"),
                _ => 0,
            };
            name = tokens.IsName ? tokens.Current : name;
        }

        return name;
    }
}
