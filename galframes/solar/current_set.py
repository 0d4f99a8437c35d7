"""Which set is the current one, while ``with`` blocks open and close in many threads and tasks.

Each call of ``solar_parameters.set`` adds a `Setting` to one list, and the end of a block takes
its own out again. A thread or task uses the latest that it made inside a block that is still
open, or else the latest of all.
"""

import threading
from contextvars import ContextVar

from .values import Choice

_lock = threading.RLock()
_settings: list["Setting"] = []
_own: ContextVar["Setting | None"] = ContextVar("galframes_sun", default=None)


class Setting:
    """Makes a set the current one. If it is then entered as a block, it ends with the block."""

    def __init__(self, choice: Choice, label: str) -> None:
        self.choice, self._label = choice, label
        self._thread, self._entered = threading.get_ident(), False
        with _lock:
            self._outer = _innermost()
            self.in_block = self._outer is not None
            if self.in_block:
                _own.set(self)
            else:
                # This thread's last default returns if this becomes a block. Older ones cannot.
                mine = [s for s in _settings if s._thread == self._thread and not s.in_block]
                _drop(mine[:-1])
            _settings.append(self)

    def __enter__(self) -> None:
        with _lock:
            self.in_block = self._entered = True
            if self not in _settings:  # entered a second time
                self._outer = _innermost()
                _settings.append(self)
            _own.set(self)

    def __exit__(self, *exception: object) -> None:
        with _lock:
            ended = [self]
            for setting in _settings:  # a plain set() inside the block ends with it
                if setting._outer in ended and not setting._entered:
                    ended.append(setting)
            _drop(ended)
            if _own.get() in ended:
                _own.set(self._outer)

    def __repr__(self) -> str:
        return f"<ScienceState solar_parameters: {self._label}>"


def current() -> Setting:
    return _innermost() or _settings[-1]


def _innermost() -> Setting | None:
    setting = _own.get()
    while setting is not None and setting not in _settings:
        setting = setting._outer
    return setting


def _drop(ended: list[Setting]) -> None:
    _settings[:] = [setting for setting in _settings if setting not in ended]
