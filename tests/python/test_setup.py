"""What `./dev` says and installs on machines that lack a tool, and what the manifests declare."""

import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@dataclass
class Machine:
    """A machine whose only programs are a few basic ones and those that a test adds."""

    folder: Path

    def add(self, program: str, script: str) -> None:
        """Adds a shell script as a program."""
        path = self.folder / program
        path.write_text(f"#!/bin/sh\n{script}\n")
        path.chmod(0o755)

    def run(self, system: str, command: str) -> subprocess.CompletedProcess[str]:
        """Calls functions of the set-up, which takes this machine for the named system."""
        script = f"""set -euo pipefail
            source scripts/setup.sh
            system_name() {{ echo {system}; }}
            DEBIAN_PATH=$PATH
            {command}"""
        return subprocess.run(
            [self.folder / "bash", "-c", script],
            cwd=ROOT,
            env={"PATH": str(self.folder), "HOME": str(self.folder)},
            capture_output=True,
            text=True,
            check=False,
        )


@pytest.fixture
def machine(tmp_path: Path) -> Machine:
    """Its `apt-get` only prints its arguments."""
    for program in ("bash", "cmp", "env", "grep", "sed"):
        (tmp_path / program).symlink_to(shutil.which(program))
    result = Machine(tmp_path)
    result.add("sudo", 'exec "$@"')
    result.add("apt-get", 'echo "apt-get $*"')
    result.add("apt-cache", 'echo "  Candidate: 18.20.4+dfsg-1~deb12u3"')
    result.add("npm", "echo 10.8.2")
    return result


@pytest.mark.parametrize("system", ["debian", "ubuntu", "macos", "fedora"])
def test_node_18_is_refused_and_not_installed(machine: Machine, system: str) -> None:
    machine.add("node", "echo v18.20.4")
    result = machine.run(system, "need_node")
    assert result.returncode == 1
    assert "needs Node 20.11 or later" in result.stderr
    assert "node is version 18.20.4" in result.stderr
    assert ("brew install node" if system == "macos" else "nodejs.org") in result.stderr
    assert "install" not in result.stdout


@pytest.mark.parametrize(
    ("version", "status"), [("20.9.0", 1), ("20.11.0", 0), ("22.1.0", 0), ("100.0.0", 0)]
)
def test_versions_are_compared_as_numbers(machine: Machine, version: str, status: int) -> None:
    machine.add("node", f"echo v{version}")
    assert machine.run("macos", "need_node_program").returncode == status


def test_a_debian_with_a_recent_node_installs_it(machine: Machine) -> None:
    machine.add("apt-cache", 'echo "  Candidate: 20.19.2+dfsg-1"')
    assert "--no-install-recommends nodejs npm" in machine.run("debian", "need_node").stdout


@pytest.mark.parametrize(
    ("system", "need", "advice"),
    [
        ("ubuntu", "need_linker", "apt-get install build-essential"),
        ("macos", "need_linker", "xcode-select --install"),
        ("ubuntu", "need_shellcheck", "apt-get install shellcheck"),
        ("macos", "need_shellcheck", "brew install shellcheck"),
        ("fedora", "need_shellcheck", "with your package manager"),
        ("ubuntu", "need_webkit", "apt-get install webkit2gtk-driver xvfb"),
        ("ubuntu", "need_python test", "apt-get install python3-venv"),
        ("macos", "need_python test", "python3 is version 3.9.6"),
    ],
)
def test_only_debian_gets_packages(machine: Machine, system: str, need: str, advice: str) -> None:
    machine.add("python3", "echo Python 3.9.6")
    result = machine.run(system, need)
    assert (result.returncode, result.stdout) == (1, "")
    assert advice in result.stderr


def test_an_old_rust_is_named(machine: Machine) -> None:
    for program in ("cc", "cargo", "rustc"):
        machine.add(program, f"echo {program} 1.75.0")
    result = machine.run("ubuntu", "need_rust")
    assert (result.returncode, result.stdout) == (1, "")
    assert "rustc is version 1.75.0" in result.stderr
    assert "rustup.rs" in result.stderr


def test_a_browser_that_is_a_snap_is_passed_over(machine: Machine) -> None:
    machine.add("chromium", 'exec /snap/bin/chromium "$@"')
    assert machine.run("ubuntu", "find_browser chromium").returncode == 1
    machine.add("google-chrome", "")
    assert machine.run("ubuntu", "find_chromium").stdout == f"{machine.folder}/google-chrome\n"


def test_debian_installs_webkit_and_macos_goes_without(machine: Machine) -> None:
    assert "recommends webkit2gtk-driver xvfb" in machine.run("debian", "need_webkit").stdout
    result = machine.run("macos", "need_webkit")
    assert (result.returncode, result.stdout) == (0, "")
    assert "webkit2gtk-driver" in result.stderr


def requirements(name: str) -> list[str]:
    """The lines of a file of `requirements/`, without comments and conditions."""
    lines = (ROOT / "requirements" / name).read_text().splitlines()
    return [bare for line in lines if (bare := line.split("#")[0].split(";")[0].strip())]


@pytest.mark.parametrize("name", ["test", "bench"])
def test_the_lock_has_every_direct_requirement_and_only_pins(name: str) -> None:
    locked = requirements(f"{name}.txt")
    assert set(requirements(f"{name}.in")) <= set(locked)
    assert [line for line in locked if "==" not in line or "/" in line] == []


def test_no_crate_with_unit_tests_switches_them_off() -> None:
    manifests = [it for top in ("app", "cli", "engine") for it in ROOT.glob(f"{top}/**/Cargo.toml")]
    without = [it.parent for it in manifests if "\ntest = false" in it.read_text()]
    sources = [path for crate in without for path in crate.glob("src/**/*.rs")]
    assert sources
    assert [path for path in sources if "#[test]" in path.read_text()] == []
