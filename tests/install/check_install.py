"""Install taulib each way that the README offers. This needs the network: `make test-install`."""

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


def new_environment(folder):
    """Make an empty environment, and return its Python."""
    call(sys.executable, "-m", "venv", "env", cwd=folder)
    return folder / "env/bin/python"


def check_installation(python, folder):
    """Run the README's example outside the checkout, and return the place of the package."""
    example = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[1]
    assert call(python, "-c", example, cwd=folder).split() == re.findall(r"# (\S+)", example)

    probe = "import taulib, importlib.metadata as m; print(m.version('taulib'), taulib.__file__)"
    version, location = call(python, "-c", probe, cwd=folder).strip().split(" ", 1)
    assert version == taulib.__version__ and Path(location).with_name("py.typed").exists()
    return Path(location)


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_the_readme_example_runs_outside_the_checkout(route, tmp_path):
    python = new_environment(tmp_path)
    if route == "wheel":
        call(python, "-m", "pip", "wheel", "--no-deps", ROOT, cwd=tmp_path)
        (wanted,) = tmp_path.glob("taulib-*.whl")
    else:
        call("git", "clone", "--quiet", ROOT, "origin", cwd=tmp_path)
        wanted = f"git+{(tmp_path / 'origin').as_uri()}"
    call(python, "-m", "pip", "install", "--quiet", wanted, cwd=ROOT)
    assert ROOT not in check_installation(python, tmp_path).parents


def test_environment_yml_installs_taulib_and_leaves_an_older_jupyter_working(tmp_path):
    """Binder adds environment.yml to an environment that already has its own Jupyter."""
    python = new_environment(tmp_path)
    install = [python, "-m", "pip", "install", "--quiet", "--no-compile"]
    call(*install, "notebook==7.2.*", cwd=tmp_path)
    before = call(python, "-m", "jupyterlab", "--version", cwd=tmp_path)

    lines = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"][-1]["pip"]
    call(*install, *" ".join(lines).split(), cwd=ROOT)
    check_installation(python, tmp_path)
    assert call(python, "-m", "jupyterlab", "--version", cwd=tmp_path) == before
    assert call(python, "-m", "notebook", "--version", cwd=tmp_path).startswith("7.2.")
    call(python, "-m", "pip", "check", cwd=tmp_path)


def test_the_unit_tests_pass_on_the_oldest_versions(tmp_path):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    floors = project["dependencies"] + project["optional-dependencies"]["display"]
    oldest = [requirement.replace(">=", "==") for requirement in floors]
    assert all("==" in requirement for requirement in oldest)
    python = new_environment(tmp_path)
    call(python, "-m", "pip", "install", "--quiet", *oldest, "pytest", "pandas", ROOT, cwd=tmp_path)
    (tmp_path / "pytest.ini").write_text("[pytest]\nfilterwarnings = error::RuntimeWarning\n")
    helpers = f"pythonpath={shlex.quote(str(ROOT / 'tests/support'))}"
    options = ["-q", "-c", "pytest.ini", "--override-ini", helpers]
    command = [python, "-m", "pytest", *options, ROOT / "tests/library"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


def test_make_installs_what_each_target_needs(tmp_path):
    for name in "Makefile", "pyproject.toml", "README.md", "LICENSE", *LOCKS:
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


def test_the_locks_agree_and_name_no_host():
    book, core, full = ((ROOT / name).read_text().splitlines() for name in LOCKS)
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+( ; [^/]+)?", line) for line in book + core + full)
    book, core, full = ({line.split()[0] for line in lines} for lines in (book, core, full))
    assert book < core < full
