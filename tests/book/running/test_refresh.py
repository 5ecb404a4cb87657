"""What `make notebooks` stores, and how it and the build stop."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import psutil
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from taubook.running.execution import NotebookError
from taubook.running.refresh import store

EXTENSIONS = Path(__file__).parents[3] / "book"
PATIENCE = 120  # seconds after which a test gives up; the endless notebook would take far longer
needs_posix = pytest.mark.skipif(os.name == "nt", reason="Windows lacks these signals and modes")

ENDLESS = """
import os, pathlib, time
pathlib.Path("kernel.pid").write_text(str(os.getpid()))
time.sleep(10_000)
"""
# As in the build, the first notebook that fails ends the program.
LIKE_THE_BUILD = """
import sys, pathlib
from taubook.running import execution
execution.cpu_count = lambda: 2
execution.run_all(map(pathlib.Path, sys.argv[1:]), lambda path, run: run.result())
"""
FAILS_WHEN_TOLD = """
import os, time
while not os.path.exists("fail"):
    time.sleep(0.05)
raise ValueError("a cell is wrong")
"""
ON_TWO_CORES = """
import runpy
from taubook.running import execution
execution.cpu_count = lambda: 2
runpy.run_module("taubook.running.refresh", run_name="__main__")
"""


def write(path, source):
    nbformat.write(new_notebook(cells=[new_code_cell(source)]), path)
    return path


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def hear_ctrl_c():
    """A job in the background inherits the order to ignore it."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.fixture
def launch(tmp_path):
    """Start a program on notebooks, and return it and the endless kernel once that is running."""
    programs = []

    def launch(source, *notebooks):
        (tmp_path / "tmp").mkdir()
        program = subprocess.Popen(
            [sys.executable, "-c", source, *notebooks],
            env=os.environ | {"PYTHONPATH": str(EXTENSIONS), "TMPDIR": str(tmp_path / "tmp")},
            stdin=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=None if os.name == "nt" else hear_ctrl_c,
        )
        programs.append(program)
        record = tmp_path / "kernel.pid"
        wait_until(lambda: record.exists() and record.read_text())
        return program, psutil.Process(int(record.read_text()))

    yield launch
    for program in programs:
        program.kill()


@needs_posix
def test_ctrl_c_keeps_what_has_finished_and_leaves_the_rest(tmp_path, launch):
    endless = write(tmp_path / "endless.ipynb", ENDLESS)
    quick = write(tmp_path / "quick.ipynb", "print('new')")
    before = endless.read_bytes()
    program, kernel = launch(ON_TWO_CORES, endless, quick)
    wait_until(lambda: nbformat.read(quick, 4).cells[0].outputs)

    program.send_signal(signal.SIGINT)
    _, errors = program.communicate(timeout=PATIENCE)
    assert program.returncode == 130
    assert errors == "Interrupted. The notebooks that had not finished are as they were.\n"
    assert not kernel.is_running()
    assert endless.read_bytes() == before
    assert not any((tmp_path / "tmp").iterdir())


@pytest.mark.parametrize(
    "cause", [pytest.param("KeyboardInterrupt", marks=needs_posix), "ValueError"]
)
def test_no_notebook_outlasts_the_program(cause, tmp_path, launch):
    endless = write(tmp_path / "endless.ipynb", ENDLESS)
    failing = write(tmp_path / "failing.ipynb", FAILS_WHEN_TOLD)
    also_endless = write(tmp_path / "next.ipynb", "import time; time.sleep(10_000)")
    waiting = write(tmp_path / "waiting.ipynb", "open('began', 'w').close()")
    program, kernel = launch(LIKE_THE_BUILD, endless, failing, also_endless, waiting)
    if cause == "KeyboardInterrupt":
        program.send_signal(signal.SIGINT)
    else:
        (tmp_path / "fail").touch()
    _, errors = program.communicate(timeout=PATIENCE)
    assert errors.strip().splitlines()[-1].startswith(cause)
    assert not kernel.is_running()
    assert not (tmp_path / "began").exists()


def test_an_interrupted_write_leaves_the_old_notebook(tmp_path, monkeypatch):
    def write_half(path, content):
        path.write_text('{"cells": [')
        raise KeyboardInterrupt

    path = write(tmp_path / "old.ipynb", "1")
    before = path.read_bytes()
    monkeypatch.setattr(Path, "write_bytes", write_half)
    with pytest.raises(KeyboardInterrupt):
        store(new_notebook(), path)
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]


@needs_posix
def test_a_stored_notebook_keeps_its_permissions_and_its_links(tmp_path):
    path = write(tmp_path / "old.ipynb", "1")
    path.chmod(0o640)
    link = tmp_path / "link.ipynb"
    link.symlink_to(path)
    store(new_notebook(cells=[new_code_cell("2")]), link)
    assert nbformat.read(path, 4).cells[0].source == "2"
    assert link.is_symlink() and path.stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize("form", ["cell", "metadata"])
def test_a_caption_needs_its_figure(form, tmp_path):
    drawing = new_code_cell("draw()")
    cells = [new_code_cell("x = 1"), new_markdown_cell("Some prose."), drawing]
    if form == "cell":
        cells.append(new_markdown_cell("A line.", metadata={"tags": ["caption"]}))
    else:
        drawing.metadata.mystnb = {"figure": {"caption": "A line."}}
    notebook = new_notebook()
    notebook.cells = cells
    path = tmp_path / "figure.ipynb"
    with pytest.raises(NotebookError, match="code cell 2 drew nothing for its caption:\nA line."):
        store(notebook, path)
    assert not path.exists()

    drawing.outputs = [new_output("display_data", {"image/png": "AAAA"})]
    store(notebook, path)
    assert nbformat.read(path, 4).cells[2].outputs == drawing.outputs


def test_folds_that_jupyter_opened_are_shut_again(tmp_path):
    cells = [new_code_cell("", metadata={"tags": [tag]}) for tag in ("solution", "hide-input", "a")]
    store(new_notebook(cells=cells), tmp_path / "run.ipynb")
    folds = [
        cell.metadata.get("jupyter") for cell in nbformat.read(tmp_path / "run.ipynb", 4).cells
    ]
    assert folds == [{"source_hidden": True, "outputs_hidden": True}, {"source_hidden": True}, None]
