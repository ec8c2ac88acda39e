# shellcheck shell=bash
# Finds or installs the tools. Each function skips what is there, and says what it adds.
# Python's packages go to the user's cache, so that a second clone does not install them again.

CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/bindery
TARGET=${CARGO_TARGET_DIR:-target}
[[ $TARGET == /* ]] || TARGET=$PWD/$TARGET
PATH=$PWD/node_modules/.bin:$PATH
# Playwright needs Node 20, and our scripts use `import.meta.dirname`, which came in 20.11.
NODE_VERSION=20.11
# The locked NumPy and Snakemake need this.
PYTHON_VERSION=3.11

source scripts/system.sh
source scripts/setup-rust.sh

has_corpus() { [[ -d ../shared/corpus ]]; }

node_is_usable() { is_at_least "$(version_of node)" $NODE_VERSION && has npm; }

# Sets $NODE to Node's program. Calling it by this path avoids an older Node beside Debian's Rust.
need_node_program() {
    if ! node_is_usable && apt_offers nodejs $NODE_VERSION; then
        apt_install nodejs npm || true
        hash -r
    fi
    local download="Install it from https://nodejs.org/en/download"
    node_is_usable || lacks "Node $NODE_VERSION or later, with npm ($(found node); $(found npm))" \
        "$download" \
        debian "$download (the package nodejs of Debian 12 is too old)" \
        ubuntu "$download (the package nodejs of Ubuntu 24.04 is too old)" \
        macos "Run: brew install node"
    NODE=$(command -v node)
    export NODE
}

need_node() {
    need_node_program
    cmp -s package-lock.json node_modules/.installed && return
    say "Installing the npm packages of package-lock.json"
    npm ci
    cp package-lock.json node_modules/.installed
}

# What the site is built with. The crates download while npm installs.
need_site_tools() {
    need_node_program
    need_wasm_rust
    with_wasm_rust cargo fetch --locked --quiet --target $WASM --target host-tuple &
    need_node
    wait $!
}

# Prints a Python that is recent enough and can make environments. It prefers the versions for which
# the locked packages come compiled.
usable_python() {
    local program
    for program in python3.13 python3.12 python3.11 python3; do
        if is_at_least "$(version_of $program)" $PYTHON_VERSION &&
            $program -c 'import ensurepip' &>/dev/null; then
            echo $program
            return
        fi
    done
    return 1
}

# make_python_environment FOLDER LIST
make_python_environment() {
    local python
    usable_python >/dev/null || apt_install python3-venv || true
    python=$(usable_python) ||
        lacks "Python $PYTHON_VERSION or later, with its venv module ($(found python3))" \
            "Install it with your package manager, or from https://www.python.org/downloads" \
            ubuntu "Run: sudo apt-get install python3-venv (python3.11-venv on Ubuntu 22.04)" \
            macos "Run: brew install python@3.13"
    say "Installing the Python packages of $2 into $1"
    # The environment holds exactly the list, so a package that the list lacks is noticed.
    "$python" -m venv --clear "$1"
    "$1/bin/python" -m pip install --quiet --no-deps --requirement "$2"
    cp "$2" "$1/installed"
}

# need_python NAME: puts an environment with the packages of requirements/NAME.txt on the PATH.
need_python() {
    local folder=$CACHE/python-$1 list=requirements/$1.txt
    # An environment stops working when the Python that made it is removed.
    if ! cmp -s "$list" "$folder/installed" || [[ ! -x $folder/bin/python ]]; then
        make_python_environment "$folder" "$list"
    fi
    PATH=$folder/bin:$PATH
}

need_shellcheck() {
    has shellcheck || apt_install shellcheck || lacks ShellCheck \
        "Install the package shellcheck with your package manager." \
        ubuntu "Run: sudo apt-get install shellcheck" \
        macos "Run: brew install shellcheck"
}

has_slurm() { PATH=$PATH:/usr/sbin type munged slurmctld slurmd sbatch &>/dev/null; }

need_slurm() {
    has_slurm || apt_install slurm-wlm || lacks "Slurm and MUNGE" \
        "Install them with your package manager." \
        ubuntu "Run: sudo apt-get install slurm-wlm" \
        macos "Slurm runs only on Linux."
}

# On Ubuntu, /usr/bin/firefox and /usr/bin/chromium-browser are scripts that start a snap.
is_snap() { [[ $1 == /snap/* ]] || grep -qI /snap/bin/ "$1"; }

# find_browser PROGRAM...: prints the first that is installed. A snap does not count, because it
# cannot see the temporary folders in which the tests keep profiles and downloads.
find_browser() {
    local program path
    for program in "$@"; do
        if path=$(command -v "$program") && ! is_snap "$path"; then
            echo "$path"
            return
        fi
    done
    return 1
}

find_chromium() {
    find_browser chromium google-chrome chromium-browser \
        "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome" \
        /Applications/Chromium.app/Contents/MacOS/Chromium
}

find_firefox() {
    find_browser firefox-esr firefox /Applications/Firefox.app/Contents/MacOS/firefox
}

# Sets $CHROMIUM to the browser's program, unless the user has.
need_chromium() {
    [[ -z ${CHROMIUM:-} ]] || return 0
    find_chromium >/dev/null || apt_install chromium fonts-dejavu-core || true
    CHROMIUM=$(find_chromium) || lacks "Chromium or Google Chrome" \
        "Install one with your package manager, or set CHROMIUM to its program." \
        ubuntu "Ubuntu's Chromium is a snap, which the tests cannot use. Install the .deb file from https://www.google.com/chrome" \
        macos "Run: brew install --cask google-chrome"
    export CHROMIUM
}

# Sets $FIREFOX likewise.
need_firefox() {
    [[ -z ${FIREFOX:-} ]] || return 0
    find_firefox >/dev/null || apt_install firefox-esr || true
    FIREFOX=$(find_firefox) || lacks Firefox \
        "Install it with your package manager, or set FIREFOX to its program." \
        ubuntu "Ubuntu's Firefox is a snap, which the tests cannot use. Unpack the download from https://www.mozilla.org/firefox and set FIREFOX to its program." \
        macos "Run: brew install --cask firefox"
    export FIREFOX
}

# WebKitGTK has no mode without a window, so the tests show it on the virtual screen of Xvfb.
has_webkit() { has WebKitWebDriver && has Xvfb; }

# Sets $WEBKIT_DRIVER to WebKitGTK's WebDriver server, unless the user has. macOS has none.
need_webkit() {
    [[ -z ${WEBKIT_DRIVER:-} ]] || return 0
    if [[ $(system_name) == macos ]]; then
        say "There is no WebKitGTK (webkit2gtk-driver) for macOS, so the journey in WebKit is skipped."
        return
    fi
    has_webkit || apt_install webkit2gtk-driver xvfb || true
    has_webkit || lacks "WebKitGTK's WebKitWebDriver, and Xvfb" \
        "Install them with your package manager." \
        ubuntu "Run: sudo apt-get install webkit2gtk-driver xvfb"
    WEBKIT_DRIVER=$(command -v WebKitWebDriver)
    export WEBKIT_DRIVER
}
