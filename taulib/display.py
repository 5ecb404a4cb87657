"""What the notebooks show and check their results with. It needs the ``display`` extra."""

from ._display.claims import check, error
from ._display.figures import COLOURS as COLOURS
from ._display.figures import STYLE as STYLE
from ._display.figures import figure, slider
from ._display.notebook import hold_answers, require_numbers
from ._display.numerals import scientific
from ._display.saving import save
from ._display.tables import Table as _Table  # noqa: F401 (a pickle of 1.4.0 names it so)
from ._display.tables import table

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
