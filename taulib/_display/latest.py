"""The latest figure and table, which :func:`save` writes if it is given nothing.

Each is kept with the kernel's count of executions, which is the number that Jupyter shows beside a
cell. An editor's own queries, such as a variable viewer's, do not raise that count.
"""

from dataclasses import dataclass, field
from typing import Any

import matplotlib.pyplot as plt
from IPython import get_ipython
from matplotlib.figure import Figure


@dataclass
class State:
    made: dict[str, tuple[Any, int]] = field(default_factory=dict)  # a "figure" and a "table"
    count: int = 0  # as this cell began. IPython may raise its own before it shows the figures
    left_open: Figure | None = None  # matplotlib's current figure, as this cell began


state = State()


def remember(kind: str, item: Any) -> None:
    state.made[kind] = item, state.count


def recall(kind: str) -> tuple[Any, int]:
    """Return the latest figure or table, or None, and how many cells ago it was made."""
    _note_current_figure()
    item, count = state.made.get(kind, (None, state.count))
    return item, state.count - count


def _note_current_figure() -> Figure | None:
    """Return matplotlib's current figure. It is the latest, if this cell made it the current."""
    current = plt.gcf() if plt.get_fignums() else None
    if current is not None and current is not state.left_open:
        remember("figure", current)
    return current


def _begin_cell(info: Any) -> None:
    state.left_open = _note_current_figure()
    state.count = get_ipython().execution_count


if shell := get_ipython():
    state.count = shell.execution_count
    shell.events.register("pre_run_cell", _begin_cell)
    # Each figure that the notebook shows counts, whoever drew it.
    formatter = shell.display_formatter.mimebundle_formatter
    formatter.for_type(Figure, lambda picture: remember("figure", picture))
