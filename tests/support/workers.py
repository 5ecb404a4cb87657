"""A pytest plugin: start a worker for each usable core, where xdist would count the machine's."""

import os

import pytest
from joblib import cpu_count


@pytest.hookimpl(tryfirst=True)
def pytest_xdist_auto_num_workers():
    if "PYTEST_XDIST_AUTO_NUM_WORKERS" in os.environ:
        return None  # xdist reads its own setting
    return cpu_count()
