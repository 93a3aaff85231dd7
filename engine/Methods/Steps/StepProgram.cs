using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Methods;

/// <summary>One step's part of a normalised formulation, with its variables numbered from 0.</summary>
internal sealed class StepProgram
{
    /// <summary>By local variable, its index in the formulation. The binaries come first.</summary>
    public required int[] Variables { get; init; }

    public required double[] Cost { get; init; }

    /// <summary>By binary, its number among the decomposition's choices.</summary>
    public required int[] Choices { get; init; }

    /// <summary>By binary, whether it does nothing but gate others.</summary>
    public required bool[] IsMode { get; init; }

    /// <summary>By binary, how much hangs on it.</summary>
    public required double[] Importance { get; init; }

    /// <summary>Sets of binaries that can stand in for each other.</summary>
    public required int[][] SymmetricSets { get; init; }

    /// <summary>The variables that are held at 0 unless a binary has a given value.</summary>
    public required Gate[] Gates { get; init; }

    /// <summary>The rows that touch only this step, balance and network apart.</summary>
    public required (double Lower, double Upper, Entry[] Entries)[] Rows { get; init; }

    /// <summary>The variables that appear in coupling rows, with their entries there.</summary>
    public required (int Variable, Entry[] Entries)[] Coupled { get; init; }

    public required StepNetwork Network { get; init; }

    public int Size => Variables.Length;

    public int Binaries => Choices.Length;
}
