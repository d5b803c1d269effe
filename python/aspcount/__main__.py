"""The `aspcount` command."""

import signal
import sys

from ._native import command


def main() -> None:
    """Runs the command line of this process."""
    # The command sees to interrupts itself. Python's handler would add a traceback to its exit code.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(command(["aspcount", *sys.argv[1:]], sys.executable))


if __name__ == "__main__":
    main()
