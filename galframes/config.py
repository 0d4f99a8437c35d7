"""The package's settings, kept by astropy's configuration system."""

import importlib.util
from pathlib import Path

from astropy.config import ConfigItem, ConfigNamespace, get_config_dir


class _Engine(ConfigItem):
    """An engine that is not installed is refused, whether a script or a file chooses it."""

    def set(self, value: str) -> None:
        super().set(_installed(value))

    def __call__(self) -> str:
        try:
            return _installed(super().__call__())
        except (TypeError, ImportError) as error:
            file = Path(get_config_dir(), "galframes.cfg")
            raise type(error)(f"{error} (engine in {file} may be numpy or numba)") from None


def _installed(engine: str) -> str:
    if engine == "numba" and importlib.util.find_spec("numba") is None:
        raise ImportError("the numba engine needs numba: pip install 'galframes[fast]'")
    return engine


class Conf(ConfigNamespace):
    """The settings of galframes."""

    engine = _Engine(
        ["numpy", "numba"],
        "What runs the arithmetic. numba is faster on many stars, and takes a second to load.",
        module="galframes",
    )


conf = Conf()
