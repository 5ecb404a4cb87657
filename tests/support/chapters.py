"""The stored notebooks, for the tests that read them."""

from pathlib import Path

import nbformat
from translator import markdown
from translator import tags as tags  # the tests take it from here

ROOT = Path(__file__).parents[2]
NOTEBOOKS = {path.stem: nbformat.read(path, 4) for path in sorted(ROOT.glob("notebooks/*.ipynb"))}
CHAPTERS = [name for name in NOTEBOOKS if name != "07_perspectives"]  # the conclusion has no code


def prose(name):
    return markdown(NOTEBOOKS[name])


def text_cells(name):
    return [cell for cell in NOTEBOOKS[name].cells if cell.cell_type == "markdown"]


def code_cells(name):
    return [cell for cell in NOTEBOOKS[name].cells if cell.cell_type == "code"]
