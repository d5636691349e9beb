# Untried: neither this workflow nor the Windows branches of the scripts that it calls have run yet.
name: Windows (untried)

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  tests:
    runs-on: windows-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      # Without CI, the tests that need a PostgreSQL server skip if there is none.
      - run: env -u CI python packaging/start.py test
        shell: bash
      - run: python packaging/check_installs.py
        if: ${{ !cancelled() }}

  bundle:
    runs-on: windows-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python packaging/build_bundle.py
      - name: Install the office's side of the smoke test
        run: python -m pip install -c requirements.lock .
      - name: Make room for a tablet's window
        run: Set-DisplayResolution -Width 1920 -Height 1080 -Force
        shell: powershell
      - run: python packaging/smoke_test.py
      - uses: actions/upload-artifact@v4
        with:
          name: tablet-bundle
          path: dist/*.zip
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: pictures
          path: build/pictures
