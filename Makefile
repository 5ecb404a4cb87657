# Paths are relative throughout, so that the folder's name may hold a space.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
LOCK := uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
	pyproject.toml --all-extras --group book --group check
SPHINX := --warningiserror --keep-going --nitpick --all --quiet

# JupyterLab must offer this environment's kernel, whatever kernels the user has installed.
export PATH := $(CURDIR)/$(BIN):$(PATH)
export JUPYTER_PREFER_ENV_PATH := 1

.PHONY: book test lab notebooks pdf test-site test-install bench lint lock clean

book: $(READY)
	rm -rf _build/html _build/.doctrees
	$(BIN)/jupyter-book build . $(SPHINX)

test: $(READY)
	$(BIN)/python -m pytest

lab: .venv/lab-ready
	$(BIN)/python -m jupyterlab --allow-root notebooks

notebooks: $(READY)
	$(BIN)/python book/_ext/refresh.py notebooks/*.ipynb

pdf:
	@sh book/_ext/check_tex.sh
	@$(MAKE) --no-print-directory $(READY)
	rm -rf _build/latex _build/.doctrees _build/taulib.pdf
	$(BIN)/jupyter-book build . --builder latex $(SPHINX)
	cd _build/latex && latexmk -norc -pdfxe -interaction=nonstopmode -halt-on-error -quiet taulib.tex
	@! grep -A1 -E 'Missing character|Reference .* undefined|Overfull .hbox .[0-9]{2,}' _build/latex/taulib.log
	cp _build/latex/taulib.pdf _build/taulib.pdf

test-site: book
	$(BIN)/python -m pytest tests/site/check_site.py tests/site/check_explorer.py

test-install: $(READY)
	$(BIN)/python -m pytest tests/install/check_install.py

bench: $(READY)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check finufft==2.6.0
	$(BIN)/python tests/benchmarks/benchmark.py; status=$$?; \
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python tests/benchmarks/benchmark_plans.py && exit $$status

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python -m mypy

# Needs uv. The locks have no hashes, because environment.yml installs one together with "-e .".
lock:
	$(LOCK) --group lab -o requirements.lock
	$(LOCK) --constraint requirements.lock -o requirements-core.lock

clean:
	rm -rf _build

# JupyterLab comes separately, because two of its packages have no wheel for Intel Macs.
.venv/lab-ready: $(READY) requirements.lock
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --requirement requirements.lock
	touch $@

$(READY): requirements-core.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "taulib needs Python 3.11 or later: try make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --requirement requirements-core.lock
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --editable .
	touch $@
