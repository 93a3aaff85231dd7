namespace MicrogridEngine.Modelling;

/// <summary>
/// A constant plus a weighted sum of variables, with the least and the most that it can be in any schedule. A variable
/// may stand in several terms.
/// </summary>
internal sealed record Affine(double Constant, Term[] Terms, double Least, double Most)
{
    public static implicit operator Affine(double constant) => new(constant, [], constant, constant);

    public static Affine operator +(Affine left, Affine right) => Sum([left, right]);

    public static Affine operator -(Affine left, Affine right) => left + (-1 * right);

    public static Affine operator *(double factor, Affine sum) =>
        factor == 0
            ? 0
            : new Affine(
                factor * sum.Constant,
                Array.ConvertAll(sum.Terms, term => term with { Coefficient = factor * term.Coefficient }),
                factor * (factor > 0 ? sum.Least : sum.Most),
                factor * (factor > 0 ? sum.Most : sum.Least)
            );

    public static Affine Of(int variable, double least, double most) => new(0, [new(variable, 1)], least, most);

    public static Affine Sum(IEnumerable<Affine> parts)
    {
        Affine[] all = [.. parts];
        return new(
            all.Sum(part => part.Constant),
            [.. all.SelectMany(part => part.Terms)],
            all.Sum(part => part.Least),
            all.Sum(part => part.Most)
        );
    }

    /// <summary>The same sum, known to lie within a range too.</summary>
    public Affine Within(double least, double most) =>
        this with
        {
            Least = Math.Max(Least, least),
            Most = Math.Min(Most, most),
        };
}
