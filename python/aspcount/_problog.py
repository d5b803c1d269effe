"""Programs in ProbLog's language. Their grounder runs in a process of its own, so that a limit can end it."""

from __future__ import annotations

import contextlib
import subprocess
import sys
from typing import Any

from . import _native
from ._errors import Error, InputError, LimitError
from ._pickling import VERSION, check_version
from ._program import Program
from ._settings import Settings

# Loading tries to ground for so many seconds, to raise the errors of the program early. It has no limits of its own.
FIRST_TRY = 3.0


class ProblogSource:
    """A `Source` that grounds anew for a question with other names, since ProbLog works from those down."""

    def __init__(self, files: str) -> None:
        self._files = files
        self._latest: tuple[list[bytes], _native.Subject] | None = None

    def try_grounding(self) -> ProblogSource:
        """Raises what ProbLog quickly finds wrong with the program."""
        with contextlib.suppress(LimitError):
            self.subject([], True, Settings({"timeout": FIRST_TRY}))
        return self

    def subject(self, names: list[bytes], reports_shown: bool, settings: Settings) -> _native.Subject:
        """See `Source`. The time that grounding takes comes off the `settings`."""
        latest = self._latest
        if latest is None or latest[0] != names:
            latest = self._latest = names, self._ground(names, settings)
        return latest[1]

    def pickled(self) -> tuple[Any, ...]:
        """Its texts, without those that they consult."""
        return _unpickle, (VERSION, self._files)

    def _ground(self, names: list[bytes], settings: Settings) -> _native.Subject:
        request = _native.Problog(self._files).request(names, settings.memory).encode()
        command = [sys.executable, "-X", "utf8", "-c", _native.Problog.SCRIPT]
        try:
            run = subprocess.run(command, input=request, stdout=subprocess.PIPE, timeout=settings.timeout)
        except subprocess.TimeoutExpired:
            raise LimitError(
                f"ProbLog has not ground the program within the time limit of {settings.timeout:g}s"
            ) from None
        if run.returncode != 0:
            raise InputError(f"ProbLog's grounder has failed with exit code {run.returncode}")
        subject = _native.Problog.read_reply(run.stdout)
        if subject is None:
            raise Error("this program is in ProbLog's language, which takes `pip install problog`")
        settings.count_time_so_far()
        return subject


def _unpickle(version: int, files: str) -> Program:
    check_version(version)
    return Program(ProblogSource(files))
