# Runs `./dev test`. On main and on a tag it is called by the workflows that publish, which take the
# tested site from the artifact `site`.
name: Test

on:
  pull_request:
  push:
    branches-ignore: [main]
  workflow_call:

permissions:
  contents: read

jobs:
  test:
    # This image has rustup, Chrome, a Firefox that is not a snap, and ShellCheck.
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    env:
      CARGO_INCREMENTAL: "0"
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: 20
      - name: Install the Rust that Cargo.toml names, since a later clippy has more lints
        run: |
          version=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
          rustup toolchain install "$version" --profile minimal -c clippy -c rustfmt -t wasm32-unknown-unknown
          rustup default "$version"
      - name: Install WebKit and a virtual screen for it
        run: sudo apt-get update -q && sudo apt-get install -qy --no-install-recommends webkit2gtk-driver xvfb
      - uses: actions/cache@v4
        with:
          path: |
            ~/.cache/bindery
            ~/.cargo/registry
            target
          key: test-${{ hashFiles('Cargo.toml', 'Cargo.lock', 'requirements/test.txt') }}
          restore-keys: test-
      - run: CHROMIUM=$(command -v google-chrome) ./dev test
      - uses: actions/upload-artifact@v4
        with:
          name: site
          path: dist
          if-no-files-found: error
      - uses: actions/upload-artifact@v4
        if: failure()
        with:
          name: screenshots
          path: target/browser-tests/**/*.png
          if-no-files-found: ignore
