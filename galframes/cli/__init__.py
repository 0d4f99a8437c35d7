"""The ``galframes`` command."""

from .options import main

__all__ = ["main"]
