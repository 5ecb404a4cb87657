"""A whole run of a chapter, after which any cell must show the same when it is run alone."""

import contextlib
import pickle
import warnings
import zlib
from unittest import mock

import matplotlib.pyplot as plt
import numpy as np
from chapters import answer, tags
from shown import names_in, reads_and_writes


def print_drawings():
    """Print the words, the window and a checksum of the data of each open panel, and close all."""
    for ax in (ax for number in plt.get_fignums() for ax in plt.figure(number).axes):
        data = [line.get_xydata() for line in ax.lines]
        data += [
            patch.get_patch_transform().transform(patch.get_path().vertices) for patch in ax.patches
        ]
        data += [artist.get_array() for artist in [*ax.images, *ax.collections]]
        for collection in ax.collections:
            data += [collection.get_offsets(), *(x.vertices for x in collection.get_paths())]
        numbers = b"".join(np.asarray(x, dtype=float).tobytes() for x in data)
        words = [ax.get_title(), ax.get_xlabel(), ax.get_ylabel()]
        words += [text.get_text() for text in ax.texts] + ax.get_legend_handles_labels()[1]
        print(words, ax.viewLim.bounds, zlib.crc32(numbers))
    plt.close("all")


def shows(cell, names):
    """Run a cell, and return what it prints and draws."""
    with mock.patch.object(plt, "show", print_drawings):
        return answer(cell, names)


def state(value):
    """Return the contents of data, which can change in place. Anything else stands for itself."""
    if not callable(value):
        # To pickle a notebook's function, Python searches every module, and old ones warn.
        refused = contextlib.suppress(pickle.PicklingError, TypeError, AttributeError)
        with refused, warnings.catch_warnings(action="ignore"):
            return pickle.dumps(value)
    return [value]  # a list is equal to one that holds the same object


def inputs(cell, names):
    """Return the present state of each name that a cell reads, itself or through its functions."""
    found, waiting = {}, set(names_in(cell.source)[0])
    while waiting:
        name = waiting.pop()
        value = names.get(name)
        found[name] = state(value)
        function = getattr(value, "__wrapped__", value)
        if getattr(function, "__globals__", None) is names:
            waiting |= reads_and_writes(function.__code__)[0] - found.keys()
    return found


class WholeRun:
    def __init__(self):
        self.names = {}
        self.showing = []  # each cell that showed something, with its inputs and what it showed

    def run(self, cell):
        """Run the next cell, and return what it shows."""
        if "ignores-parameters" in tags(cell):  # too slow to run, but it takes these names
            for taken in names_in(cell.source)[1]:
                self.names.pop(taken, None)
            return ""
        read = inputs(cell, self.names)
        shown = shows(cell, self.names)
        if shown and "check" not in tags(cell):
            self.showing.append((cell, read, shown))
        return shown

    def assert_each_cell_shows_the_same_again(self):
        """Only a cell whose inputs have changed needs to be run."""
        at_the_end, faults = dict(self.names), []
        for cell, read, shown in self.showing:
            now = inputs(cell, self.names)
            changed = sorted(name for name in read if now.get(name) != read[name])
            try:
                fault = changed and shows(cell, self.names) != shown and "shows something else"
            except Exception as error:
                fault = f"raises {type(error).__name__}"
                plt.close("all")
            if fault:
                faults.append(f"The cell {cell.id} {fault}. It reads {changed}, changed since.")
            self.names.update(at_the_end)
        assert not faults, "\n".join(faults)
