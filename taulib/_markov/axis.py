"""One birth-death axis with constant rates: the chain (6.1), of which every model is made."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from .._cache import cached_property
from .._checks import Floats, Ints
from .._precision import mp, spare_digits

SAFE_RATIO = 1e300  # a quotient of rates within this factor of 1 is far from overflow


def sinpi(numerator: Ints, denominator: int) -> Floats:
    """Return sin(pi * numerator / denominator), relatively accurate near every zero."""
    turns = (2 * numerator + denominator) // (2 * denominator)
    return (1 - 2 * (turns & 1)) * np.sin((numerator - turns * denominator) * (np.pi / denominator))


@dataclass(frozen=True)
class Axis:
    """States 0 to n - 1, with steps up and down at constant rates or probabilities.

    ``drift`` is up - down and ``log_ratio`` is log(up / down). A model passes them in because it
    knows them to more digits than the rounded rates do.
    """

    n: int
    up: float
    down: float
    drift: float
    log_ratio: float
    discrete: bool = False

    @classmethod
    def from_rates(cls, n: int, up: float, down: float, discrete: bool = False) -> "Axis":
        """Make the axis whose rates are exactly these."""
        ratio = up / down
        if 0.5 < ratio < 2:  # so up - down is exact
            log_ratio = math.log1p((up - down) / down)
        elif 1 / SAFE_RATIO < ratio < SAFE_RATIO:
            log_ratio = math.log(ratio)
        else:
            log_ratio = math.log(up) - math.log(down)
        return cls(n, up, down, up - down, log_ratio, discrete)

    def mirrored(self) -> "Axis":
        """Return the axis with its states in reverse order."""
        return Axis(self.n, self.down, self.up, -self.drift, -self.log_ratio, self.discrete)

    @property
    def stay(self) -> float:
        """The probability 1 - p - q that a walk does not move."""
        return max(0.0, math.fsum([1, -self.up, -self.down]))

    def matrix(self) -> "scipy.sparse.csr_array":
        """Return the generator (6.1), or in discrete time the transition matrix (6.4)."""
        up, down = np.full(self.n - 1, self.up), np.full(self.n - 1, self.down)
        if self.discrete:
            diagonal = np.full(self.n, self.stay)
            diagonal[0] += self.down
            diagonal[-1] += self.up
        else:
            diagonal = -np.append(up, 0) - np.append(0, down)
        return scipy.sparse.diags_array([down, diagonal, up], offsets=[-1, 0, 1], format="csr")

    def rates(self, k: Ints) -> Floats:
        """Return nu_k of (6.2) and (6.3), as a sum of two terms of one sign."""
        root_up, root_down = math.sqrt(self.up), math.sqrt(self.down)
        floor = (self.drift / (root_up + root_down)) ** 2
        wave = 4 * root_up * root_down * np.sin(k * (np.pi / (2 * self.n))) ** 2
        return np.where(k == 0, 0.0, -floor - wave)

    def eigenvalues(self, k: Ints) -> Floats:
        """Return nu_k, or in discrete time mu_k of (6.5) and (6.6)."""
        if not self.discrete:
            return self.rates(k)
        cosine = sinpi(self.n - 2 * k, 2 * self.n)
        wave = 2 * math.sqrt(self.up) * math.sqrt(self.down) * cosine
        return np.where(k == 0, 1.0, self.stay + wave)

    def eigenvector(self, k: int) -> Floats:
        """Return w_k of (6.2) and (6.3), scaled to unit length."""
        n = self.n
        if k == 0:
            vector = self.stationary()
        elif self.log_ratio > 0:
            return (-1) ** k * self.mirrored().eigenvector(k)[::-1]
        else:
            i, log_tau = np.arange(1, n + 1), self.log_ratio / 2
            sine = sinpi(i * k, n)
            rise = 2 * sinpi((2 * i - 1) * k + n, 2 * n) * math.sin(math.pi * k / (2 * n))
            vector = np.exp(log_tau * np.maximum(i - 2, 0)) * (math.expm1(log_tau) * sine + rise)
            vector[0] = sine[0]
        return vector / math.sqrt(np.sum(vector * vector))

    def stationary(self) -> Floats:
        """Return the geometric law of Remark 6.1, counted from its heavy end."""
        weights = np.exp(-abs(self.log_ratio) * np.arange(self.n))
        weights /= weights.sum()
        return weights[::-1].copy() if self.log_ratio > 0 else weights

    @cached_property
    def _depth(self) -> tuple[float, float, float, float]:
        """The stationary distance from the heavy end: three cumulants, and the mean's rounding."""
        n = self.n
        if not self.log_ratio:
            return (n - 1) / 2, (n * n - 1) / 12, 0.0, 0.0
        with spare_digits(abs(self.log_ratio)) as decay:
            # A geometric variable is one cut off at n, plus n times an independent geometric.
            u, v = 1 / (mp.exp(decay) - 1), n / (mp.exp(n * decay) - 1)
            mean, second_u, second_v = u - v, u * (1 + u), v * (n + v)
            third = second_u * (1 + 2 * u) - second_v * (n + 2 * v)
            return float(mean), float(second_u - second_v), float(third), float(mean - float(mean))

    def cumulants(self) -> tuple[float, float, float]:
        """Return the stationary mean, variance and third central moment of the state, in O(1).

        Each is the derivative of the one before with respect to ``log_ratio``.
        """
        mean, variance, third, _ = self._depth
        if self.log_ratio > 0:
            return self.n - 1 - mean, variance, -third
        return mean, variance, third

    def centred(self) -> Floats:
        """Return i - E[i], which is the derivative of log p_i with respect to ``log_ratio``."""
        offsets = np.arange(self.n) - self._depth[0] - self._depth[3]
        return -offsets[::-1] if self.log_ratio > 0 else offsets

    def hitting_time(self, start: int, target: int) -> float:
        """Return the mean first passage time, in O(1).

        The step from k to k + 1 takes (1 + r + ... + r^k) / up on average, where r = down / up.
        """
        if start == target:
            return 0.0
        if target < start:
            return self.mirrored().hitting_time(self.n - 1 - start, self.n - 1 - target)
        steps = target - start
        if self.log_ratio == 0:
            return steps * (start + target + 1) / 2 / self.up
        with spare_digits(self.log_ratio) as log_ratio:
            r = mp.exp(-log_ratio)
            up = self.up if log_ratio > 0 else self.down / r
            powers = r ** (start + 1) * (r**steps - 1) / (r - 1)
            return float((powers - steps) / (r - 1) / up)
