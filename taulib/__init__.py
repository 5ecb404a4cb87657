"""Eigenvalues of tau matrices, and the queues, walks and diffusions that they solve.

Numbers such as (6.3) and Theorem 4.1 refer to Ekström, Garoni, Jozefiak and Perla, *Eigenvalues
and Eigenvectors of Tau Matrices with Applications to Markov Processes and Economics*.
"""

from . import continuum
from .chain import Chain
from .diffusion import Diffusion
from .inequality import gini, lorenz
from .linear_system import LinearSystem
from .matrix import TauMatrix
from .queueing import MM1K
from .recurrence import Recurrence
from .walk import RandomWalk
from .wealth import Wealth

__version__ = "1.6.0"

__all__ = [
    "MM1K",
    "Chain",
    "Diffusion",
    "LinearSystem",
    "RandomWalk",
    "Recurrence",
    "TauMatrix",
    "Wealth",
    "continuum",
    "gini",
    "lorenz",
]
