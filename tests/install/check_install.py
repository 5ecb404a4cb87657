"""Install taulib each way that the README offers. This needs the network: `make test-install`."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml

import taulib

ROOT = Path(__file__).parents[2]
LOCKS = ["requirements-book.lock", "requirements-core.lock", "requirements.lock"]


def call(*command, cwd):
    return subprocess.run(command, cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout


def new_environment(folder, python=sys.executable):
    """Make an empty environment, and return its Python."""
    call(python, "-m", "venv", "env", cwd=folder)
    return folder / ("env/Scripts/python.exe" if os.name == "nt" else "env/bin/python")


def check_installation(python, folder):
    """Run the README's example outside the checkout, and return the place of the package."""
    example = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[1]
    assert call(python, "-c", example, cwd=folder).split() == re.findall(r"# (\S+)", example)

    data = "from taulib.top_shares import load; print(load('uk_income').years[0])"
    assert call(python, "-c", data, cwd=folder).strip() == "1960"

    probe = "import taulib, importlib.metadata as m; print(m.version('taulib'), taulib.__file__)"
    version, location = call(python, "-c", probe, cwd=folder).strip().split(" ", 1)
    assert version == taulib.__version__ and Path(location).with_name("py.typed").exists()
    return Path(location)


def new_repository(folder):
    """Commit the tracked files afresh. Never give pip a clone of this checkout instead.

    That may be shallow, as GitHub's is, and pip then makes git start git without end.
    """
    for name in call("git", "ls-files", "-z", cwd=ROOT).split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    author = ["-c", "user.name=A", "-c", "user.email=a@example.org", "-c", "commit.gpgsign=false"]
    call("git", "init", "--quiet", cwd=folder)
    call("git", "add", "--all", cwd=folder)
    call("git", *author, "commit", "--quiet", "--no-verify", "--message", "All", cwd=folder)
    assert call("git", "rev-parse", "--is-shallow-repository", cwd=folder).strip() == "false"
    return folder


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_the_readme_example_runs_outside_the_checkout(route, tmp_path):
    python = new_environment(tmp_path)
    if route == "wheel":
        call(python, "-m", "pip", "wheel", "--no-deps", ROOT, cwd=tmp_path)
        (wanted,) = tmp_path.glob("taulib-*.whl")
    else:
        wanted = f"git+{new_repository(tmp_path / 'origin').as_uri()}"
    call(python, "-m", "pip", "install", "--quiet", wanted, cwd=ROOT)
    assert ROOT not in check_installation(python, tmp_path).parents


def test_environment_yml_installs_taulib_and_leaves_an_older_jupyter_working(tmp_path):
    """Binder adds environment.yml to an environment that already has its own Jupyter."""
    python = new_environment(tmp_path)
    install = [python, "-m", "pip", "install", "--quiet"]
    call(*install, "notebook==7.2.*", cwd=tmp_path)
    before = call(python, "-m", "jupyterlab", "--version", cwd=tmp_path)

    lines = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"][-1]["pip"]
    call(*install, *" ".join(lines).split(), cwd=ROOT)
    check_installation(python, tmp_path)
    assert call(python, "-m", "jupyterlab", "--version", cwd=tmp_path) == before
    assert call(python, "-m", "notebook", "--version", cwd=tmp_path).startswith("7.2.")
    call(python, "-m", "pip", "check", cwd=tmp_path)


def floors():
    """Return what a notebook and its kernel need, each with its oldest version allowed."""
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    project, book = settings["project"], settings["dependency-groups"]["book"]
    kernel = [line for line in book if line.startswith(("ipykernel", "jupyter-client"))]
    lines = project["dependencies"] + project["optional-dependencies"]["display"] + kernel
    return dict(line.split(">=") for line in lines)


def check_the_notebooks(python, folder):
    command = [python, "-Xutf8", Path(__file__).with_name("run_notebooks.py")]
    result = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stderr


def weekly_commands():
    """Return the words of each command of the workflow's job "unpinned"."""
    job = yaml.safe_load((ROOT / ".github/workflows/book.yml").read_bytes())["jobs"]["unpinned"]
    return [shlex.split(step["run"]) for step in job["steps"] if "run" in step]


def test_the_notebooks_print_the_same_on_the_newest_versions(tmp_path):
    """A downloaded notebook gets whatever pip picks. NEWEST may name a newer Python to try."""
    python = new_environment(tmp_path, os.environ.get("NEWEST", sys.executable))
    install, _, unit_tests = weekly_commands()
    call(python, *install[1:], "--quiet", cwd=ROOT)
    check_the_notebooks(python, tmp_path)
    call(python, "-m", *unit_tests, "--collect-only", cwd=ROOT)  # they have all that they import


@pytest.mark.skipif(sys.version_info >= (3, 12), reason="the oldest have wheels only for 3.11")
def test_the_notebooks_and_unit_tests_pass_on_the_oldest_versions(tmp_path):
    oldest = [f"{name}=={version}" for name, version in floors().items()]
    tools = "joblib", "nbclient", "nbval", "pytest", "pandas"
    python = new_environment(tmp_path)
    call(python, "-m", "pip", "install", "--quiet", *oldest, *tools, ROOT, cwd=tmp_path)
    check_the_notebooks(python, tmp_path)
    (tmp_path / "pytest.ini").write_text("[pytest]\nfilterwarnings = error::RuntimeWarning\n")
    helpers = shlex.join([str(ROOT / "tests/support"), str(ROOT / "book")])
    options = ["-q", "-c", "pytest.ini", "--override-ini", f"pythonpath={helpers}"]
    command = [python, "-m", "pytest", *options, ROOT / "tests/library"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


def test_make_installs_what_each_target_needs(tmp_path):
    for name in "Makefile", "pyproject.toml", "README.md", "LICENSE", "NOTICE", *LOCKS:
        shutil.copy(ROOT / name, tmp_path)
    shutil.copytree(ROOT / "taulib", tmp_path / "taulib")
    pip = [tmp_path / ".venv/bin/python", "-m", "pip"]
    checking_tools = {"ruff", "mypy", "playwright", "pytest"}

    def plan(target):
        return call("make", "--dry-run", target, cwd=tmp_path)

    def installed_by(record):
        call("make", f"PYTHON={shlex.quote(sys.executable)}", record, cwd=tmp_path)
        call(*pip, "check", cwd=tmp_path)  # make has told pip to trust the lock
        listing = call(*pip, "list", "--format=freeze", cwd=tmp_path)
        return {line.split("==")[0].replace("_", "-") for line in listing.splitlines()}

    assert re.findall(r"--requirement (\S+)", plan("book")) == ["requirements-book.lock"]
    packages = installed_by(".venv/book-ready")
    assert {"taulib", "jupyter-book", "hatchling"} <= packages and not checking_tools & packages
    assert "pip install" not in plan("book") + plan("notebooks")
    for target in "test", "lint", "test-site", "test-install", "bench":
        assert "requirements-core.lock" in plan(target), target
    assert checking_tools <= installed_by(".venv/ready")
    assert "requirements.lock" in plan("lab")


@pytest.mark.parametrize("fault", ["gone", "upgraded", "another is asked for"])
def test_make_says_what_to_do_with_the_venv_of_another_python(fault, tmp_path):
    shutil.copy(ROOT / "Makefile", tmp_path)
    call(sys.executable, "-m", "venv", "--without-pip", ".venv", cwd=tmp_path)
    env = {name: value for name, value in os.environ.items() if name not in ("PYTHON", "MAKEFLAGS")}
    command = ["make", "usable-venv"]
    subprocess.run(command, cwd=tmp_path, env=env, check=True)

    if fault == "gone":
        (tmp_path / ".venv/bin/python").unlink()
    elif fault == "upgraded":  # its packages lie in the folder of the old version
        (packages,) = tmp_path.glob(".venv/lib/python3*")
        packages.rename(packages.with_name("python3.0"))
    else:
        command.append("PYTHON=echo 3 0")
    result = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert result.returncode and "rm -rf .venv" in result.stderr


def test_the_locks_agree_and_name_no_host():
    book, core, full = ((ROOT / name).read_text().splitlines() for name in LOCKS)
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+( ; [^/]+)?", line) for line in book + core + full)
    book, core, full = ({line.split()[0] for line in lines} for lines in (book, core, full))
    assert book < core < full
