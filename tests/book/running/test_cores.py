"""The build and pytest start one kernel or worker for each core that they may use."""

import os
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).parents[3]
needs_affinity = pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="Linux only")

ALONE = "import os, time; os.mkdir('busy'); time.sleep(1); os.rmdir('busy')"


def on_one_core(*arguments, cwd):
    """Run Python as `taskset` would, and return what it prints."""
    core = min(os.sched_getaffinity(0))
    env = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}
    return subprocess.check_output(
        [sys.executable, *arguments],
        cwd=cwd,
        env=env,
        text=True,
        preexec_fn=lambda: os.sched_setaffinity(0, {core}),
    )


@needs_affinity
def test_one_core_runs_one_notebook_at_a_time(tmp_path):
    paths = [tmp_path / "a.ipynb", tmp_path / "b.ipynb"]
    for path in paths:
        nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(ALONE)]), path)
    printed = on_one_core("-m", "taubook.running.refresh", *paths, cwd=ROOT / "book")
    assert printed.count("ran ") == 2


@needs_affinity
def test_one_core_gets_one_worker_of_pytest(tmp_path):
    (tmp_path / "test_nothing.py").write_text("def test_nothing(): pass")
    options = ["-c", ROOT / "pyproject.toml", "--rootdir=."]
    assert "1 worker [1 item]" in on_one_core("-m", "pytest", *options, ".", cwd=tmp_path)
