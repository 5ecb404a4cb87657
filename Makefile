# Paths are relative throughout, so that the folder's name may hold a space.
PYTHON ?= python3
ONLY ?= notebooks/*.ipynb
BIN := .venv/bin
SPHINX := --warningiserror --keep-going --nitpick --quiet
LOCK := uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
	pyproject.toml --all-extras --group book
# A lock lists every package, so pip has no dependencies to work out.
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps
# For tests that make new environments: Python then compiles only what they import, and keeps that.
COMPILE_LAZILY := PIP_COMPILE=0 PYTHONDONTWRITEBYTECODE=

# Each of these files records that a lock is installed. The last two add to the first.
BOOK_TOOLS := .venv/book-ready
CHECK_TOOLS := .venv/ready
LAB_TOOLS := .venv/lab-ready

.PHONY: book draft test lab notebooks pdf test-site test-install bench lint lock clean usable-venv
.NOTPARALLEL: # the targets share .venv and _build

book: $(BOOK_TOOLS)
	rm -rf _build/html _build/.doctrees
	$(BIN)/jupyter-book build . $(SPHINX)
	@cat _build/verdict.txt

draft: $(BOOK_TOOLS)
	TAULIB_DRAFT=1 $(BIN)/jupyter-book build . $(SPHINX)
	@cat _build/verdict.txt

test: $(CHECK_TOOLS)
	$(BIN)/python -m pytest

# JupyterLab must offer this environment's kernel, whatever kernels the user has installed.
# It serves the whole clone, since the notebooks link to pages in book/.
lab: $(LAB_TOOLS)
	PATH="$$PWD/$(BIN):$$PATH" JUPYTER_PREFER_ENV_PATH=1 $(BIN)/python -m jupyterlab --allow-root \
		--FileContentsManager.preferred_dir=notebooks

notebooks: $(BOOK_TOOLS)
	PYTHONPATH=book $(BIN)/python -m taubook.running.refresh $(ONLY)

pdf:
	@sh book/taubook/pages/check_tex.sh
	@$(MAKE) --no-print-directory $(BOOK_TOOLS)
	rm -rf _build/latex _build/.doctrees _build/taulib.pdf
	$(BIN)/jupyter-book build . --builder latex $(SPHINX)
	cd _build/latex && latexmk -norc -pdfxe -interaction=nonstopmode -halt-on-error -quiet taulib.tex
	@! grep -A1 -E 'Missing character|Reference .* undefined|Overfull .[hv]box .[0-9]{2,}' _build/latex/taulib.log
	cp _build/latex/taulib.pdf _build/taulib.pdf
	$(BIN)/python book/taubook/downloads/pdf_link.py _build/html

test-site: $(CHECK_TOOLS) book
	$(COMPILE_LAZILY) $(BIN)/python -m pytest tests/site/check_*.py

test-install: $(CHECK_TOOLS)
	$(COMPILE_LAZILY) $(BIN)/python -m pytest tests/install/check_*.py

bench: $(CHECK_TOOLS) book
	$(BIN)/python -m pip install --quiet --disable-pip-version-check finufft==2.6.0
	$(BIN)/python tests/benchmarks/benchmark.py; status=$$?; \
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python tests/benchmarks/benchmark_plans.py || status=1; \
	PYTHONPATH=tests/support:book $(BIN)/python tests/benchmarks/benchmark_pages.py && exit $$status

lint: $(CHECK_TOOLS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python -m mypy

# Needs uv. The locks have no hashes, because environment.yml installs one together with "-e .".
lock:
	$(LOCK) --group check --group lab -o requirements.lock
	$(LOCK) --group check --constraint requirements.lock -o requirements-core.lock
	$(LOCK) --constraint requirements.lock -o requirements-book.lock

clean:
	rm -rf _build

# An existing .venv is kept, since it may hold the user's own packages. So it must still work, and
# be of the Python that was asked for, if one was.
ASKED := $(if $(filter file,$(origin PYTHON)),$(BIN)/python,$(PYTHON))
VERSION := import sys; print(*sys.version_info[:2])
WORKS := import os, site, sys; assert sys.version_info >= (3, 11) and os.path.isdir(site.getsitepackages()[0])
usable-venv:
	@[ ! -f .venv/pyvenv.cfg ] || { $(BIN)/python -c '$(WORKS)' 2>/dev/null && \
	[ "$$($(BIN)/python -c '$(VERSION)')" = "$$($(ASKED) -c '$(VERSION)')" ]; } || { \
	echo ".venv was made by another Python, or by one that is gone. Run rm -rf .venv, then make again." >&2; \
	exit 1; }

# pip would compile every file, where Python itself compiles only what is imported. But if Python is
# told not to keep that work, do it here, on all the cores, skipping any file that does not compile.
NEVER_IMPORTED := /(tests|debugpy|setuptools|sqlalchemy/dialects/[a-z]+)/
COMPILE := [ -z "$$PYTHONDONTWRITEBYTECODE" ] || \
	$(BIN)/python -W ignore -m compileall -qq -j 0 -x '$(NEVER_IMPORTED)' .venv/lib || true
$(BOOK_TOOLS): requirements-book.lock pyproject.toml | usable-venv
	@test -x $(BIN)/pip || $(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "taulib needs Python 3.11 or later: try make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(INSTALL) --no-compile --requirement requirements-book.lock
	@$(COMPILE)
	$(INSTALL) --no-build-isolation --editable .
	touch $@

$(CHECK_TOOLS): $(BOOK_TOOLS) requirements-core.lock
	$(INSTALL) --no-compile --requirement requirements-core.lock
	@$(COMPILE)
	touch $@

# JupyterLab comes separately, because two of its packages have no wheel for Intel Macs.
# Release 1.2.0 installed jupyterlab-myst, which would number the equations a second time.
$(LAB_TOOLS): $(BOOK_TOOLS) requirements.lock
	$(INSTALL) --requirement requirements.lock
	$(BIN)/python -m pip uninstall --quiet --quiet --yes jupyterlab-myst
	touch $@
