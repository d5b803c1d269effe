"""Where pip has put the package's command."""

import sysconfig
from pathlib import Path

# On Windows this folder need not be the one that holds the interpreter.
INSTALLED_COMMAND = str(Path(sysconfig.get_path("scripts"), "aspcount"))
