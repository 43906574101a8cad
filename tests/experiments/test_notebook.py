import nbformat
import pytest
from nbclient import NotebookClient

from tests.helpers import ROOT


@pytest.mark.slow
def test_the_notebook_gives_a_table_a_figure_and_a_map(tmp_path):
    notebook = nbformat.read(ROOT / "docs/your-heuristic.ipynb", as_version=4)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [each for cell in notebook.cells for each in cell.get("outputs", [])]
    table, figure, drawn = (each.data for each in outputs if "data" in each)
    assert "tightest" in table["text/html"] and "hired_gap_percent" in table["text/html"]
    assert "image/png" in figure and "leaflet" in drawn["text/html"]
    assert any("Gap to our bound" in each.get("text", "") for each in outputs)
