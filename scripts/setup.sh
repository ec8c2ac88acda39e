# shellcheck shell=bash
# Finds or installs the tools. Each function skips what is there, and says what it adds.
# Tools go to the user's cache, so that a second clone does not pay again.

CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/bindery
TARGET=${CARGO_TARGET_DIR:-$PWD/target}
WASM=wasm32-unknown-unknown
TRUNK_VERSION=0.21.14
RUST_VERSION=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
BINDGEN_VERSION=$(sed -n '/^name = "wasm-bindgen"$/{n;s/version = "\(.*\)"/\1/p;}' Cargo.lock)
PATH=$CACHE/bin:$CACHE/python/bin:$PWD/node_modules/.bin:$PATH
# Debian's Rust is used by putting it before any other.
DEBIAN_PATH=$CACHE/bin:/usr/bin:$PATH

say() { printf '\n== %s\n' "$*" >&2; }
fail() { say "$*" && exit 1; }
has() { command -v "$1" >/dev/null; }
as_root() { if ((EUID == 0)); then "$@"; else sudo "$@"; fi; }

apt_install() {
    has apt-get || fail "Please install $*, and try again."
    say "Installing with apt: $*"
    [[ -n ${apt_is_updated:-} ]] || as_root apt-get update -q
    apt_is_updated=yes
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qy --no-install-recommends "$@"
}

# need PROGRAM PACKAGE...
need() { has "$1" || apt_install "${@:2}"; }

# once_per_content STAMP FILE COMMAND...: runs the command unless it has for this content of FILE.
once_per_content() {
    cmp -s "$1" "$2" && return
    "${@:3}"
    cp "$2" "$1"
}

rust_is_usable() {
    local version
    version=$(rustc --version 2>/dev/null | cut -d' ' -f2) &&
        printf '%s\n' "$RUST_VERSION" "$version" | sort -CV &&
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
    apt_install rustc-web cargo-web rust-web-src rust-web-clippy rustfmt-web
    PATH=$DEBIAN_PATH rust_is_usable || fail "Please install Rust $RUST_VERSION or later with rustup."
}

# Debian has no wasm target for this Rust, but has the source of its standard library.
install_debian_wasm() {
    install_debian_rust
    local llvm scratch library
    llvm=$(/usr/bin/rustc -vV | sed -n 's/^LLVM version: \([0-9]*\).*/\1/p')
    # The first has the link `rust-lld`, and the second the linker that it points to.
    apt_install rust-web-llvm "lld-$llvm"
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

# Sets RUST_PATH: the user's own Rust if it will do, then one from rustup, then Debian's.
need_rust() {
    [[ -z ${RUST_PATH:-} ]] || return 0
    need cc build-essential
    if rust_is_usable; then
        RUST_PATH=$PATH
    elif PATH=$DEBIAN_PATH rust_is_usable; then
        RUST_PATH=$DEBIAN_PATH
    elif has rustup && say "Asking rustup for Rust $RUST_VERSION" &&
        rustup toolchain install "$RUST_VERSION" --profile minimal -c clippy -c rustfmt; then
        export RUSTUP_TOOLCHAIN=$RUST_VERSION
        RUST_PATH=$(dirname "$(rustup which cargo)"):$PATH
    else
        install_debian_rust
        RUST_PATH=$DEBIAN_PATH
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
    else
        install_debian_wasm
        WASM_PATH=$DEBIAN_PATH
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

# need_crate PROGRAM VERSION CARGO_INSTALL_ARGUMENTS...
need_crate() {
    [[ $("$1" --version 2>/dev/null) != "$1 $2"* ]] || return 0
    say "Building $1 $2 into $CACHE (5 to 10 minutes, once)"
    # Unoptimised, since that halves the wait and these tools have little to do.
    with_rust env -u CARGO_TARGET_DIR CARGO_PROFILE_DEV_DEBUG=0 \
        cargo install --root "$CACHE" --debug --force --version "$2" "${@:3}"
    hash -r
}

need_trunk() {
    need_wasm_rust
    need_crate trunk $TRUNK_VERSION trunk --locked --no-default-features
    need_crate wasm-bindgen "$BINDGEN_VERSION" wasm-bindgen-cli --bin wasm-bindgen
    # Trunk runs offline, and asks cargo about every package of the workspace.
    with_wasm_rust cargo fetch --locked --quiet
}

install_node_packages() {
    say "Installing the npm packages of package-lock.json"
    npm ci
}

need_node() {
    need npm nodejs npm
    once_per_content node_modules/.installed package-lock.json install_node_packages
}

install_python_packages() {
    say "Installing the Python packages of $1 into $CACHE"
    "$CACHE/python/bin/python" -m pip install --quiet --requirement "$1"
}

# need_python NAME: the packages of requirements/NAME.txt.
need_python() {
    if [[ ! -x $CACHE/python/bin/pip ]]; then
        python3 -c 'import ensurepip' &>/dev/null || apt_install python3-venv
        python3 -m venv "$CACHE/python"
        hash -r
    fi
    local list=requirements/$1.txt
    once_per_content "$CACHE/python/installed-$1" "$list" install_python_packages "$list"
}

# Sets $CHROMIUM to the browser's program, unless the user has.
need_chromium() {
    [[ -z ${CHROMIUM:-} ]] || return 0
    has google-chrome || need chromium chromium fonts-dejavu-core
    CHROMIUM=$(command -v chromium || command -v google-chrome)
    export CHROMIUM
}

# Sets $FIREFOX likewise.
need_firefox() {
    [[ -z ${FIREFOX:-} ]] || return 0
    has firefox || need firefox-esr firefox-esr
    FIREFOX=$(command -v firefox-esr || command -v firefox)
    export FIREFOX
}
