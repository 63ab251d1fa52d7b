"""Touchstone files, written by scikit-rf."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import stripwave
from stripwave.files.atomic import StrPath, write_atomically
from stripwave.files.plain import printable

if TYPE_CHECKING:
    from skrf import Network

# Readers take settings from comments: port names after a "!", and a definition of S from this phrase.
_READ_AS_A_SETTING = re.compile(r"!(?=\s*(?:Port|\S+::))|(?<=S-parameter) (?=uses the)", re.IGNORECASE)


def write_touchstone(network: Network, path: StrPath, *, title: str = "", note: str = "") -> None:
    """Write `network` as Touchstone 1, with `title` and `note` as comments that no reader takes for anything else.

    The format allows ASCII alone, so other characters are written as Python's escapes.
    """
    lines = [f"Title: {_READ_AS_A_SETTING.sub(_escape, line)}" for line in printable(title).splitlines()]
    lines += [*note.splitlines(), f"Written by stripwave {stripwave.__version__}"]
    text = "".join(f"! {line}\n" for line in lines) + network.write_touchstone(return_string=True, skrf_comment=False)
    write_atomically(path, text.encode("ascii", "backslashreplace"))


def _escape(match: re.Match[str]) -> str:
    return f"\\x{ord(match[0]):02x}"
