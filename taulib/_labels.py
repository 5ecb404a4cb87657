"""What pandas' labels can show about an argument. Arrays are read by position whatever they say."""

import itertools
import reprlib
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from ._checks import warn

Labels = Sequence[Any]  # pandas indexes, each of which names the same entries
CURE = "use sort_index() on that axis to follow the labels, or to_numpy() to keep this order"


def of(value: Any, axis: int = 0) -> Labels:
    """Return the index along an axis of a Series or a DataFrame, and none for anything else."""
    pandas = sys.modules.get("pandas")  # whoever passes one has imported it
    labelled = pandas and isinstance(value, pandas.Series | pandas.DataFrame)
    return value.axes[axis : axis + 1] if labelled else []


def _shuffled(first: Any, second: Any) -> bool:
    """Say whether two indexes hold the same labels, without repeats, in different orders."""
    if len(first) != len(second) or first.equals(second):
        return False
    both = np.concatenate([first.to_numpy(object), second.to_numpy(object)])
    codes, _ = sys.modules["pandas"].factorize(both)  # so that NaN equals NaN
    one, other = np.split(codes, 2)
    return np.array_equal(np.unique(one), np.sort(other)) and not np.array_equal(one, other)


def paired(**arguments: Labels) -> Labels:
    """Return all the labels of things that are paired entry by entry, unless some are shuffled."""
    given = [(name, index) for name, labels in arguments.items() for index in labels]
    for (name, first), (other, second) in itertools.combinations(given, 2):
        if _shuffled(first, second):
            raise ValueError(
                f"{name} and {other} must have their labels in the same order, got "
                f"{reprlib.repr(list(first))} and {reprlib.repr(list(second))}; align them with "
                "reindex(), or pass to_numpy() to pair them by position"
            )
    return [index for _, index in given]


def over_states(name: str, law: Any) -> None:
    """Warn of a law whose labels are its states, shuffled."""
    for index in [*of(law), *of(law, 1)]:
        states = sys.modules["pandas"].RangeIndex(len(index))
        if _shuffled(index, states):
            cause = "its labels are the states, shuffled"
            warn(f"{name} is read by position, although {cause}; {CURE}")
            return


def in_time(name: str, series: Any, axis: int = 0) -> None:
    """Warn of a series whose dates or periods do not ascend."""
    for index in of(series, axis):
        if index.inferred_type.startswith(("date", "period")) and not index.is_monotonic_increasing:
            warn(f"{name} is read by position, although its dates do not ascend; {CURE}")
