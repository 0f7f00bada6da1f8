# The README's tests on each system, then those that only Windows or Linux can run.
# This workflow has not itself been run.
name: tests
on: [push, pull_request]
permissions:
  contents: read

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        system: [windows-latest, macos-latest, ubuntu-24.04]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12" # that of Ubuntu's python3-uno
      - run: python -m pip install -e ".[test]"
      - run: python -m pytest
      - if: runner.os == 'Windows'
        run: python -m pytest tests/windows
      # These runners lack the shared data.
      - if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install -y --no-install-recommends libreoffice-calc python3-uno
          python -m pip install -e ".[dev]"
          python -m pytest -m "(slow or calc) and not data"
