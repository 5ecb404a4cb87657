"""Fixtures for the tests that run a notebook in their own process."""

import matplotlib.pyplot as plt
import pytest

import taulib.display


def last_frame(draw, values, label, alt, start=0):
    labels = [label.format(value) for value in values]
    assert len(set(labels)) == len(labels), f"A slider repeats a label: {labels}"
    draw(values[-1])
    plt.show()


@pytest.fixture
def unseen(monkeypatch):
    """Let this process build figures, and one frame of each slider, but render none."""
    plt.switch_backend("agg")
    monkeypatch.setattr(plt, "show", plt.close)
    monkeypatch.setattr(taulib.display, "slider", last_frame)
    yield
    plt.close("all")
