namespace MicrogridEngine.Numerics;

/// <summary>A linear function, as its value at some point and its slope.</summary>
internal readonly record struct Ray(double Value, double Slope = 0)
{
    public static Ray operator +(Ray one, Ray other) => new(one.Value + other.Value, one.Slope + other.Slope);

    public static Ray operator -(Ray one, Ray other) => new(one.Value - other.Value, one.Slope - other.Slope);

    public static Ray operator *(double factor, Ray ray) => new(factor * ray.Value, factor * ray.Slope);

    /// <summary>The line through two points, as seen from 0.</summary>
    public static Ray Through((double X, double Y) one, (double X, double Y) other) =>
        new Ray(one.Y, (other.Y - one.Y) / (other.X - one.X)).Moved(-one.X);

    /// <summary>The same function, as seen from a point so much further right.</summary>
    public Ray Moved(double by) => new(Value + (by * Slope), Slope);
}
