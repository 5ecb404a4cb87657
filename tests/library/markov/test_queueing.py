"""taulib/queueing.py: the measures of a queue in its steady state."""

import mpmath
import pytest
from numpy.testing import assert_allclose
from oracles import geometric

from taulib import MM1K


@pytest.mark.parametrize("arrival", [3, 3 + 3e-12, 3 - 3e-12, 3.001, 0.3, 6, 3e-14, 3e20])
@pytest.mark.parametrize("capacity", [1, 2, 10, 100, 2000])
def test_measures_are_relatively_accurate(arrival, capacity):
    queue = MM1K(arrival, 3, capacity)
    with mpmath.workdps(120):
        law = geometric(capacity + 1, mpmath.mpf(arrival) / 3)
        mean = mpmath.fdot(law, range(capacity + 1))
        throughput = arrival * (1 - law[-1])
        expected = {
            "mean_length": mean,
            "length_variance": mpmath.fsum(p * (i - mean) ** 2 for i, p in enumerate(law)),
            "blocking_probability": law[-1],
            "throughput": throughput,
            "utilization": 1 - law[0],
            "mean_response_time": mean / throughput,
            "mean_waiting_time": mpmath.fdot(law[1:], range(capacity)) / throughput,
        }
    for name, value in expected.items():
        assert_allclose(getattr(queue, name)(), float(value), rtol=2e-13, err_msg=name)


def test_values_known_by_hand():
    assert_allclose(15 * MM1K(1, 2, 3).stationary(), [8, 4, 2, 1], rtol=1e-15)
    assert MM1K(1, 1, 10).mean_length() == 5
    assert MM1K(2, 1, 2000).blocking_probability() == pytest.approx(0.5, rel=1e-15)
    assert MM1K(2, 1, 2000).mean_length() == pytest.approx(1999, rel=1e-15)
    assert_allclose(MM1K(1, 10, 100).blocking_probability(), 0.9e-100, rtol=1e-13)
    assert MM1K(1, 2, 1e12 - 1).length_variance() == pytest.approx(2, rel=1e-15)


@pytest.mark.parametrize("arrival", [1, 2, 3])
def test_a_queue_with_no_room_admits_nobody(arrival):
    queue = MM1K(arrival, 2, 0)
    assert queue.blocking_probability() == 1
    assert queue.mean_length() == queue.length_variance() == 0
    assert queue.throughput() == queue.utilization() == 0
    with pytest.raises(ValueError, match="admitted"):
        queue.mean_response_time()
