# A tag such as v0.2.0 makes a release with bindery.html and the command for each system.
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

  release:
    needs: [test, command]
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
      - run: gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes dist/bindery.html archives/*
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
