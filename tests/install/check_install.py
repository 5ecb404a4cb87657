"""Install taulib each way that the README offers. This needs the network: `make test-install`."""

import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml

import taulib

ROOT = Path(__file__).parents[2]


def call(*command, cwd):
    return subprocess.run(command, cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout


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
        lines = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"][-1]["pip"]
        arguments = " ".join(lines).split()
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
