# Builds the wheels, the source distribution, archives of the commands, the page and the extension for a draft release.
name: Release
on:
  push:
    tags: ["v*"]
  workflow_dispatch:
permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - {runner: ubuntu-24.04, platform: Linux-X64}
          - {runner: ubuntu-24.04-arm, platform: Linux-ARM64}
          - {runner: windows-2022, platform: Windows-X64}
          - {runner: macos-15, platform: macOS-ARM64}
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: rustup default 1.95.0
      - run: pipx run cibuildwheel==3.1.4 --output-dir dist
        env:
          CIBW_BUILD: cp310-*
          CIBW_SKIP: "*-musllinux* *-win32"
          CIBW_BEFORE_ALL_LINUX: curl -sSf https://sh.rustup.rs | sh -s -- -y --profile minimal --default-toolchain 1.95.0
          CIBW_ENVIRONMENT_LINUX: PATH=$HOME/.cargo/bin:$PATH
          # Without this, a machine would need the Visual C++ runtime.
          CIBW_ENVIRONMENT_WINDOWS: RUSTFLAGS=-Ctarget-feature=+crt-static
          CIBW_TEST_COMMAND: >-
            rulevm run {project}/examples/house.ifc --stage syntax,schema --engine jit &&
            python -c "import rulevm, sys; assert rulevm.check(sys.argv[1], engine='jit').status == 'invalid'"
            {project}/examples/house.ifc
      - run: python tools/dev/archive.py dist/*.whl "dist/rulevm-$PLATFORM"
        env:
          PLATFORM: ${{ matrix.platform }}
      - if: matrix.platform == 'Linux-X64'
        run: pipx run build --sdist --outdir dist
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.platform }}
          path: dist/*

  editors:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: rustup default 1.95.0
      - run: node tools/web/build.js && node tools/editor/build.js
      - run: mkdir dist && cp target/web/index.html dist/rulevm.html && cp target/rulevm.vsix dist
      - uses: actions/upload-artifact@v4
        with:
          name: editors
          path: dist/*

  release:
    if: github.ref_type == 'tag'
    needs: [build, editors]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --repo "$GITHUB_REPOSITORY" --draft --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
