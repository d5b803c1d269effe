"""The `aspcount` command."""

import os
import sys
from pathlib import Path

from ._native import command


def main() -> None:
    """Runs the command line of this process."""
    # Without gringo, the command grounds with `python -m clingo`, and this is the Python that is sure to have clingo.
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", os.defpath)])
    sys.exit(command(["aspcount", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
