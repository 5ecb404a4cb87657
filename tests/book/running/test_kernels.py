"""`make notebooks` and pytest on the machine of a reader who has settings for everything.

Each command runs once, under all the settings together. The build runs notebooks as the first does.
"""

import asyncio
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import jupyter_core.utils
import nbformat
import pytest

from taubook.running import kernel
from taubook.running.execution import NotebookError, execute

pytestmark = pytest.mark.xdist_group("kernels")  # one worker, so that the fixtures run once

ROOT = Path(__file__).parents[3]
RC = "axes.grid: True\nfont.family: No Such Font\nno.such.key: 1\n"
PROFILE = "c.InlineBackend.figure_formats = ['retina', 'svg']"
STARTUP = "started_up = True"
SITE = """
import glob, os
fonts = glob.glob("fontlist*", root_dir=os.environ["MPLCONFIGDIR"])
if os.path.basename(os.getcwd()) == "broken":
    os.write(2, b"a line of traceback\\n" * 50 + b"ImportError: no libzmq\\n")
    os._exit(3)
if os.path.basename(os.getcwd()) == "notebooks":
    from IPython.core.application import SYSTEM_CONFIG_DIRS
    SYSTEM_CONFIG_DIRS.append(os.path.abspath("../etc"))
"""
IN_PROCESS = """
import matplotlib as mpl

def test_defaults():
    assert not mpl.rcParams["axes.grid"] and mpl.get_backend() == "agg"
"""
FILES = {
    "matplotlibrc": RC,
    "notebooks/matplotlibrc": RC,
    "styles/matplotlibrc": RC,
    "xdg/matplotlib/matplotlibrc": RC,
    ".matplotlib/matplotlibrc": RC,
    ".ipython/profile_default/ipython_config.py": PROFILE,
    ".ipython/profile_default/startup/mine.py": STARTUP,
    "ipython/profile_default/ipython_kernel_config.py": PROFILE,
    "etc/ipython_config.py": PROFILE,
    "etc/startup/ours.py": STARTUP,
    "startup.py": STARTUP,
    "jupyter/kernels/python3/kernel.json": json.dumps({"argv": ["python", "-c", "pass"]}),
    "site/sitecustomize.py": SITE,  # it stands in for /etc/ipython, and for a broken installation
    "test_in_process.py": IN_PROCESS,
}
PLACES = {
    "HOME": ".",
    "USERPROFILE": ".",  # the home folder on Windows
    "MATPLOTLIBRC": "styles",
    "MPLCONFIGDIR": "startup.py/unwritable",  # not even root can make a folder in a file
    "XDG_CONFIG_HOME": "xdg",
    "XDG_CACHE_HOME": "startup.py/unwritable",
    "IPYTHONDIR": "ipython",
    "PYTHONSTARTUP": "startup.py",
    "JUPYTER_PATH": "jupyter",
    "PYTHONPATH": "site",
    "TMPDIR": "tmp",
}
FACTS = """
import sys, sitecustomize, matplotlib.pyplot as plt
print("grid:", plt.rcParams["axes.grid"])
print("start-up file:", "started_up" in globals())
print("fonts listed first:", bool(sitecustomize.fonts))
print("imports from its folder:", "" in sys.path)
"""
DRAW = "plt.figure(figsize=(1, 1)).add_subplot()\nplt.show()"
DEATH = [
    "dies.ipynb failed at its start:",
    "Kernel died before replying to kernel_info (exit status 3)",
    *["a line of traceback"] * 3,
    "ImportError: no libzmq",
]


def write(path, *sources):
    """Write a notebook whose last cell has a caption."""
    cells = [*map(nbformat.v4.new_code_cell, sources)]
    cells[-1].metadata.mystnb = {"figure": {"caption": "Empty axes."}}
    path.parent.mkdir(exist_ok=True)
    nbformat.write(nbformat.v4.new_notebook(cells=cells), path)


def run(home, backend, *arguments):
    env = os.environ | {name: str(home / place) for name, place in PLACES.items()}
    env |= {"MPLBACKEND": backend, "PYTEST_ADDOPTS": ""}
    env["PYTHONPATH"] += os.pathsep + str(ROOT / "book")
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=home, env=env, capture_output=True, errors="replace")


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    (home / "tmp").mkdir()
    for name, text in FILES.items():
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_text(text)
    write(home / "notebooks/draws.ipynb", FACTS, DRAW)
    write(home / "notebooks/blank.ipynb", "print('new')", "pass")
    write(home / "broken/dies.ipynb", "pass")
    return home


@pytest.fixture(scope="module")
def refreshed(home):
    names = ["notebooks/draws.ipynb", "notebooks/blank.ipynb", "broken/dies.ipynb"]
    return run(home, "Agg", "-m", "taubook.running.refresh", *names)


@pytest.fixture(scope="module")
def outputs(home, refreshed):
    return [cell.outputs for cell in nbformat.read(home / "notebooks/draws.ipynb", 4).cells]


@pytest.fixture(scope="module")
def tested(home, refreshed):
    names = ["notebooks/draws.ipynb", "test_in_process.py", "broken/dies.ipynb"]
    options = ["-n0", "-rp", "--rootdir=.", f"--nbval-sanitize-with={ROOT}/tests/support/nbval.cfg"]
    return run(home, "pdf", "-m", "pytest", "-c", ROOT / "pyproject.toml", *options, *names)


def test_no_backend_or_profile_changes_the_format_of_a_figure(outputs):
    (figure,) = outputs[1]
    assert figure.data.keys() == {"image/png", "text/plain"}
    assert "width" not in str(figure.metadata)  # as a retina figure would have


@pytest.mark.parametrize(
    "fact",
    [
        "grid: False",
        "start-up file: False",
        "fonts listed first: True",
        "imports from its folder: True",
    ],
)
def test_a_kernel_starts_from_the_defaults(fact, outputs):
    assert fact in outputs[0][0].text


def test_no_stale_key_missing_font_or_unwritable_folder_is_heard_of(outputs, refreshed, tested):
    assert outputs[1] and "stderr" not in str(outputs)
    assert refreshed.stderr.startswith("blank.ipynb") and tested.stderr == ""


def test_nbval_draws_what_was_stored(outputs, tested):
    assert outputs[1] and tested.stdout.count("PASSED notebooks/draws.ipynb") == 2, tested.stdout


def test_pytest_itself_has_the_defaults(tested):
    assert "PASSED test_in_process.py" in tested.stdout, tested.stdout


def test_a_caption_without_its_figure_is_named_and_its_notebook_is_kept(home, refreshed):
    assert refreshed.returncode == 1
    assert "blank.ipynb is left as it was: code cell 2 drew nothing" in refreshed.stderr
    assert not nbformat.read(home / "notebooks/blank.ipynb", 4).cells[0].outputs


def test_a_kernel_that_dies_as_it_starts_gives_a_few_lines(refreshed, tested):
    assert refreshed.stderr.splitlines()[2:] == DEATH
    _, report = tested.stdout.split("ERROR at setup")
    assert report.split("\n=")[0].splitlines()[1:] == DEATH


def test_nothing_is_left_behind(home, tested):
    assert not any((home / "tmp").iterdir())
    assert not any(home.glob("*ipython/*/log"))  # IPython makes this in any profile that it uses


@pytest.mark.skipif(os.name != "posix", reason="Windows has only ports")
def test_a_kernel_needs_no_port_unless_its_folder_s_name_is_long(tmp_path, monkeypatch):
    source = "import ipykernel; print(ipykernel.get_connection_info(unpack=True)['transport'])"
    write(tmp_path / "asks.ipynb", source)
    assert execute(tmp_path / "asks.ipynb").cells[0].outputs[0].text == "ipc\n"
    long = tmp_path / ("é" * 60)
    long.mkdir()
    monkeypatch.setattr(kernel, "isolate", lambda: str(long))
    assert execute(tmp_path / "asks.ipynb").cells[0].outputs[0].text == "tcp\n"


def test_windows_gets_the_selector_loop(home, monkeypatch):
    loop = asyncio.SelectorEventLoop()
    policy = SimpleNamespace(new_event_loop=lambda: loop)
    windows = SimpleNamespace(platform="win32", version_info=sys.version_info)
    monkeypatch.setattr(jupyter_core.utils, "sys", windows)
    monkeypatch.setitem(vars(asyncio), "WindowsSelectorEventLoopPolicy", lambda: policy)
    monkeypatch.setenv("PYTHONPATH", str(home / "site"))
    with ThreadPoolExecutor(1) as thread:  # a new thread has no loop yet
        error = thread.submit(execute, home / "broken/dies.ipynb").exception()
        used = thread.submit(jupyter_core.utils.ensure_event_loop).result()
    loop.close()
    assert used is loop and isinstance(error, NotebookError)
