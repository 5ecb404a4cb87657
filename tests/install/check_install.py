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


def pip_part_of_environment():
    lines = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"][-1]["pip"]
    return " ".join(lines).split()


@pytest.mark.parametrize("route", ["wheel", "git", "environment"])
def test_the_readme_example_runs_outside_the_checkout(route, tmp_path):
    call(sys.executable, "-m", "venv", "env", cwd=tmp_path)
    python = tmp_path / "env/bin/python"
    if route == "wheel":
        call(python, "-m", "pip", "wheel", "--no-deps", ROOT, cwd=tmp_path)
        (wanted,) = tmp_path.glob("taulib-*.whl")
        arguments = [wanted]
    elif route == "git":
        call("git", "clone", "--quiet", ROOT, "origin", cwd=tmp_path)
        arguments = [f"git+{(tmp_path / 'origin').as_uri()}"]
    else:
        arguments = pip_part_of_environment()
    call(python, "-m", "pip", "install", "--quiet", *arguments, cwd=ROOT)

    example = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[1]
    assert call(python, "-c", example, cwd=tmp_path).split() == re.findall(r"# (\S+)", example)

    probe = "import taulib, importlib.metadata as m; print(m.version('taulib'), taulib.__file__)"
    version, location = call(python, "-c", probe, cwd=tmp_path).strip().split(" ", 1)
    assert version == taulib.__version__ and Path(location).with_name("py.typed").exists()
    assert route == "environment" or ROOT not in Path(location).parents


def test_the_unit_tests_pass_on_the_oldest_versions(tmp_path):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    floors = project["dependencies"] + project["optional-dependencies"]["display"]
    oldest = [requirement.replace(">=", "==") for requirement in floors]
    assert all("==" in requirement for requirement in oldest)
    call(sys.executable, "-m", "venv", "env", cwd=tmp_path)
    python = tmp_path / "env/bin/python"
    call(python, "-m", "pip", "install", "--quiet", *oldest, "pytest", "pandas", ROOT, cwd=tmp_path)
    (tmp_path / "pytest.ini").write_text("[pytest]\nfilterwarnings = error::RuntimeWarning\n")
    helpers = f"pythonpath={shlex.quote(str(ROOT / 'tests/support'))}"
    options = ["-q", "-c", "pytest.ini", "--override-ini", helpers]
    command = [python, "-m", "pytest", *options, ROOT / "tests/library"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


def test_environment_yml_leaves_an_older_jupyter_working(tmp_path):
    """Binder adds environment.yml to an environment that already has its own Jupyter."""
    call(sys.executable, "-m", "venv", "env", cwd=tmp_path)
    python = tmp_path / "env/bin/python"
    pip = [python, "-m", "pip"]
    call(*pip, "install", "--quiet", "--no-compile", "notebook==7.2.*", cwd=tmp_path)
    before = call(python, "-m", "jupyterlab", "--version", cwd=tmp_path)
    call(*pip, "install", "--quiet", "--no-compile", *pip_part_of_environment(), cwd=ROOT)
    assert call(python, "-m", "jupyterlab", "--version", cwd=tmp_path) == before
    assert call(python, "-m", "notebook", "--version", cwd=tmp_path).startswith("7.2.")
    call(*pip, "check", cwd=tmp_path)


def test_make_installs_what_each_target_needs(tmp_path):
    for name in "Makefile", "pyproject.toml", "README.md", "LICENSE", *LOCKS:
        shutil.copy(ROOT / name, tmp_path)
    shutil.copytree(ROOT / "taulib", tmp_path / "taulib")
    pip = [tmp_path / ".venv/bin/python", "-m", "pip"]
    checking_tools = {"ruff", "mypy", "playwright", "pytest"}

    def plan(target):
        return call("make", "--dry-run", target, cwd=tmp_path)

    def installed_by(record):
        call("make", f"PYTHON={sys.executable}", record, cwd=tmp_path)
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
