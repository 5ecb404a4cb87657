"""What one cell of a chapter shows for a reader's values, from only the cells that it needs."""

import dis
import re
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from chapters import answer, code_cells, tags
from nbformat.v4 import new_code_cell

NUMBER = r"(?<![\w.])-?\d+\.?\d*(?:e[-+]?\d+)?"


class Shown(NamedTuple):
    text: str  # what the cell printed, with its tables as Markdown
    names: dict  # the notebook's variables afterwards

    @property
    def rows(self):
        """The entries of the tables in the text, headers included."""
        lines = re.findall(r"^\|(.*)\|$", self.text, re.M)
        return [[entry.strip() for entry in x.split("|")] for x in lines if "---" not in x]


def numbers_in(text):
    plain = re.sub(r"\\cdot10\^\{(-?\d+)\}", r"e\1", text).replace("−", "-")
    return re.findall(NUMBER, plain)


def assert_true_to_their_digits(texts, values):
    for text, value in zip(texts, values, strict=True):
        last_place = 10.0 ** Decimal(text).as_tuple().exponent
        assert abs(float(text) - float(value)) <= 0.51 * last_place, (text, value)


def reads_and_writes(code):
    """Return the global names that compiled code reads before it sets them, and those it sets."""
    reads, writes = set(), set()
    for step in dis.get_instructions(code):
        if step.opname in ("LOAD_NAME", "LOAD_GLOBAL") and step.argval not in writes:
            reads.add(step.argval)
        elif step.opname == "STORE_NAME":
            writes.add(step.argval)
    for function in (constant for constant in code.co_consts if hasattr(constant, "co_code")):
        reads |= reads_and_writes(function)[0] - writes
    return reads, writes


@cache
def names_in(source):
    return reads_and_writes(compile(source, "cell", "exec"))


def needed_by(goals, cells):
    """Return the goals, among the opening cells and those that set the goals' names."""
    needed, wanted = [], set()
    for cell in reversed(cells):
        reads, writes = names_in(cell.source)
        if cell in goals or writes & wanted or tags(cell) & {"imports", "parameters", "limits"}:
            needed.insert(0, cell)
            wanted = (wanted - writes) | reads
    return needed


@cache
def varying_cells(name):
    """Return the cells that a parameter can change, with those that they need.

    Each of the others would only repeat what it does under nbval.
    """
    cells = [cell for cell in code_cells(name) if "ignores-parameters" not in tags(cell)]
    varying, changed = [], set()
    for cell in cells * 2:  # twice, since a function may read a name that a later cell sets
        reads, writes = names_in(cell.source)
        if "parameters" in tags(cell) or reads & changed:
            varying.append(cell)
            changed |= writes
    return needed_by(varying, cells)


def shown(name, parameters, words):
    """Run the one code cell that holds these words. A test that draws needs the fixture unseen."""
    cells = code_cells(name)
    (place,) = (k for k, cell in enumerate(cells) if words in cell.source)
    names = {}
    for cell in needed_by([cells[place]], cells[: place + 1]):
        text = answer(cell, names)
        if "parameters" in tags(cell):
            answer(new_code_cell(parameters), names)
    return Shown(text, names)
