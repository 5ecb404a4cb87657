name: Book

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 5 * * 1" # each Monday, for the job "unpinned"
  workflow_dispatch: # runs every job but "deploy"

permissions:
  contents: read

# The runs for one branch wait for each other, so that an older push never deploys last.
concurrency: ${{ github.workflow }}-${{ github.event_name }}-${{ github.ref }}

jobs:
  check:
    if: github.event_name != 'schedule'
    runs-on: ubuntu-24.04
    env:
      CHROMIUM: google-chrome
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: requirements*.lock
      - run: sh .ci/system-packages
      - run: make lint
      - run: make test
      - run: make test-install
      - run: make book test-site
      - run: make pdf # this also adds it to the site
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  # The README's two commands on the other systems, with the oldest and the newest Python.
  elsewhere:
    if: github.event_name != 'schedule'
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, macos-latest, windows-latest]
        python: ["3.11", "3.15"]
        exclude:
          - { os: ubuntu-24.04, python: "3.11" }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - if: runner.os != 'Windows'
        run: make book test
      - if: runner.os == 'Windows'
        shell: bash
        run: |
          python -m pip install -r requirements-core.lock -e .
          jupyter-book build . -W --keep-going -n
          pytest

  # A downloaded notebook gets whatever pip picks that week.
  unpinned:
    if: github.event_name == 'schedule' || github.event_name == 'workflow_dispatch'
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.x"]
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install ".[display]" ipykernel joblib nbclient nbval pandas pytest
      - run: python tests/install/run_notebooks.py
      - run: pytest --override-ini addopts= tests/library

  deploy:
    if: github.event_name == 'push'
    needs: check
    runs-on: ubuntu-24.04
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
