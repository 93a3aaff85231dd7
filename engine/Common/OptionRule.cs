namespace MicrogridEngine.Common;

/// <summary>Refuses a numeric option in the same words everywhere.</summary>
internal static class OptionRule
{
    /// <exception cref="InputException">
    /// The rule does not hold. The message names the option, the rule and the value.
    /// </exception>
    public static void Require(bool holds, string option, string rule, double value)
    {
        if (!holds)
        {
            throw new InputException(FormattableString.Invariant($"{option}: must be {rule}, but is {value}."));
        }
    }
}
