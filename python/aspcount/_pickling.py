"""The version of what programs, compiled answer sets and weights are pickled as.

A pickle names the function `_unpickle` of the object's module, so those functions keep their names and places.
"""

from ._errors import UnsupportedError

# Version 2 adds programs in ProbLog's language, and the evidence of a network.
VERSION = 2


def check_version(version: int) -> None:
    """Refuses a pickle of a later release."""
    if version > VERSION:
        raise UnsupportedError(f"this pickle has version {version}, and this aspcount reads up to {VERSION}")
