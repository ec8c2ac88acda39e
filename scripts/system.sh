# shellcheck shell=bash
# Tells which system this is and which versions it has, and explains how to get what is missing.
# Like all of `./dev`, it must run on macOS, which has bash 3.2 and the BSD tools.

say() { printf '\n== %s\n' "$*" >&2; }
has() { command -v "$1" >/dev/null; }
as_root() { if ((EUID == 0)); then "$@"; else sudo "$@"; fi; }

fail() {
    say "$*"
    exit 1
}

# Prints "macos", or the name of the Linux distribution, such as "debian" or "ubuntu".
system_name() {
    if [[ $(uname -s) == Darwin ]]; then
        echo macos
    else
        sed -n 's/^ID=//p' /etc/os-release 2>/dev/null | tr -d '"' || true
    fi
}

# version_of PROGRAM: prints a number such as 20.11.1, or nothing if the program does not run.
version_of() {
    local text pattern='[0-9]+(\.[0-9]+)+'
    if text=$("$1" --version 2>&1) && [[ $text =~ $pattern ]]; then echo "${BASH_REMATCH[0]}"; fi
}

# found PROGRAM: describes what is installed, for a message.
found() {
    local version
    version=$(version_of "$1")
    if [[ -n $version ]]; then
        echo "$(command -v "$1") is version $version"
    else
        echo "no $1 was found"
    fi
}

# is_at_least VERSION MINIMUM: compares the major and the minor number. VERSION may be empty.
is_at_least() {
    local major minor least_major least_minor
    IFS=. read -r major minor _ <<<"$1"
    IFS=. read -r least_major least_minor _ <<<"$2"
    ((major > least_major || (major == least_major && minor >= least_minor)))
}

# lacks WHAT ADVICE [SYSTEM ADVICE]...: stops, with the advice for this system or else the first.
lacks() {
    local what=$1 advice=$2 system
    system=$(system_name)
    shift 2
    while (($#)); do
        [[ $1 != "$system" ]] || advice=$2
        shift 2
    done
    fail "Bindery needs $what."$'\n'"   $advice"
}

# Fails on any system but Debian. Ubuntu has apt too, but its packages differ.
apt_update() {
    [[ $(system_name) == debian ]] && { ((EUID == 0)) || has sudo; } || return 1
    [[ -n ${apt_is_updated:-} ]] || as_root apt-get update -q || return 1
    apt_is_updated=yes
}

# apt_install PACKAGE...
apt_install() {
    apt_update || return 1
    say "Installing with apt: $*"
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qy --no-install-recommends "$@"
}

# apt_offers PACKAGE MINIMUM: whether Debian's package has at least this version.
apt_offers() {
    apt_update || return 1
    local version
    version=$(LC_ALL=C apt-cache policy "$1" | sed -n 's/^ *Candidate: \([0-9.]*\).*/\1/p')
    is_at_least "$version" "$2"
}
