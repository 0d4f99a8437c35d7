"""Print the command's messages."""

import sys


def say(message: str, keeps_lines: bool = False) -> None:
    if not keeps_lines:
        message = " ".join(filter(None, map(str.strip, message.splitlines())))
    erase = "\033[K" if sys.stderr.isatty() else ""
    print(f"{erase}galframes: {message}", file=sys.stderr)
