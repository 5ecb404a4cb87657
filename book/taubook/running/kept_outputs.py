"""Keep each notebook's outputs from the last build, so that `make draft` need not run it again."""

import hashlib
import json
import sys
from functools import cache
from importlib.metadata import distributions
from pathlib import Path

import nbformat
from nbformat import NotebookNode

import taulib
from taubook.cells import code_cells, read, tags
from taubook.provenance import fingerprint
from taulib._display.safe_write import write_whole


@cache
def surroundings() -> list[str]:
    """Return all but its own code that decides a notebook's outputs. Files it reads are missed."""
    packages = sorted(f"{found.name} {found.version}" for found in distributions())
    code = fingerprint(Path(taulib.__file__).parent), fingerprint(Path(__file__).parents[1])
    return [sys.version, *code, *packages]


def _key(notebook: NotebookNode) -> str:
    code = [(cell.source, sorted(tags(cell))) for cell in code_cells(notebook)]
    return hashlib.sha256(json.dumps([code, surroundings()]).encode()).hexdigest()


def keep(notebook: NotebookNode, file: Path) -> None:
    outputs = [cell.outputs for cell in code_cells(notebook)]
    file.parent.mkdir(parents=True, exist_ok=True)
    write_whole(file, json.dumps([_key(notebook), notebook.metadata, outputs]).encode())


def restored(path: Path, file: Path) -> NotebookNode | None:
    """Return the notebook with its kept outputs, or None if it must run."""
    try:
        key, metadata, outputs = nbformat.from_dict(json.loads(file.read_bytes()))
    except (OSError, ValueError):
        return None
    notebook = read(path)
    if key != _key(notebook):
        return None
    notebook.metadata.language_info = metadata.get("language_info", {})
    for cell, kept in zip(code_cells(notebook), outputs, strict=True):
        cell.outputs = kept
    return notebook
