"""The exceptions. A file that cannot be read or written raises `OSError`, as everywhere."""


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
