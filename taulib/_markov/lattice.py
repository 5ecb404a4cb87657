"""Independent axes taken together: how their states are read, and how a law on them moves."""

import math
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np

from .. import _checks as checks
from .. import _labels
from .._checks import Floats
from . import transient
from .axis import Axis
from .start import Start

MAX_AXES = 64  # of a NumPy array

# A way to move one axis through time: (axis, rows, times) -> an array of shape (times, rows, n).
Method = Callable[[Axis, Floats, Floats], Floats]


def outer(factors: Sequence[Floats]) -> Floats:
    """Return the tensor product of vectors, with one axis for each."""
    return reduce(np.multiply.outer, factors)


class Lattice:
    """The axes of a chain, with the labels that its parameters gave them, if any."""

    hint = ""  # added to the refusal of a state

    def __init__(self, axes: Sequence[Axis], labels: _labels.Labels = ()) -> None:
        self.axes, self.labels = tuple(axes), labels
        self.shape = tuple(axis.n for axis in axes)
        self.size = math.prod(self.shape)
        self.discrete = axes[0].discrete
        self.rate = sum(axis.up + axis.down for axis in axes)  # of jumps, on all axes

    def fits(self, what: str, advice: str, leading: tuple[int, ...] = ()) -> None:
        """Refuse an array over the lattice that would be too large, before it is allocated."""
        checks.fits(what, max(1, math.prod(leading)) * self.size, advice)
        if (axes := len(leading + self.shape)) > MAX_AXES:
            excess = f"{axes} axes, above NumPy's limit of {MAX_AXES}"
            raise ValueError(f"{what} would have {excess}; leave out the axes that have one state")

    def one_per_axis(self, name: str, value: Any) -> list[Any]:
        """Return the entries of an argument that has one for each axis."""
        _labels.paired(model=self.labels, **{name: _labels.of(value)})
        items = np.atleast_1d(checks.plain(name, value, object))
        if items.shape != (len(self.shape),):
            raise checks.bad(name, f"be one integer for each axis of shape {self.shape}", value)
        return list(items)

    def state(self, name: str, value: Any) -> tuple[int, ...]:
        """Return a state as one index for each axis."""
        items = self.one_per_axis(name, value)
        if not all(checks.real(name, item).is_integer() for item in items):
            raise ValueError(f"{name} must be a whole number for each axis, got {value}{self.hint}")
        state = tuple(checks.whole(name, item) for item in items)
        if not all(0 <= i < n for i, n in zip(state, self.shape, strict=True)):
            rule = f"be a state, counted from 0, within shape {self.shape}"
            raise IndexError(f"{name} must {rule}, got {value}{self.hint}")
        return state

    def start(self, start: Any) -> Start:
        """Read a state or a distribution."""
        given = checks.plain("start", start)
        if given.shape == self.shape and (given.size > 1 or given.any()):
            law = checks.distribution("start", start).ravel()
            _labels.over_states("start", start)
            single = given.ndim == 1
            return Start(self.shape, factors=[law]) if single else Start(self.shape, joint=law)
        if checks.reals("start", start).ndim > 1 or given.size != len(self.shape):
            rule = f"be a state (one integer for each axis) or a distribution of shape {self.shape}"
            raise ValueError(f"start must {rule}, got shape {given.shape}")
        return Start(self.shape, self.state("start", start))

    def lines(self, flat: Floats) -> list[Floats]:
        """Return views of an array in C order, with each axis in turn as the middle of three."""
        return [flat.reshape(math.prod(self.shape[:r]), n, -1) for r, n in enumerate(self.shape)]

    def late(self, start: Start, times: Floats, chosen: Sequence[int]) -> np.ndarray:
        """Say at which times none of the chosen axes needs stepping, even for relative accuracy."""
        late = np.ones(len(times), dtype=bool)
        for r in chosen:
            late &= transient.late(self.axes[r], start.rows(r), times).any(axis=0)
        return late

    def evolve(self, start: Start, times: Floats, methods: Sequence[Method] = ()) -> Floats:
        """Return the laws at these times as rows, by each axis's method or by the fast one."""
        methods = methods or [transient.evolve] * len(self.axes)
        if start.independent:
            return self._evolve_product(start, times, methods)
        return self._evolve_joint(start, times, methods)

    def _evolve_product(self, start: Start, times: Floats, methods: Sequence[Method]) -> Floats:
        """Move each axis's own law, and take their tensor product at each time."""
        result = methods[0](self.axes[0], start.rows(0), times)[:, 0]
        for r in range(1, len(self.axes)):
            laws = methods[r](self.axes[r], start.rows(r), times)
            size = result.shape[1] * self.shape[r]
            result = (result[:, :, None] * laws).reshape(len(times), size)
        return result

    def _evolve_joint(self, start: Start, times: Floats, methods: Sequence[Method]) -> Floats:
        """Move the whole law along one axis after another, as the axes' generators commute."""
        # A method that pays for each unit of time goes on from the time before. At a late time none
        # does, and beginning afresh keeps errors from piling up.
        slow = [r for r, move in enumerate(methods) if move is not transient.evolve]
        afresh = self.late(start, times, slow)
        result = np.empty((len(times), self.size))
        law, now = start.joint, 0.0
        for place in np.argsort(times):
            if afresh[place]:
                law, now = start.joint, 0.0
            duration = times[[place]] - now
            for axis, move in zip(self.axes[::-1], methods[::-1], strict=True):
                law = move(axis, law.reshape(-1, axis.n), duration)[0]
                law = law.T  # this brings the last axis to the front
            result[place] = law.ravel()
            now = times[place]
        return result
