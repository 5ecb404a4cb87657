# For conda and Binder. The packages come from the same lock file that make uses.
name: taulib
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.lock
      - -e .
