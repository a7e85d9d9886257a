# For Binder and conda. The dependencies themselves are declared in pyproject.toml.
name: epicore
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .[book]
