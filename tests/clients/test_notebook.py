"""A real Jupyter kernel."""

import nbformat
from nbclient import NotebookClient

PLAYER = """
@ig.register_evader("mine")
def mine(turn):
    return turn.cheapest_paths({})[-1]

ig.evaluate(ig.Setting("layered", horizon=2), "mine", count=300)
"""


def test_progress_and_tables_show_and_an_edited_cell_replaces_its_player(tmp_path):
    sources = ["import interdiction_gym as ig", PLAYER.format(1), PLAYER.format(9)]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [
        [each.data["text/html"] for each in cell.outputs if "data" in each] for cell in notebook.cells[1:]
    ]
    for bar, table in shown:
        assert '<progress value="300" max="300">' in bar and table.startswith("<table>")
    assert ["<td>0/100/0</td>" in table for _, table in shown] == [True, False]
