name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 40
    strategy:
      matrix:
        python: ["3.11", "3.13"]
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      - uses: actions/cache@v5
        with:
          path: data/raw
          key: data-${{ hashFiles('notebooks/sihc_paper/sources.toml') }}
          restore-keys: data- # Every file is checked again, so an older cache is safe.
      - run: bash .ci/run
