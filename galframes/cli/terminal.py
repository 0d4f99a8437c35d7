"""Print the command's messages, wrapped to the terminal if they go to one."""

import os
import re
import sys
import textwrap
from contextlib import suppress
from functools import partial

_WORD = r"(?:'[^']*'|[^\s'])+"
#: What is meant to be pasted: a flag, its first word, and any pairs, numbers or flags after that.
_TO_PASTE = re.compile(
    rf"(?:(?<![\w-])--[a-z][\w=.-]*|pip install)(?: {_WORD})?(?: (?=\S*=|['\d]){_WORD}| (?=--))*"
)


def one_line(message: str) -> str:
    return " ".join(filter(None, map(str.strip, message.splitlines())))


def say(message: str, keeps_lines: bool = False) -> None:
    message = f"galframes: {message if keeps_lines else one_line(message)}"
    if sys.stderr.isatty():
        message = "\033[K" + wrapped(message, _width())  # this erases any line of progress
    print(message, file=sys.stderr)


def _width() -> int:
    with suppress(KeyError, ValueError):
        return max(20, int(os.environ["COLUMNS"]))
    with suppress(OSError, ValueError):
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    return 80


def wrapped(message: str, width: int) -> str:
    """Break each line between words, but never inside a flag and its values."""
    glued = _TO_PASTE.sub(lambda match: match[0].replace(" ", "\0"), message)
    fill = partial(textwrap.fill, width=width, break_long_words=False, break_on_hyphens=False)
    lines = []
    for line in glued.splitlines():
        indent = len(line) - len(line.lstrip(" "))
        lines.append(fill(line, subsequent_indent=" " * (indent + 2)))
    return "\n".join(lines).replace("\0", " ")
