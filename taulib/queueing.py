"""The M/M/1/K queue of Section 6.1."""

import math
from dataclasses import replace

from . import _checks as checks
from ._frozen import assign
from ._markov.axis import Axis
from ._markov.lattice import Lattice
from .chain import Chain, _set_lattice


class MM1K(Chain):
    """A queue with one server and room for ``capacity`` customers, the one in service included.

    Its generator is (6.1) with ``n = capacity + 1``. The measures below describe the steady state.
    Each costs O(1) and is relatively accurate at any load. :class:`Chain` has the other methods.

    Parameters
    ----------
    arrival, service
        The positive rates that the paper calls lambda and mu.
    capacity
        The largest state, 0 or more.

    Examples
    --------
    >>> queue = MM1K(arrival=1, service=2, capacity=3)
    >>> 15 * queue.stationary()
    array([8., 4., 2., 1.])
    >>> round(queue.throughput() * queue.mean_response_time() / queue.mean_length(), 12)
    1.0
    """

    arrival: float
    service: float
    capacity: int
    _taulib_axis: Axis
    _taulib_parameters = ("arrival", "service", "capacity")

    def __init__(self, arrival: float, service: float, capacity: int) -> None:
        arrival = checks.positive("arrival", arrival)
        service = checks.positive("service", service)
        capacity = checks.count("capacity", capacity, least=0, most=checks.MAX_N - 1)
        axis = Axis.from_rates(capacity + 1, arrival, service)
        assign(self, _taulib_axis=axis)
        _set_lattice(
            self, Lattice([axis]), arrival=[arrival], service=[service], capacity=[capacity]
        )

    def mean_length(self) -> float:
        """Return the mean number of customers in the system."""
        return self._taulib_axis.cumulants()[0]

    def length_variance(self) -> float:
        """Return the variance of the number of customers in the system."""
        return self._taulib_axis.cumulants()[1]

    def blocking_probability(self) -> float:
        """Return the probability that the system is full, so that an arrival is lost."""
        decay = max(0.0, -self._taulib_axis.log_ratio)
        return math.exp(-decay * self.capacity) * _heaviest(self._taulib_axis, 1)

    def throughput(self) -> float:
        """Return the rate at which customers are admitted and served."""
        return min(self.arrival, self.service) * _heaviest(self._taulib_axis, self.capacity)

    def utilization(self) -> float:
        """Return the probability that the server is busy."""
        return min(self.arrival / self.service, 1) * _heaviest(self._taulib_axis, self.capacity)

    def mean_waiting_time(self) -> float:
        """Return the mean time that an admitted customer waits before service begins."""
        if self.capacity == 0:
            raise ValueError("capacity must be at least 1 for any customer to be admitted, got 0")
        # An admitted customer finds the stationary law of a queue with one place fewer.
        customers_ahead = replace(self._taulib_axis, n=self.capacity).cumulants()[0]
        return customers_ahead / self.service

    def mean_response_time(self) -> float:
        """Return the mean time that an admitted customer spends in the system."""
        return self.mean_waiting_time() + 1 / self.service


def _heaviest(axis: Axis, states: int) -> float:
    """Return the total stationary probability of that many of the likeliest states."""
    decay = abs(axis.log_ratio)
    if decay == 0:
        return states / axis.n
    return math.expm1(-decay * states) / math.expm1(-decay * axis.n)
