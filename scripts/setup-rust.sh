# shellcheck shell=bash
# Finds or installs Rust, and a Rust that can build for the browser.

WASM=wasm32-unknown-unknown
RUST_VERSION=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
# Debian's Rust is used by putting it before any other.
DEBIAN_PATH=/usr/bin:$PATH

rust_is_usable() {
    is_at_least "$(version_of rustc)" "$RUST_VERSION" &&
        cargo clippy --version &>/dev/null &&
        cargo fmt --version &>/dev/null
}

rust_has_wasm() {
    local scratch status=0
    scratch=$(mktemp -d)
    rustc - --target $WASM --crate-type cdylib --out-dir "$scratch" </dev/null &>/dev/null || status=1
    rm -r "$scratch"
    return $status
}

install_debian_rust() {
    apt_install rustc-web cargo-web rust-web-src rust-web-clippy rustfmt-web &&
        PATH=$DEBIAN_PATH rust_is_usable
}

# Debian has no wasm target for this Rust, but has the source of its standard library.
install_debian_wasm() {
    local llvm scratch library
    llvm=$(/usr/bin/rustc -vV | sed -n 's/^LLVM version: \([0-9]*\).*/\1/p')
    # The first has the link `rust-lld`, and the second the linker that it points to.
    apt_install rust-web-llvm "lld-$llvm" || lacks_wasm_target
    say "Building Rust's standard library for WebAssembly (2 minutes, once)"
    scratch=$(mktemp -d)
    /usr/bin/cargo init --quiet --lib --name empty --vcs none "$scratch"
    env -C "$scratch" PATH="$DEBIAN_PATH" CARGO_TARGET_DIR=target RUSTC_BOOTSTRAP=1 \
        RUSTFLAGS="-Zforce-unstable-if-unmarked -Cembed-bitcode=yes" \
        cargo build --release --target $WASM -Zbuild-std=std,panic_abort
    rm "$scratch"/target/$WASM/release/deps/libempty*
    library=$(/usr/bin/rustc --print sysroot)/lib/rustlib/$WASM/lib
    as_root mkdir -p "$library"
    # What an earlier version of the compiler left would clash.
    as_root find "$library" -name '*.rlib' -delete -o -name '*.rmeta' -delete
    as_root cp "$scratch"/target/$WASM/release/deps/*.r{lib,meta} "$library"
    rm -r "$scratch"
}

lacks_wasm_target() {
    lacks "Rust's WebAssembly target" \
        "Install Rust from https://rustup.rs, and run: rustup target add $WASM"
}

need_linker() {
    # On macOS, `cc` exists even when the compiler behind it does not.
    cc --version &>/dev/null || apt_install build-essential ||
        lacks "a C compiler, which Rust uses to link programs" \
            "Install gcc or clang with your package manager." \
            ubuntu "Run: sudo apt-get install build-essential" \
            macos "Run: xcode-select --install"
}

# Sets RUST_PATH: the user's own Rust if it will do, then one from rustup, then Debian's.
need_rust() {
    [[ -z ${RUST_PATH:-} ]] || return 0
    need_linker
    if rust_is_usable; then
        RUST_PATH=$PATH
    elif PATH=$DEBIAN_PATH rust_is_usable; then
        RUST_PATH=$DEBIAN_PATH
    elif has rustup && say "Asking rustup for Rust $RUST_VERSION" &&
        rustup toolchain install "$RUST_VERSION" --profile minimal -c clippy -c rustfmt; then
        export RUSTUP_TOOLCHAIN=$RUST_VERSION
        RUST_PATH=$(dirname "$(rustup which cargo)"):$PATH
    elif install_debian_rust; then
        RUST_PATH=$DEBIAN_PATH
    else
        lacks "Rust $RUST_VERSION or later, with clippy and rustfmt ($(found rustc))" \
            "Install it from https://rustup.rs, or if you have rustup, run: rustup update"
    fi
}

# Sets WASM_PATH, to a Rust that can build for the browser.
need_wasm_rust() {
    [[ -z ${WASM_PATH:-} ]] || return 0
    need_rust
    if PATH=$RUST_PATH rust_has_wasm; then
        WASM_PATH=$RUST_PATH
    elif PATH=$DEBIAN_PATH rust_is_usable && PATH=$DEBIAN_PATH rust_has_wasm; then
        WASM_PATH=$DEBIAN_PATH
    elif has rustup && say "Asking rustup for the WebAssembly target" &&
        rustup target add $WASM && PATH=$RUST_PATH rust_has_wasm; then
        WASM_PATH=$RUST_PATH
    elif install_debian_rust; then
        install_debian_wasm
        WASM_PATH=$DEBIAN_PATH
    else
        lacks_wasm_target
    fi
}

with_rust() {
    need_rust
    PATH=$RUST_PATH "$@"
}

# The two may be different compilers, which would undo each other's work in one folder.
with_wasm_rust() {
    need_wasm_rust
    PATH=$WASM_PATH CARGO_TARGET_DIR=$TARGET/wasm "$@"
}
