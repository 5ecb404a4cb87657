"""Write a figure or a table to a file, and show what was written."""

import base64
import io
import itertools
import os
import shutil
import warnings
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from IPython import get_ipython
from IPython.display import display
from matplotlib.figure import Figure

from .._checks import warn
from . import latest
from .safe_write import write_whole
from .tables import Table


def save(path: str | os.PathLike[str], item: Any = None) -> None:
    """Write a figure as a vector PDF, or a table as CSV or LaTeX, and say what was written.

    Put ``save`` at the end of the cell that makes the figure or table, and run that cell. A
    notebook then shows what was written. A write that fails leaves the old file whole.

    Anywhere else, it still writes the latest one, which may come from further down the notebook or
    from an earlier run. So it warns unless this cell, or the one that ran just before, made it. It
    then keeps a file that it would change, such as ``a.csv``, as ``a.old1.csv`` or the next free
    number.

    A CSV file has every digit that :func:`table` was given. A simple formula in a label becomes
    plain text, and any other stays as it was typed. A label that a spreadsheet would evaluate gets
    an apostrophe before it. A LaTeX file is a ``tabular`` of the cells as they are shown, with each
    formula as it was typed. It needs the packages amsmath and booktabs, and any that a formula
    needs, such as amssymb.

    Parameters
    ----------
    path : str or path
        The file, whose name ends in ``.pdf``, ``.csv`` or ``.tex``. An existing one is replaced.
    item : figure, axes or table, optional
        What to write. By default it is the latest result of :func:`table`, or the latest figure.
        For a slider, that is the first frame shown.

    Raises
    ------
    ValueError
        If the format is unknown, or there is nothing to write in it.
    FileNotFoundError
        If the folder does not exist.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import mkdtemp
    >>> from taulib.display import save, table
    >>> path = Path(mkdtemp(), "thirds.csv")
    >>> thirds = table(["$n$", "$n/3$"], [(2, 2 / 3)], digits=3)
    >>> save(path)
    Wrote ...thirds.csv: the table with the columns $n$, $n/3$.
    >>> path.read_text().split()
    ['n,n/3', '2,0.6666666666666666']
    """
    file = Path(path).expanduser()
    suffix = file.suffix.lower()
    if suffix not in (".pdf", ".csv", ".tex"):
        raise ValueError(f"path must end in .pdf for a figure, or .csv or .tex for a table: {file}")
    if not file.parent.is_dir():
        raise FileNotFoundError(f"there is no folder {file.parent.absolute()} for {file.name}")
    kind = "figure" if suffix == ".pdf" else "table"
    item, cells_ago = latest.recall(kind) if item is None else (item, 0)
    if isinstance(item, np.ndarray) and item.size:  # of axes, as figure() returns for two panels
        item = item.flat[0]
    item = getattr(item, "figure", item)

    if kind == "figure" and isinstance(item, Figure):
        content = as_pdf(item, bbox_inches="tight")
        labels = [label for ax in item.axes for label in (ax.get_xlabel(), ax.get_ylabel())]
        parts, names = "axes", dict.fromkeys(filter(None, labels))
    elif kind == "table" and isinstance(item, Table):
        content = item.as_file(suffix).encode()
        parts, names = "columns", dict.fromkeys(item.shown[0])
    else:
        found = f"got {type(item).__name__}"
        if item is None:
            found = "none has been made yet, so run its cell first"
        raise ValueError(f"a {suffix} file takes a {kind}, as {kind}() makes: {found}")
    kept = _keep(file, content) if cells_ago > 1 else ""
    write_whole(file, content)
    print(f"Wrote {file}: the {kind} with the {parts} {', '.join(names) or 'unnamed'}.{kept}")
    if cells_ago > 1:
        with warnings.catch_warnings():  # which makes Python warn again, each time the cell runs
            warn(
                f"that {kind} was made {cells_ago} cells ago. To be sure of the right one, put "
                f"save at the end of the cell that makes it.{kept}"
            )
    if get_ipython():
        display(_preview(item) if kind == "figure" else {"text/markdown": item.data}, raw=True)


def _keep(file: Path, content: bytes) -> str:
    """Copy a file that is about to change to a name that is free, and return a sentence on it."""
    if not file.exists() or file.read_bytes() == content:
        return ""
    names = (file.with_stem(f"{file.stem}.old{k}") for k in itertools.count(1))
    copy = next(name for name in names if not name.exists())
    shutil.copy2(file, copy)
    return f" The file that it replaced is kept as {copy}."


def as_pdf(picture: Figure, **options: Any) -> bytes:
    buffer = io.BytesIO()
    with plt.rc_context({"pdf.fonttype": 42}):  # TrueType, since many journals refuse Type 3
        picture.savefig(buffer, format="pdf", dpi=300, metadata={"CreationDate": None}, **options)
    return buffer.getvalue()


def _preview(picture: Figure) -> dict[str, str]:
    buffer = io.BytesIO()
    picture.savefig(buffer, format="png", dpi=70, bbox_inches="tight")
    image = base64.b64encode(buffer.getvalue()).decode()
    return {"image/png": image, "text/plain": "The figure that was written"}
