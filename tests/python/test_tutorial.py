import os
import sys
from pathlib import Path

import nbformat
import pytest
from conftest import ROOT
from nbclient import NotebookClient


# Jupyter's own packages warn of each other's changes.
@pytest.mark.filterwarnings("default")
def test_the_tutorial_runs_and_shows_progress_results_and_figures(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    notebook = nbformat.read(ROOT / "examples" / "tutorial.ipynb", as_version=4)
    shown = []

    class Watcher(NotebookClient):
        def process_message(self, message, cell, cell_index):
            shown.append(message["content"].get("data", {}))
            return super().process_message(message, cell, cell_index)

    Watcher(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    pages = [output.get("text/html", "") for output in shown]
    assert any("<progress" in page for page in pages)
    assert any("<b>Tables:</b>" in page for page in pages)
    assert sum("image/png" in output for output in shown) >= 3
    assert (tmp_path / "wedge.pdf").read_bytes().startswith(b"%PDF")
