"""The objects in the folder pickles. Run this under a release to write that release's pickle."""

import pickle
from fractions import Fraction
from pathlib import Path

import numpy as np

import taulib
from taulib import MM1K, Diffusion, LinearSystem, RandomWalk, Recurrence, TauMatrix, Wealth

FOLDER = Path(__file__).with_name("pickles")


class Priced(MM1K):
    """A user's subclass, with its own constructor and attribute."""

    def __init__(self, price):
        super().__init__(1, 2, 3)
        object.__setattr__(self, "_price", price)


def things(x=2):
    return [
        TauMatrix(3, Fraction(1, 3), x),
        MM1K(1, x, 3),
        RandomWalk([x, 3], 0.2, 0.3),
        Wealth(Diffusion([3, 2 * x], 0.1, 1), payoff=np.add),
        Recurrence([1, x - 1]),
        LinearSystem([[1 / x]], [1]),
    ]


def use(objects):
    """Return an answer from each, which also fills its caches."""
    T, queue, walk, wealth, recurrence, system = objects[:6]
    numbers = [T.eigenvalues(0), queue.mean_length(), walk.second_eigenvalue(), wealth.mean()]
    return numbers, [recurrence.stability(), system.stability()]


if __name__ == "__main__":
    import stored  # so that Priced is named by this module, and not by __main__

    objects = [*things(), Recurrence(np.float32([1.3, -0.3])), stored.Priced([5])]
    use(objects)
    objects[1] = things()[1]  # unused, or 1.0.0 would store numbers that need this very mpmath
    (FOLDER / f"{taulib.__version__}.pickle").write_bytes(pickle.dumps(objects))
