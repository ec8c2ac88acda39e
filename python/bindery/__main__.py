"""The `bindery` command, which `python -m bindery` also runs."""

import signal
import sys

from . import _native


def main() -> int:
    """Carries out the command line. A link named KaSim or KaSa passes its name on in `argv[0]`."""
    # The command catches Ctrl-C itself where it has results to keep, and is otherwise ended by it.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(sys.argv)


if __name__ == "__main__":
    sys.exit(main())
