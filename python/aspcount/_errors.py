"""The exceptions and warnings. A file that cannot be read or written raises `OSError`, as everywhere."""

from __future__ import annotations

import sys
import warnings
from types import FrameType


class Error(Exception):
    """Any fault that aspcount reports."""


class InputError(Error, ValueError):
    """The input is malformed, or clingo cannot ground it."""


class OptionsError(Error, ValueError):
    """The arguments contradict each other or the program, as an unknown atom does."""


class UnsupportedError(Error):
    """The input is well-formed, but the question cannot be answered for it."""


class LimitError(Error):
    """The time, the memory or a fixed limit was reached."""


class InternalError(Error):
    """A self-check has failed, which is a bug in aspcount."""


def warn(message: str) -> None:
    """Warns at the line that has called the package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
