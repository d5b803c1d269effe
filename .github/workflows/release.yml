# Builds wheels and binaries as artifacts. It publishes nothing.
name: release

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: PyO3/maturin-action@v1
        with:
          args: --out dist
          manylinux: "2_28"
      - name: Test the wheel
        run: |
          pip install dist/*.whl --requirement python/tests/requirements.txt
          pytest python/tests
      - name: Build the command
        run: cargo build --locked --profile dist --target-dir "$RUNNER_TEMP/target"
      # An artifact does not keep the permission to run a file, and an archive in it does.
      - name: Pack the command
        run: |
          mkdir packed
          cp "$RUNNER_TEMP"/target/dist/aspcount${{ runner.os == 'Windows' && '.exe' || '' }} LICENSE NOTICES packed
          tar -czf dist/aspcount.tar.gz -C packed .
      - uses: actions/upload-artifact@v4
        with:
          name: aspcount-${{ matrix.os }}
          path: |
            dist/*.whl
            dist/aspcount.tar.gz

  source:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: PyO3/maturin-action@v1
        with:
          command: sdist
          args: --out dist
      - uses: actions/upload-artifact@v4
        with:
          name: aspcount-source
          path: dist/*.tar.gz
