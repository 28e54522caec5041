name: Wheels

# The wheels are kept as artifacts of the run. Nothing is published.
on:
  push:
    tags: ["v*"]
  pull_request:
    paths: [scripts/wheel, "scripts/manylinux/**", pyproject.toml, .github/workflows/wheels.yml]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      matrix:
        python: ["3.11", "3.12"] # the second wheel serves every later Python too
    runs-on: ubuntu-latest
    timeout-minutes: 60
    container:
      image: python:${{ matrix.python }}-slim-bookworm
      # The test makes a mount namespace, and its ranks share memory through /dev/shm.
      options: --privileged --shm-size=1g --init
    steps:
      - uses: actions/checkout@v4
      - name: Build
        run: scripts/wheel python${{ matrix.python }}
      - name: Try it where there is no MPI, PETSc or HDF5
        run: python${{ matrix.python }} tests/package/test_wheel.py
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-python-${{ matrix.python }}
          path: dist/*.whl
          if-no-files-found: error
