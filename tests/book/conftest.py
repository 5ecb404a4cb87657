"""Fixtures for the tests that run a notebook in their own process."""

import matplotlib.pyplot as plt
import pytest

import taulib.display


@pytest.fixture
def unseen(monkeypatch):
    """Let this process build figures, and one frame of each slider, but render none."""
    plt.switch_backend("agg")
    monkeypatch.setattr(plt, "show", plt.close)
    monkeypatch.setattr(taulib.display, "slider", lambda draw, values, *_, **k: draw(values[-1]))
    yield
    plt.close("all")
