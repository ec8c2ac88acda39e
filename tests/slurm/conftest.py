"""A Slurm cluster of one node, on loopback, with all its files in a temporary folder."""

import getpass
import ipaddress
import os
import shutil
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

# The daemons are not on the PATH of an ordinary user.
DAEMON_PATH = os.pathsep.join([os.environ["PATH"], "/usr/sbin"])

# The seconds after which something is taken to hang.
PATIENCE = 900

# The node claims more than the machine may have, so that several jobs run at once anywhere.
CONFIGURATION = """\
ClusterName=bindery
SlurmctldHost={host}({address})
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
MessageTimeout=60
KillWait=5
NodeName={host} NodeAddr={address} CPUs=4 RealMemory=16000
PartitionName=main Nodes=ALL Default=YES
"""


def wait_until(is_done: Callable[[], object], what: str) -> None:
    """Fails if that takes too long."""
    deadline = time.monotonic() + PATIENCE
    while not is_done():
        if time.monotonic() > deadline:
            pytest.fail(f"waited in vain for {what}")
        time.sleep(0.3)


def ask(*command: str) -> str:
    """What one of Slurm's commands prints."""
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout.strip()


def free_ports(address: str) -> list[int]:
    """Two ports that nothing listens on."""
    with socket.create_server((address, 0)) as first, socket.create_server((address, 0)) as second:
        return [first.getsockname()[1], second.getsockname()[1]]


@contextmanager
def daemon(folder: Path, is_ready: Callable[[], object], name: str, *flags: str) -> Iterator[None]:
    """Runs a daemon as a child of the tests. If it does not start, the failure shows its log."""
    log = folder / f"{name}.log"
    command = [shutil.which(name, path=DAEMON_PATH) or name, *flags]
    with log.open("w") as file:
        process = subprocess.Popen(command, stdout=file, stderr=file, process_group=0)
    try:
        wait_until(lambda: process.poll() is not None or is_ready(), f"{name} to start")
        assert process.poll() is None, f"{name} could not start"
        yield
    finally:
        process.terminate()
        try:
            process.wait(timeout=30)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
        # pytest shows this only after a failure.
        print(f"The log of {name}:\n{log.read_text()}")


def cancel_jobs() -> None:
    """Ends the jobs of this cluster, which would outlive its daemons."""
    if jobs := ask("squeue", "--noheader", "--format=%i").split():
        ask("scancel", *jobs)
        wait_until(lambda: not ask("squeue", "--noheader"), "the jobs to end")


@pytest.fixture(autouse=True, scope="session")
def cluster() -> Iterator[None]:
    """Starts the cluster, points Slurm's commands at it, and stops it whatever happens."""
    host = socket.gethostname()
    address = socket.gethostbyname(host)
    if not ipaddress.ip_address(address).is_loopback:
        reason = f"Slurm would listen on {address}, the address of {host}, and not on loopback."
        pytest.exit(f"{reason} Give that name the address 127.0.1.1 in /etc/hosts.", returncode=1)
    with ExitStack() as stack:
        # A socket's path must be short, and MUNGE wants everyone to be able to reach it.
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm-", dir="/tmp")))
        folder.chmod(0o711)
        (folder / "state").mkdir()
        (folder / "spool").mkdir()
        (folder / "munge.key").touch(mode=0o600)
        (folder / "munge.key").write_bytes(os.urandom(128))
        node = {"host": host.split(".")[0], "address": address, "ports": free_ports(address)}
        text = CONFIGURATION.format(folder=folder, user=getpass.getuser(), **node)
        (folder / "slurm.conf").write_text(text)

        patch = stack.enter_context(pytest.MonkeyPatch.context())
        # Such variables could lead to another cluster, or tell Snakemake that it is in a job.
        for name in [it for it in os.environ if it.startswith(("SLURM", "SBATCH", "SQUEUE"))]:
            patch.delenv(name)
        patch.setenv("SLURM_CONF", str(folder / "slurm.conf"))
        # Snakemake removes that variable in a job, where `srun` would then ask DNS for a cluster.
        srun = f'SLURM_CONF={folder}/slurm.conf exec "{shutil.which("srun")}" "$@"'
        (folder / "srun").write_text(f"#!/bin/sh\n{srun}\n")
        (folder / "srun").chmod(0o755)
        patch.setenv("PATH", str(folder), prepend=os.pathsep)

        files = {"socket": "socket", "key-file": "key", "pid-file": "pid", "seed-file": "seed"}
        flags = [f"--{flag}={folder}/munge.{kind}" for flag, kind in files.items()]
        has_socket = (folder / "munge.socket").exists
        stack.enter_context(daemon(folder, has_socket, "munged", "--foreground", *flags))
        stack.enter_context(
            daemon(folder, lambda: "UP" in ask("scontrol", "ping"), "slurmctld", "-D")
        )
        state = ("sinfo", "--noheader", "--format=%T")
        stack.enter_context(daemon(folder, lambda: ask(*state) == "idle", "slurmd", "-D"))
        stack.callback(cancel_jobs)
        yield
