"""The eigenvalue equations of Section 4, solved in float64. Appendix C derives these forms.

Eigenvalues are ranked from the nearer end of the spectrum: rank j is the j-th largest of
T(eps, phi), or minus the j-th largest of T(-eps, -phi). At most two ranks at each end lie above
2 cos(pi / 2n). They are the *edge*, outliers included; the rest are the *bulk*.
"""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import scipy

from .._checks import ROUNDING, Floats, Ints

CHUNK = 2**13  # numbers handled at once, so that temporaries stay in the cache
CONVERGED = 1e-9  # a Newton step this small, beside n theta, leaves an error of about its square
EDGE_BRACKET = 0.75 * math.pi  # n theta is below pi / 2 on an edge, and the first pole is above pi


class Corner:
    """The phase that a corner adds to a wave. The methods take tan(theta / 2)."""

    def __init__(self, corner: float) -> None:
        scale = max(1.0, abs(corner))
        self.run, self.rise = (1 - corner) / scale, (1 + corner) / scale

    def phase(self, tangent: Any) -> Any:
        """Return arctan2(rise * tangent, run), at half its cost since the quadrant is known."""
        if not self.run:
            return math.pi / 2
        angle = np.arctan(self.rise / self.run * tangent)
        return angle + math.pi if self.run < 0 else angle

    def slope(self, squared_tangent: Floats) -> Floats:
        """Return the derivative of the phase in theta, divided by 1 + tan(theta / 2)^2."""
        return self.run * self.rise / 2 / (self.run**2 + self.rise**2 * squared_tangent)


def count_above_two(n: int, eps: float, phi: float) -> int:
    """Count the eigenvalues above 2 exactly, from the sign of (4.7). It needs n >= 2."""
    left, right = ((n - 1) * Fraction(corner) - n for corner in (eps, phi))
    determinant = left * right - 1  # n - 1 times the left side of (4.7)
    if determinant < 0:
        return 1
    return 0 if left < 0 else 1 + (determinant > 0)


def _crossing(f: Callable[[float], float], low: float, high: float, n: int) -> float:
    """Find the zero of an increasing function, which rounding may have put just out of bounds."""
    if f(low) >= 0:
        return low
    if f(high) <= 0:
        return high
    return scipy.optimize.brentq(f, low, high, xtol=ROUNDING / n, rtol=4 * ROUNDING, maxiter=500)


class Edge(NamedTuple):
    """An eigenpair at the top of the spectrum."""

    value: float
    theta: float
    outside: bool  # value is 2 cosh(theta), not 2 cos(theta)
    first: float  # the end entries of the eigenvector
    last: float


class End:
    """The upper end of the spectrum of T(eps, phi), for n >= 2."""

    def __init__(self, n: int, eps: float, phi: float) -> None:
        self.n, self.eps, self.phi = n, eps, phi
        self.left, self.right = Corner(eps), Corner(phi)
        tangent = math.tan(math.pi / (4 * n))
        phases = self.left.phase(tangent) + self.right.phase(tangent)
        self.edges = max(0, math.floor(0.5 + phases / math.pi))

    def slope(self, tangent: Floats) -> Floats:
        """Return the derivative in theta of n theta plus the two phases."""
        square = tangent * tangent
        return self.n + (1 + square) * (self.left.slope(square) + self.right.slope(square))

    def shift(self, rank: Ints) -> Floats:
        """Solve (4.3) for bulk ranks. The root is theta = (rank * pi - shift) / n.

        The shift is the sum of the two corner phases. Newton's method finds it, and bisection
        takes over whenever a step leaves the bracket.
        """
        n = self.n
        low = np.maximum(rank - n + 0.5, -1.0) * math.pi
        high = np.minimum(rank - 0.5, 2.0) * math.pi
        shift = (low + high) / 2
        result = np.empty(len(rank))
        todo, turn = np.arange(len(rank)), rank * math.pi
        while True:
            tangent = np.tan((turn - shift) / (2 * n))
            miss = self.left.phase(tangent) + self.right.phase(tangent) - shift
            step = n * miss / self.slope(tangent)
            result[todo] = shift + step
            (going,) = np.nonzero(np.abs(step) > CONVERGED * (turn - shift))
            if not going.size:
                return result
            todo, turn, shift, step = todo[going], turn[going], shift[going], step[going]
            low = np.where(step > 0, shift, low[going])
            high = np.where(step < 0, shift, high[going])
            shift = shift + step
            shift = np.where((low <= shift) & (shift <= high), shift, (low + high) / 2)

    def edge(self, rank: int) -> Edge:
        """Solve (4.3), (4.5) or (4.7), whichever applies, for rank 1 or 2.

        Eliminating the interior entries leaves [[eps, b], [b, phi]] u = a u for the end entries
        u, with a = sin(n theta) / sin((n - 1) theta) and b = sin(theta) / sin((n - 1) theta).
        Each rank follows one eigenvalue of that matrix, so two close outliers are never confused.
        """
        n, m = self.n, self.n - 1
        sign = 1 if rank == 1 else -1
        excess = (max if rank == 1 else min)(self.eps, self.phi) - 1
        half_gap = abs(self.eps / 2 - self.phi / 2)

        def mixing(b: float) -> float:  # the smaller end entry over the larger, in size
            return b / (half_gap + math.hypot(half_gap, b)) if half_gap else 1.0

        def inside(theta: float) -> tuple[float, float]:  # a - 1 and b
            if theta == 0:
                return 1 / m, 1 / m
            sine = math.sin(m * theta)
            rise = 2 * math.cos((n - 0.5) * theta) * math.sin(theta / 2)
            return rise / sine, math.sin(theta) / sine

        def beyond(x: float) -> tuple[float, float]:  # the same with sinh, at exp(theta) = 1 + x
            if x == 0:
                return inside(0)
            theta = math.log1p(x)
            b = math.exp((1 - m) * theta) * math.expm1(-2 * theta) / math.expm1(-2 * m * theta)
            return x + b * math.exp(-m * theta), b

        def mismatch(rise: float, b: float) -> float:
            return rise - excess - sign * b * mixing(b)

        outside = rank <= count_above_two(n, self.eps, self.phi)
        if outside:
            low, high = max(0, excess - 2 / m), excess + 1 / m
            x = _crossing(lambda x: mismatch(*beyond(x)), low, high, n)
            theta = math.log1p(x)
            value = 2 + x * (x / (1 + x))  # 2 cosh(theta)
            _, b = beyond(x)
        else:
            theta = _crossing(lambda theta: -mismatch(*inside(theta)), 0, EDGE_BRACKET / n, n)
            value = 2 * math.cos(theta)
            _, b = inside(theta)
        if rank == 2:
            value = min(value, self.edge(1).value)  # rounding must not swap two close outliers

        # Rank 1 is largest at the larger corner, and rank 2 at the other.
        largest_at_first = (self.eps >= self.phi) == (rank == 1)
        first, last = (1.0, mixing(b)) if largest_at_first else (mixing(b), 1.0)
        return Edge(value, theta, outside, first, sign * last)

    def edge_vector(self, edge: Edge) -> Floats:
        """Interpolate between the end entries: (4.4), (4.6) or (4.8), without cancellation."""
        _, theta, outside, first, last = edge
        steps = np.arange(self.n, dtype=float)
        if theta == 0:
            profile = steps
        elif outside:
            profile = np.exp(-theta * steps[::-1]) * -np.expm1(-2 * theta * steps)
        else:
            profile = np.sin(theta * steps)
        profile /= profile[-1]
        vector = first * profile[::-1] + last * profile
        return vector / math.sqrt(np.sum(vector * vector))


class Spectrum:
    """The eigenpairs of T(eps, phi) by ascending index."""

    def __init__(self, n: int, eps: float, phi: float) -> None:
        self.n, self.trace = n, eps + phi
        self.ends = {1: End(n, eps, phi), -1: End(n, -eps, -phi)}
        self.split = min(max(n // 2, self.ends[-1].edges), n - self.ends[1].edges)

    def rank(self, index: int) -> tuple[int, int]:
        """Return the side (1 or -1) and the rank of an index."""
        return (1, self.n - index) if index >= self.split else (-1, index + 1)

    def _bulk(self, index: Ints) -> Iterator[tuple[int, Ints, Ints, Floats]]:
        """Yield the side, the places in ``index``, the ranks and the shifts, piece by piece."""
        for start in range(0, len(index), CHUNK):
            piece = index[start : start + CHUNK]
            for side, end in self.ends.items():
                rank = self.n - piece if side == 1 else piece + 1
                mine = np.flatnonzero(((piece >= self.split) == (side == 1)) & (rank > end.edges))
                if mine.size:
                    yield side, start + mine, rank[mine], end.shift(rank[mine])

    def _edge(self, index: Ints) -> Iterator[tuple[int, Ints, int]]:
        """Yield the side, the places in ``index`` and the rank of each edge that is wanted."""
        for side, end in self.ends.items():
            for rank in range(1, end.edges + 1):
                places = np.flatnonzero(index == (self.n - rank if side == 1 else rank - 1))
                if places.size:
                    yield side, places, rank

    def values(self, index: Ints) -> Floats:
        """Return the eigenvalues with these indices."""
        if self.n == 1:
            return np.full(len(index), self.trace)
        values = np.empty(len(index))
        for side, places, rank, shift in self._bulk(index):
            values[places] = 2 * side * np.cos((rank * math.pi - shift) / self.n)
        for side, places, edge in self._edge(index):
            values[places] = side * self.ends[side].edge(edge).value
        return values

    def waves(self, index: Ints) -> Floats:
        """Return the eigenvalues, shifts, phases and heights in the bulk, and zeros on the edge.

        Entry i of a unit eigenvector is height * sin((i + 1/2) theta + phase), where
        theta = ((n - index) pi - shift) / n.
        """
        n, table = self.n, np.zeros((4, len(index)))
        values, shifts, phases, heights = table
        for side, places, rank, shift in self._bulk(index):
            end = self.ends[side]
            theta = (rank * math.pi - shift) / n
            tangent = np.tan(theta / 2)
            values[places], phase = 2 * side * np.cos(theta), end.left.phase(tangent)
            heights[places] = np.sqrt(2 / end.slope(tangent))
            shifts[places] = shift if side == 1 else math.pi - shift
            phases[places] = phase if side == 1 else math.pi / 2 - phase
        return table

    def edge_pairs(self, index: Ints) -> Iterator[tuple[Ints, float, Floats]]:
        """Yield the places in ``index``, the eigenvalue and the unit vector of each edge in it."""
        for side, places, rank in self._edge(index):
            edge = self.ends[side].edge(rank)
            vector = self.ends[side].edge_vector(edge)
            vector[1::2] *= side
            yield places, side * edge.value, vector

    def pairs(self, index: Ints) -> tuple[Floats, Floats]:
        """Return the eigenvalues with these indices, and their unit eigenvectors as rows."""
        n = self.n
        if n == 1:
            return self.values(index), np.ones((len(index), 1))
        values, shifts, phases, heights = self.waves(index)
        rows = np.empty((len(index), n))
        batch = max(1, 2 * CHUNK // math.isqrt(n))
        for start in range(0, len(index), batch):
            part = slice(start, start + batch)
            _fill_waves(rows[part], n - index[part], shifts[part], phases[part], heights[part])
        for places, value, vector in self.edge_pairs(index):
            values[places], rows[places] = value, vector
        rows[:, 0] = np.abs(rows[:, 0])  # positive in exact arithmetic, but it may be below 1e-16
        return values, rows


def _fill_waves(rows: Floats, rank: Ints, shift: Floats, phase: Floats, height: Floats) -> None:
    """Set rows[:, i] = height * sin((i + 1/2) theta + phase), with theta = (rank pi - shift) / n.

    By the angle-addition formula a row, folded into a square, is a matrix of rank two. So a row
    costs a few short tables of sines and one pass over memory.
    """
    n = rows.shape[1]

    def turns(halves: Ints) -> np.ndarray:
        """exp(i * halves * theta / 2), with whole turns removed in integer arithmetic."""
        reduced = (rank[:, None] * halves + 2 * n) % (4 * n) - 2 * n
        return np.exp(1j * ((reduced * math.pi - shift[:, None] * halves) / (2 * n)))

    def powers(stride: int, length: int, factor: np.ndarray) -> np.ndarray:
        """factor * exp(i * k * stride * theta) for k < length, by angle addition once more."""
        side = math.isqrt(length - 1) + 1
        halves = 2 * stride * np.arange(side)
        coarse = factor * turns(side * halves)
        table = coarse[:, :, None] * turns(halves)[:, None, :]
        return table.reshape(len(rows), -1)[:, :length]

    width = math.isqrt(n - 1) + 1
    blocks, rest = divmod(n, width)
    origin = (height * np.exp(1j * phase))[:, None] * turns(np.array([1]))
    outer = powers(width, blocks + 1, origin).view(float).reshape(len(rows), -1, 2)
    inner = powers(1, width, np.ones(1))
    basis = np.stack([inner.imag, inner.real], axis=1)
    body = rows[:, : n - rest].reshape(len(rows), blocks, width)
    np.matmul(outer[:, :blocks], basis, out=body)
    np.matmul(outer[:, blocks:], basis[:, :, :rest], out=rows[:, None, n - rest :])
