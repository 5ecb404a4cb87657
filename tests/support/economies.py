"""The model of log wealth that the tests of heavy tails and of long work share."""

from taulib import Diffusion


def log_wealth(n, drift, scheme="fitted"):
    return Diffusion(n, drift, 0.04, (0, 40), scheme)
