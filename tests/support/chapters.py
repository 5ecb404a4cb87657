"""The stored notebooks, for the tests that read them."""

import ast
import contextlib
import io
from pathlib import Path
from unittest import mock

import nbformat
from IPython.display import Markdown

from taubook.cells import tags as tags  # the tests take it from here

ROOT = Path(__file__).parents[2]
NOTEBOOKS = {path.stem: nbformat.read(path, 4) for path in sorted(ROOT.glob("notebooks/*.ipynb"))}
CHAPTERS = [name for name in NOTEBOOKS if name != "07_perspectives"]  # the conclusion has no code


def prose(name):
    return "\n\n".join(cell.source for cell in text_cells(name))


def text_cells(name):
    return [cell for cell in NOTEBOOKS[name].cells if cell.cell_type == "markdown"]


def code_cells(name):
    return [cell for cell in NOTEBOOKS[name].cells if cell.cell_type == "code"]


def answer(cell, namespace):
    """Run a cell. Return what it prints, and the value of its last line as Jupyter shows it."""
    statements = ast.parse(cell.source).body
    ends_in_a_value = statements and isinstance(statements[-1], ast.Expr)
    last = [statements.pop()] if ends_in_a_value else []
    tables_as_text = mock.patch.object(Markdown, "__repr__", lambda markdown: markdown.data)
    with tables_as_text, contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(compile(ast.Module(statements, []), f"cell {cell.id}", "exec"), namespace)
        exec(compile(ast.Interactive(last), f"cell {cell.id}", "single"), namespace)
    return printed.getvalue()
