"""Warnings that point at the user's own line."""

import inspect
import warnings

from astropy.utils.exceptions import AstropyUserWarning


def warn(message: str) -> None:
    level, caller = 1, inspect.currentframe()
    while caller and caller.f_globals.get("__name__", "").partition(".")[0] == __package__:
        level, caller = level + 1, caller.f_back
    warnings.warn(message, AstropyUserWarning, stacklevel=level)
