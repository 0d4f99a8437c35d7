"""Warnings that point at the user's own line, and arguments as the user would type them."""

import inspect
import shlex
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

from astropy.utils.exceptions import AstropyUserWarning

_NOT_THE_USERS = ("galframes", "astropy")
_in_command = ContextVar("galframes_in_command", default=False)
#: The flags that are not simply an argument's name with dashes.
_FLAGS = {"source": "--from", "target": "--to", "columns": "--column", "rng": "--seed"}


def warn(message: str) -> None:
    level, caller = 1, inspect.currentframe()
    while caller and caller.f_globals.get("__name__", "").partition(".")[0] in _NOT_THE_USERS:
        level, caller = level + 1, caller.f_back
    warnings.warn(message, AstropyUserWarning, stacklevel=level)


@contextmanager
def speaking_in_flags() -> Iterator[None]:
    """Have messages name the command's flags, in place of Python's arguments."""
    token = _in_command.set(True)
    try:
        yield
    finally:
        _in_command.reset(token)


def in_command() -> bool:
    return _in_command.get()


def flag(name: str) -> str:
    """The command's flag for an argument."""
    return _FLAGS.get(name, "--" + name.replace("_", "-"))


def argument(name: str, value: object = None) -> str:
    """An argument, ready to paste: ``source='gca'`` in Python, and ``--from gca`` in the command.

    Without a value it is only named.
    """
    if not in_command():
        return f"{name}=" if value is None else f"{name}={value!r}"
    if value is None or value is True:
        return flag(name)
    if isinstance(value, Mapping):
        words = [f"{key}={'' if item is None else item}" for key, item in value.items()]
    elif isinstance(value, list | tuple):
        words = [str(item) for item in value]
    else:
        words = [str(value)]
    if any(word.startswith("-") for word in words):  # which would pass for another flag
        return " ".join(f"{flag(name)}={shlex.quote(word)}" for word in words)
    return f"{flag(name)} {shlex.join(words)}"
