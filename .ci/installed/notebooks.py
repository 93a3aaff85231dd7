"""Runs notebooks on this Python, and prints their tables. One whose assertion fails ends it with an error."""

import sys

import nbformat
from nbclient import NotebookClient

for path in sys.argv[1:]:
    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(notebook, timeout=600)

    # The environment's kernel names its own Python, which may lack the engine.
    client.km = client.create_kernel_manager()
    client.km.kernel_spec.argv[0] = sys.executable
    client.execute()
    print(path)
    for cell in notebook.cells:
        for output in cell.get("outputs", ()):
            if "text/html" in output.get("data", {}):
                print(output["data"]["text/plain"])
