using System.Diagnostics;

namespace MicrogridEngine.Tests;

internal sealed class AtomicFileTests
{
    [Test]
    public void A_failed_write_leaves_the_old_file_and_nothing_else()
    {
        using ScratchFolder folder = new();
        string path = folder.Write("out.json", "old");

        string message = CaseText.Refusal(() => AtomicFile.Write(path, stream =>
            {
                stream.Write("half"u8);
                throw new IOException("No space left on device.");
            }));

        Assert.That(message, Is.EqualTo($"{path}: cannot be written: No space left on device."));
        Assert.That(Directory.GetFiles(folder.Root).Select(File.ReadAllText), Is.EqualTo(new[] { "old" }));
    }

    [Test]
    public void The_temporary_file_lies_beside_the_target_and_keeps_its_extension()
    {
        using ScratchFolder folder = new();
        string path = folder.PathOf("new/folder/model.mps");

        AtomicFile.Replace(path, temporary =>
        {
            Assert.That(temporary, Does.StartWith(Path.GetDirectoryName(Path.GetFullPath(path))!).And.EndWith(".mps"));
            Assert.That(path, Does.Not.Exist);
            File.WriteAllText(temporary, "new");
        });

        Assert.That(File.ReadAllText(path), Is.EqualTo("new"));
    }

    [Test]
    public void A_path_that_cannot_be_a_file_is_refused()
    {
        using ScratchFolder folder = new();

        Assert.That(CaseText.Refusal(() => WriteNew(folder.Root)), Does.Contain("it is a folder"));
        Assert.That(
            CaseText.Refusal(() => WriteNew(Path.Combine(folder.Write("file", ""), "out.json"))),
            Does.Contain("out.json: cannot be written")
        );
    }

    [Test]
    [Platform(Exclude = "Win")]
    public void A_link_is_written_through()
    {
        using ScratchFolder folder = new();
        string target = folder.Write("runs/1.json", "old");
        File.CreateSymbolicLink(folder.PathOf("latest.json"), "runs/1.json");

        WriteNew(folder.PathOf("latest.json"));

        Assert.That(new FileInfo(folder.PathOf("latest.json")).LinkTarget, Is.EqualTo("runs/1.json"));
        Assert.That(File.ReadAllText(target), Is.EqualTo("new"));
    }

    [Test]
    [Platform(Exclude = "Win")]
    public async Task A_pipe_is_written_through()
    {
        using ScratchFolder folder = new();
        using (Process mkfifo = Process.Start("mkfifo", [folder.PathOf("pipe")]))
        {
            await mkfifo.WaitForExitAsync();
        }

        Task<string> received = Task.Run(() =>
            InputFile.Read(folder.PathOf("pipe"), stream => new StreamReader(stream).ReadToEnd())
        );
        WriteNew(folder.PathOf("pipe"));

        Assert.That(await received.WaitAsync(TimeSpan.FromSeconds(30)), Is.EqualTo("new"));
        Assert.That(new FileInfo(folder.PathOf("pipe")).Length, Is.Zero);
    }

    [Test]
    public void A_file_that_is_being_read_is_replaced()
    {
        using ScratchFolder folder = new();
        string path = folder.Write("out.json", "old");

        string seen = InputFile.Read(path, stream =>
        {
            WriteNew(path);
            return new StreamReader(stream).ReadToEnd();
        });

        Assert.That((seen, File.ReadAllText(path)), Is.EqualTo(("old", "new")));
    }

    [Test]
    public void A_file_that_is_held_is_waited_for_but_not_for_ever()
    {
        int refusals = 2;
        AtomicFile.TryInTurn(Refuse, () => _ = refusals-- > 0 ? throw new IOException() : 0);

        Assert.That(refusals, Is.EqualTo(-1));
        Assert.That(
            () => AtomicFile.TryInTurn(Refuse),
            Throws.TypeOf<IOException>().With.Message.Contains("has it open")
        );

        static void Refuse() => throw new UnauthorizedAccessException();
    }

    private static void WriteNew(string path) => AtomicFile.Write(path, stream => stream.Write("new"u8));
}
