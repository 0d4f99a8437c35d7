"""A module for each format. Any that is put here, and defines a ``FORMAT``, is found."""

from importlib import import_module
from pkgutil import iter_modules

FORMATS = [import_module(f"{__name__}.{module.name}").FORMAT for module in iter_modules(__path__)]
