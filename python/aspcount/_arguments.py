"""Checks of arguments. Each error names the argument."""

from __future__ import annotations

import numbers
import os
from pathlib import Path
from typing import Any

from ._errors import OptionsError


def real(name: str, value: object) -> float:
    """A number that is not negative."""
    if isinstance(value, (str, bytes)) or not hasattr(value, "__float__"):
        raise TypeError(f"{name} must be a number, and is {value!r}")
    number = float(value)
    if not number >= 0:
        raise OptionsError(f"{name} must be a number from 0, and is {value!r}")
    return number


def whole(name: str, value: Any, least: int = 0, most: int = 2**63 - 1) -> int:
    """A whole number in a range. It may be written as a float, such as 1e9."""
    if not issubclass(type(value), numbers.Real):
        raise TypeError(f"{name} must be a whole number, and is {value!r}")
    if not (least <= value <= most and value == int(value)):
        raise OptionsError(f"{name} must be a whole number from {least} to {most}, and is {value!r}")
    return int(value)


def flag(name: str, value: object) -> bool:
    """True or False. None is False."""
    if value is not None and (hasattr(value, "__len__") or value not in (False, True)):
        raise TypeError(f"{name} must be True or False, and is {value!r}")
    return bool(value)


def path_of(name: str, value: object) -> Path:
    """A path."""
    if not isinstance(value, (str, os.PathLike)):
        raise TypeError(f"{name} must be a path, and is {value!r}")
    return Path(value)
