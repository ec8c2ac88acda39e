# A tag such as v0.2.0 makes a release with bindery.html, and the command and a wheel for each system.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    uses: ./.github/workflows/test.yml

  command:
    strategy:
      matrix:
        include:
          # The oldest image, because a program needs a C library as recent as the one it was built with.
          - { name: linux-x86_64, os: ubuntu-22.04, target: x86_64-unknown-linux-gnu }
          - { name: macos-arm64, os: macos-15, target: aarch64-apple-darwin }
          - { name: macos-x86_64, os: macos-15-intel, target: x86_64-apple-darwin }
          - { name: windows-x86_64, os: windows-2022, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.os }}
    env:
      NAME: bindery-${{ github.ref_name }}-${{ matrix.name }}
      TARGET: ${{ matrix.target }}
      PROGRAM: target/${{ matrix.target }}/release/bindery${{ startsWith(matrix.os, 'windows') && '.exe' || '' }}
    steps:
      - uses: actions/checkout@v5
      - name: Build
        run: |
          version=$(sed -n 's/^rust-version = "\(.*\)".*/\1/p' Cargo.toml)
          rustup toolchain install "$version" --profile minimal -t "$TARGET"
          cargo "+$version" build --locked --release --target "$TARGET" -p bindery-cli
      - name: Check that it has the tag's version, and runs a model
        run: |
          test "$("$PROGRAM" --version)" = "bindery ${GITHUB_REF_NAME#v}"
          "$PROGRAM" run static/examples/kappa/01-abc.ka -l 10 -p 5 -o -
      - name: Pack
        run: |
          mkdir "$NAME" archives
          cp "$PROGRAM" LICENSE-APACHE LICENSE-MIT "$NAME"
          if [[ $RUNNER_OS == Windows ]]; then
            7z a "archives/$NAME.zip" "$NAME"
          else
            tar -czf "archives/$NAME.tar.gz" "$NAME"
          fi
      - uses: actions/upload-artifact@v4
        with:
          name: command-${{ matrix.name }}
          path: archives
          if-no-files-found: error

  # One wheel for each system serves every Python from 3.10 on.
  wheel:
    strategy:
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2022]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.10"
      - name: Choose the Rust that Cargo.toml names, and put the licences where maturin looks
        id: rust
        run: |
          sed -n 's/^rust-version = "\(.*\)".*/version=\1/p' Cargo.toml >> "$GITHUB_OUTPUT"
          cp LICENSE-APACHE LICENSE-MIT python
      # On Linux it builds in a container with an old C library, such as clusters have.
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --manifest-path python/Cargo.toml --out wheels
          manylinux: "2014"
          rust-toolchain: ${{ steps.rust.outputs.version }}
      - name: Check that it has the tag's version, and runs a model
        run: |
          python -m pip install wheels/*.whl
          test "$(bindery --version)" = "bindery ${GITHUB_REF_NAME#v}"
          python -I -c "import bindery; print(bindery.load('static/examples/kappa/01-abc.ka').run(10, 5).to_pandas())"
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.os }}
          path: wheels
          if-no-files-found: error

  release:
    needs: [test, command, wheel]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v5
        with:
          name: site
          path: dist
      - uses: actions/download-artifact@v5
        with:
          pattern: command-*
          merge-multiple: true
          path: archives
      - uses: actions/download-artifact@v5
        with:
          pattern: wheel-*
          merge-multiple: true
          path: archives
      - run: gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes dist/bindery.html archives/*
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
