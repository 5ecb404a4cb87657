"""What the notebooks show and check their results with. It needs the ``display`` extra."""

import base64
import html
import io
import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from cycler import cycler
from IPython import get_ipython
from IPython.display import Markdown, display
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.typing import ArrayLike
from PIL import Image

from . import _checks as checks
from . import _table_files as table_files
from ._notebook import hold_answers, require_numbers

__all__ = [
    "check",
    "error",
    "figure",
    "hold_answers",
    "require_numbers",
    "save",
    "scientific",
    "slider",
    "table",
]

# Okabe and Ito's palette, which survives the common kinds of colour blindness.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"]
STYLE = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "figure.dpi": 140,
    "figure.facecolor": "white",  # opaque, so that a figure stays legible on a dark page
    "font.size": 10,
    "image.cmap": "cividis",
    "legend.fontsize": 9,
    "legend.frameon": False,
    "lines.linewidth": 1.6,
    "lines.markersize": 4.5,
}
# What save() writes if it is given nothing: the latest figure, and the latest table.
_latest: dict[str, Any] = {}


def error(found: ArrayLike, expected: ArrayLike) -> float:
    """Return the largest difference, divided by the largest expected size if that exceeds 1.

    So the error is absolute for small numbers, and relative to the largest for big ones.

    Parameters
    ----------
    found, expected : array_like
        Real or complex numbers, with shapes that broadcast together. They are paired by position,
        whatever their labels.

    Returns
    -------
    float
        ``max|found - expected| / max(1, max|expected|)``. It is NaN if any entry is.

    Examples
    --------
    >>> from taulib.display import error
    >>> error([0.5, 0.25], [0.5, 0]), error(101, 100)
    (0.25, 0.01)
    """
    found, expected = checks.plain("found", found), checks.plain("expected", expected)
    difference = np.max(np.abs(found - expected), initial=0)
    scale = np.max(np.abs(expected), initial=1)
    return float(difference / scale)


def check(
    claim: str,
    found: ArrayLike,
    expected: ArrayLike | None = None,
    tol: float | None = None,
    *,
    relative: bool = False,
    at_least: ArrayLike | None = None,
    at_most: ArrayLike | None = None,
) -> None:
    """Show a claim on one line if it holds, and raise an error with the values if not.

    Give ``expected`` with ``tol``, or bounds, or a condition alone. The line names the tolerance,
    but never the error itself, which differs between processors.

    See :doc:`Contributing </book/contributing>`.

    Parameters
    ----------
    claim : str
        A sentence in Markdown, without its full stop.
    found : array_like
        What was computed. Given alone, it is a condition that must be true throughout.
    expected : array_like, optional
        What an independent route gives. It must broadcast to the shape of ``found``.
    tol : float, optional
        The largest :func:`error` that is allowed. Zero asks for equality.
    relative : bool, default False
        Divide each difference by its own expected value instead.
    at_least, at_most : array_like, optional
        Bounds on each entry of ``found``, which it may equal.

    Raises
    ------
    AssertionError
        If the claim fails, as it does for any NaN.
    TypeError
        If the arguments make none of the three kinds of check.
    ValueError
        If an array is empty, masked or of the wrong shape, or ``relative=True`` meets an expected
        zero.

    Examples
    --------
    >>> from taulib.display import check
    >>> check("A third is 0.333", 1 / 3, 0.333, tol=1e-3)
    ✓ A third is 0.333 (absolute error ≤ 0.001).
    >>> check("These are probabilities", [0.2, 1], at_least=0, at_most=1)
    ✓ These are probabilities (within bounds).
    """
    values = _entries("found", found)
    bounded = at_least is not None or at_most is not None
    if (expected is None) != (tol is None) or (bounded and tol is not None):
        raise TypeError("give expected with tol, or bounds, or a condition alone")
    if tol is not None:
        met = _check_close(claim, values, expected, tol, relative)
    elif bounded:
        above = at_least is None or np.all(values >= _entries("at_least", at_least, like=values))
        below = at_most is None or np.all(values <= _entries("at_most", at_most, like=values))
        if not (above and below):
            reason = f"a bound is broken\nat_least: {at_least!s}\nat_most: {at_most!s}"
            raise _failure(claim, reason, values)
        met = "within bounds"
    elif values.dtype == bool:
        if not values.all():
            raise _failure(claim, "the condition is false", values)
        met = "true"
    else:
        raise TypeError(f"found must be true or false when it is given alone, got {values}")
    display(_Line(f"✓ {claim} ({met})."))


def _check_close(claim: str, found: np.ndarray, expected: Any, tol: float, relative: bool) -> str:
    """Return the words for the tolerance that was met, or raise if it was not."""
    tol = checks.real("tol", tol)
    wanted = _entries("expected", expected, like=found)
    if relative and not np.all(wanted != 0):
        raise ValueError(f"expected must not be zero when relative=True, got {wanted}")
    size = error(found / wanted, 1) if relative else error(found, wanted)
    if not size <= tol:  # so that NaN fails
        reason = f"the error {size:.3g} exceeds the tolerance {tol:g}\nexpected: {wanted}"
        raise _failure(claim, reason, found)
    if tol == 0:
        return "exact"
    if relative:
        return f"relative error ≤ {tol:g}"
    kind = "scaled" if np.max(np.abs(wanted)) > 1 else "absolute"
    return f"{kind} error ≤ {tol:g}"


def _failure(claim: str, reason: str, found: np.ndarray) -> AssertionError:
    return AssertionError(f"{claim}: {reason}\nfound: {found}")


def _entries(name: str, value: Any, like: np.ndarray | None = None) -> np.ndarray:
    """Return an argument of :func:`check`, unless it would let the check pass by accident."""
    array = checks.plain(name, value)
    if array.size == 0:
        raise ValueError(f"{name} must not be empty: there would be nothing to check")
    if like is None:
        return array
    try:
        return np.broadcast_to(array, like.shape)
    except ValueError:
        raise ValueError(f"{name} must fit found's shape {like.shape}, got {array.shape}") from None


class _Line(Markdown):
    """Markdown that prints as its own text outside a notebook."""

    def __repr__(self) -> str:
        return self.data


def figure(columns: int = 1, rows: int = 1, height: float = 3.0, **options: Any) -> Any:
    """Start a figure in the book's style, and return its axes.

    This also sets matplotlib's defaults, so later figures share the style.

    Parameters
    ----------
    columns, rows : int, default 1
        The number of panels across and down. The figure is 6 inches wide for one column, and 7 for
        more.
    height : float, default 3.0
        The height of the whole figure, in inches.
    **options
        Passed to ``matplotlib.pyplot.subplots``, such as ``sharey=True``.

    Returns
    -------
    matplotlib.axes.Axes or ndarray of them
        One for a single panel, a vector for one row or column, and otherwise an array of shape
        ``(rows, columns)``.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> from taulib.display import figure
    >>> left, right = figure(columns=2, sharey=True)
    >>> left.figure.get_size_inches()
    array([7., 3.])
    >>> plt.close()
    """
    plt.style.use(STYLE)
    size = (6.0 if columns == 1 else 7.0, height)
    picture, axes = plt.subplots(rows, columns, figsize=size, layout="constrained", **options)
    for ax in picture.axes:
        ax.locator_params(steps=[1, 2, 5, 10])  # no tick at 2.5 customers
    _latest["figure"] = picture
    return axes


class _Table(Markdown):
    """A table in Markdown, which keeps its cells for :func:`save`."""

    shown: list[list[str]]  # the header, and then the rows
    exact: list[list[Any]]

    def __repr__(self) -> str:
        return repr(Markdown(self.data))  # stored notebooks are compared with this line

    def as_file(self, suffix: str) -> str:
        if suffix == ".csv":
            return table_files.as_csv(self.exact)
        return table_files.as_latex(self.shown[0], self.shown[1:])


def table(
    header: Sequence[str],
    rows: Iterable[Sequence[Any]],
    digits: int = 6,
    *,
    exact: Iterable[Sequence[Any]] | None = None,
) -> Markdown:
    """Return a table in Markdown.

    Markdown keeps its mathematics in the book and the PDF, and nbval compares it as text.

    Parameters
    ----------
    header : sequence of str
        The title of each column, in Markdown.
    rows : iterable of sequences
        The cells, row by row. Floats are rounded, and anything else is shown by ``str``.
    digits : int, default 6
        The significant digits of a float, at least 1. One that is very large or small is written as
        by :func:`scientific`.
    exact : iterable of sequences, optional
        The lines that :func:`save` writes to a CSV file, with the header first. Give them if
        ``rows`` holds numbers that are already rounded.

    Returns
    -------
    IPython.display.Markdown
        The table, which a notebook shows if it ends a cell. Its text is the attribute ``data``.

    Raises
    ------
    ValueError
        If a row's length differs from the header's.

    Examples
    --------
    >>> from taulib.display import table
    >>> print(table(["n", "x"], [(8, 2 / 3)], digits=3).data)
    | n | x |
    | --- | --- |
    | 8 | 0.667 |
    """

    def cell(value: Any) -> str:
        if not isinstance(value, float):
            return str(value)
        text = f"{value + 0.0:#.{digits}g}".rstrip(".")
        return scientific(value, digits) if "e" in text else text.replace("-", "−")

    header = [str(title) for title in header]
    rule = ["---"] * len(header)
    values = [list(row) for row in rows]
    body = [[cell(value) for value in row] for row in values]
    lines = [list(header), rule, *body]
    for line in lines:
        if len(line) != len(header):
            raise ValueError(f"each row must have {len(header)} cells, got {line}")
    result = _Table("\n".join(f"| {' | '.join(line)} |" for line in lines))
    result.shown = [list(header), *body]
    result.exact = [list(header), *values] if exact is None else [list(line) for line in exact]
    _latest["table"] = result
    return result


def scientific(value: float | str, digits: int = 2) -> str:
    r"""Return a number as LaTeX in scientific notation.

    Parameters
    ----------
    value : float or str
        A finite number, or a string that ``float`` reads as one.
    digits : int, default 2
        The significant digits, at least 1.

    Returns
    -------
    str
        The formula between dollar signs, for use in Markdown or in a figure's label.

    Examples
    --------
    >>> from taulib.display import scientific
    >>> print(scientific(3.3e-8))
    $3.3\cdot10^{-8}$
    """
    mantissa, exponent = f"{float(value):.{digits - 1}e}".split("e")
    return rf"${mantissa}\cdot10^{{{int(exponent)}}}$"


def _png(picture: Figure) -> str:
    """Return a figure in base 64, with a small palette: a slider stores every frame."""
    buffer = io.BytesIO()
    canvas = FigureCanvasAgg(picture)
    canvas.draw()
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    image.quantize(64, Image.Quantize.MAXCOVERAGE).save(buffer, format="png")
    return base64.b64encode(buffer.getvalue()).decode()


def slider(
    draw: Callable[[Any], None], values: Sequence[Any], label: str, alt: str, start: int = 0
) -> None:
    """Show a figure with a slider. The frames are drawn now, so it works with no kernel.

    Every frame is stored in the notebook as an image, so keep the values few.

    Parameters
    ----------
    draw : callable
        ``draw(value)`` draws one new figure, and neither shows nor closes it.
    values : sequence
        The positions of the slider, in order.
    label : str
        A format for the value, such as ``"t = {:g}"``.
    alt : str
        What the figure shows, for those who cannot see it.
    start : int, default 0
        The index of the first frame shown, which is also the still in the PDF.

    Raises
    ------
    IndexError
        If ``start`` is not from 0 to ``len(values) - 1``.

    Examples
    --------
    A notebook shows the slider. Plain Python prints what it would be sent:

    >>> from taulib.display import figure, slider
    >>> def draw(slope):
    ...     figure().plot([0, 1], [0, slope])
    ...
    >>> slider(draw, [1, 2], label="slope = {}", alt="A rising line")
    {'text/html': '<div class="tau-slider">..., 'text/plain': 'A rising line'}
    """
    if not 0 <= start < len(values):
        raise IndexError(f"start must index one of the {len(values)} values, got {start}")
    images = []
    shell = get_ipython()
    names = [html.escape(label.format(value)) for value in values]
    for k, value in enumerate(values):
        draw(value)
        frame = _png(plt.gcf())
        if k == start:  # the still has no slider to show its value
            plt.gcf().suptitle(label.format(value), size="medium")
            still_figure = plt.gcf()
            still = {"image/png": _png(still_figure)}
            if shell:  # add a PDF if this session is set to make them, as the book's build is
                still |= shell.display_formatter.format(still_figure, ["application/pdf"])[0]
        plt.close()
        images.append(
            f'<img alt="{html.escape(alt)} ({names[k]})" data-label="{names[k]}" '
            f'style="max-width:100%" {"" if k == start else "hidden"} '
            f'src="data:image/png;base64,{frame}">'
        )
    move = (
        "const box = this.closest('.tau-slider'), frames = box.querySelectorAll('img');"
        "frames.forEach((frame, k) => frame.hidden = k != this.value);"
        "box.querySelector('output').value = this.ariaValueText = frames[this.value].dataset.label"
    )
    control = (
        f'<input type="range" min="0" max="{len(values) - 1}" value="{start}" autocomplete="off" '
        f'aria-label="{html.escape(alt)}" aria-valuetext="{names[start]}" oninput="{move}">'
    )
    page = (
        f'<div class="tau-slider">{"".join(images)}'
        f"<p>{control} <output>{names[start]}</output></p></div>"
    )
    _latest["figure"] = still_figure
    display({"text/html": page, **still, "text/plain": alt}, raw=True)


def _pdf(picture: Figure, **options: Any) -> bytes:
    buffer = io.BytesIO()
    with plt.rc_context({"pdf.fonttype": 42}):  # TrueType, since many journals refuse Type 3
        picture.savefig(buffer, format="pdf", dpi=300, metadata={"CreationDate": None}, **options)
    return buffer.getvalue()


def save(path: str | os.PathLike[str], item: Any = None) -> None:
    """Write a figure as a vector PDF, or a table as CSV or LaTeX, and say what was written.

    A CSV file has plain headers, and every digit that :func:`table` was given. A label that a
    spreadsheet would take for a formula gets an apostrophe before it. A LaTeX file is a ``tabular``
    of the cells as they are shown, and needs the packages amsmath and booktabs.

    Parameters
    ----------
    path : str or path
        The file, whose name ends in ``.pdf``, ``.csv`` or ``.tex``. An existing one is replaced.
    item : figure, axes or table, optional
        What to write. By default it is the latest result of :func:`table`, or else the figure that
        is open, or the latest of :func:`figure`. For a slider, that is the first frame shown.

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
    if item is None:
        item = plt.gcf() if kind == "figure" and plt.get_fignums() else _latest.get(kind)
    if isinstance(item, np.ndarray) and item.size:  # of axes, as figure() returns for two panels
        item = item.flat[0]
    item = getattr(item, "figure", item)

    if kind == "figure" and isinstance(item, Figure):
        content = _pdf(item, bbox_inches="tight")
        labels = [label for ax in item.axes for label in (ax.get_xlabel(), ax.get_ylabel())]
        parts, names = "axes", dict.fromkeys(filter(None, labels))
    elif kind == "table" and isinstance(item, _Table):
        content = item.as_file(suffix).encode()
        parts, names = "columns", dict.fromkeys(item.shown[0])
    else:
        found = "none has been made yet" if item is None else f"got {type(item).__name__}"
        raise ValueError(f"a {suffix} file takes a {kind}, as {kind}() makes: {found}")
    file.write_bytes(content)
    print(f"Wrote {file}: the {kind} with the {parts} {', '.join(names) or 'unnamed'}.")
