using System.Numerics.Tensors;
using MatFlat;

namespace MicrogridEngine.Forecasting;

/// <summary>
/// Ridge regression towards the least absolute error, by reweighted least squares, so that spikes have little say.
/// </summary>
internal sealed class RobustRegression(int rows, int terms)
{
    private const int Rounds = 3;
    private const double LeastRidge = 0.002;

    // Residuals below this share of their mean weigh no more.
    private const double SmallResidual = 0.1;

    private readonly double[] columns = new double[rows * terms];
    private readonly double[] targets = new double[rows];

    public int Rows => rows;

    public void SetRow(int row, ReadOnlySpan<double> values, double target)
    {
        targets[row] = target;
        for (int term = 0; term < terms; term++)
        {
            columns[(term * rows) + row] = values[term];
        }
    }

    /// <summary>
    /// The coefficients, and the share of the targets' size that they explain beyond what so many terms would by
    /// chance.
    /// </summary>
    public (double[] Coefficients, double Gain) Fit()
    {
        double[] weights = Forecasters.Held(1, rows),
            scratch = new double[rows],
            coefficients = new double[terms];
        double size = TensorPrimitives.SumOfMagnitudes<double>(targets),
            error = size,
            chance = (double)terms / rows;
        for (int round = 0; round < Rounds && error > 1e-9 * size; round++)
        {
            if (!TrySolve(weights, LeastRidge + (chance * chance), scratch, coefficients))
            {
                return (new double[terms], 0);
            }

            targets.CopyTo(scratch, 0);
            for (int term = 0; term < terms; term++)
            {
                TensorPrimitives.MultiplyAdd(Column(term), -coefficients[term], scratch, scratch);
            }

            error = TensorPrimitives.SumOfMagnitudes<double>(scratch);
            for (int row = 0; row < rows; row++)
            {
                weights[row] = 1 / Math.Max(Math.Abs(scratch[row]), SmallResidual * error / rows);
            }
        }

        return error < size ? (coefficients, 1 - (error / size) - chance) : (new double[terms], 0);
    }

    private ReadOnlySpan<double> Column(int term) => columns.AsSpan(term * rows, rows);

    private unsafe bool TrySolve(double[] weights, double ridge, double[] weighted, double[] coefficients)
    {
        double[] normal = new double[terms * terms];
        for (int term = 0; term < terms; term++)
        {
            TensorPrimitives.Multiply(Column(term), weights, weighted);
            coefficients[term] = TensorPrimitives.Dot<double>(weighted, targets);
            for (int other = 0; other <= term; other++)
            {
                normal[(term * terms) + other] = normal[(other * terms) + term] = TensorPrimitives.Dot<double>(
                    weighted,
                    Column(other)
                );
            }

            // The ridge is relative, so units do not matter. A term that is always 0 gets a coefficient of 0.
            ref double diagonal = ref normal[(term * terms) + term];
            diagonal = diagonal > 0 ? diagonal * (1 + ridge) : 1;
        }

        fixed (
            double* matrix = normal,
                vector = coefficients
        )
        {
            try
            {
                Factorization.Cholesky(terms, matrix, terms);
            }
            catch (MatrixFactorizationException)
            {
                return false;
            }

            Blas.SolveTriangular(Uplo.Lower, Transpose.NoTrans, terms, matrix, terms, vector, 1);
            Blas.SolveTriangular(Uplo.Lower, Transpose.Trans, terms, matrix, terms, vector, 1);
            return true;
        }
    }
}
