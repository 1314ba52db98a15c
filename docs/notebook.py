"""Run the example notebook, and store its output without the progress and warnings, which name local paths."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient

path = Path(__file__).parents[1] / "examples/starter.ipynb"
notebook = NotebookClient(nbformat.read(path, as_version=4)).execute()
for cell in notebook.cells:
    cell.metadata = {}
    if cell.cell_type == "code":
        cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
nbformat.write(notebook, path)
