"""Formats in and out, a module for each, with a ``read`` and perhaps a ``write``.

They know nothing of frames, but for the names that mark a header.
"""
