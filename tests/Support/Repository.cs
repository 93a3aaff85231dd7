namespace MicrogridEngine.Tests;

/// <summary>The checkout that the tests were built in.</summary>
internal static class Repository
{
    public static string Root { get; } = Above(new(AppContext.BaseDirectory));

    private static string Above(DirectoryInfo folder) =>
        File.Exists(Path.Combine(folder.FullName, "MicrogridEngine.sln")) ? folder.FullName : Above(folder.Parent!);
}
