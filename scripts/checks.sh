# shellcheck shell=bash
# The stages of `./dev test`, the quickest first. Arguments after a stage's name go to its runner.

STAGES=(format scripts clippy docs rust python browser)

check_format() {
    with_rust cargo fmt --all --check
    need_node
    prettier --check --log-level warn '**/*.{ts,css}'
    need_python test
    ruff format --check --quiet
}

check_scripts() {
    need_shellcheck
    shellcheck --external-sources dev scripts/*.sh .ci/run
    need_node
    tsc
    tsc --project app/glue/service-worker
    eslint --max-warnings 0
    need_python test
    ruff check
    mypy
}

check_clippy() {
    with_rust cargo clippy --locked --workspace --all-targets -- -D warnings
    # In the profile that builds them, so that macros and build scripts are compiled once.
    with_wasm_rust cargo clippy --locked --target "$WASM" --profile site \
        -p bindery-app -p bindery-worker -- -D warnings
    with_wasm_rust cargo clippy --locked --profile tool -p bindery-bindgen -p bindery-pack \
        --features program -- -D warnings
}

check_docs() {
    RUSTDOCFLAGS="-D warnings" with_rust cargo doc --locked -p bindery --no-deps
}

check_rust() {
    with_rust cargo test --locked --workspace --no-fail-fast "$@"
}

# The tests of the whole workspace build the program too, and this shares their work.
need_program() {
    with_rust cargo test --locked --workspace --no-run --quiet
    export BINDERY=$TARGET/debug/bindery
}

# use_python_package PROFILE: lays the package out with the module that Cargo has built in that
# profile, and lets Python find it.
use_python_package() {
    local folder=$TARGET/$1/python library=$TARGET/$1/libbindery_python.so
    [[ $(system_name) != macos ]] || library=${library%.so}.dylib
    rm -rf "$folder"
    mkdir "$folder"
    cp -R python/bindery "$folder"
    cp "$library" "$folder/bindery/_native.abi3.so"
    export PYTHONPATH=$folder
}

check_python() {
    need_python test
    need_program
    # Naming a test gives every crate the features that it has in the tests.
    with_rust cargo build --locked --workspace --lib --test cli --quiet
    use_python_package debug
    pytest tests/python "$@"
}

check_browser() {
    need_chromium
    need_firefox
    need_webkit
    need_program
    build_site
    # The tests of `./dev serve` start from the modules that have just been built.
    WASM_TARGET_DIR=$TARGET/wasm playwright test --config tests/browser "$@"
}

# Names a missing program at the start of a whole run, and not at its last stage.
need_all_programs() {
    need_node_program
    need_wasm_rust
    need_shellcheck
    need_chromium
    need_firefox
    need_webkit
}

run_checks() {
    local stage stages=("${STAGES[@]}") start
    if (($#)); then
        [[ " ${STAGES[*]} " == *" $1 "* ]] || fail "There is no stage $1. There are: ${STAGES[*]}."
        stages=("$1")
    else
        need_all_programs
    fi
    for stage in "${stages[@]}"; do
        say "Checking: $stage"
        start=$SECONDS
        "check_$stage" "${@:2}"
        say "Passed: $stage, in $((SECONDS - start)) s"
    done
}
