# For conda and Binder. pip installs the same locked packages as make does, but not JupyterLab.
# Binder has its own, and its Notebook needs that very version, so the choice is left to conda.
name: taulib
channels:
  - conda-forge
dependencies:
  - python=3.11
  - jupyterlab
  - pip
  - pip:
      - -r requirements-core.lock
      - -e .
