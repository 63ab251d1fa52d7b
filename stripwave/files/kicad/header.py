"""The sections at the head of a .kicad_pcb file, which is one s-expression.

The rest can be tens of megabytes, and is never read. That is why no s-expression library serves: they parse it all.
"""

import re
from collections.abc import Iterator
from typing import TypeAlias

from stripwave.errors import InputError
from stripwave.files.atomic import StrPath
from stripwave.files.text import decode, first_bytes

Node: TypeAlias = "list[str | Node]"  # (thickness 0.2 locked) is ["thickness", "0.2", "locked"]

HEADER_BYTES = 1_000_000  # that of a board with 32 layers has some 15,000
DEEPEST = 50  # parentheses within one another; KiCad's header has 5, and its whole file under 15
NEEDED = ("general", "layers", "setup")
OTHER_KINDS = {
    r"\(\s*kicad_sch|EESchema": "a schematic; give the board, whose name ends in .kicad_pcb",
    r"\(\s*(footprint|module)\s": "a footprint, not a board",
    r"\{": "JSON, as a KiCad project file is; give the board, whose name ends in .kicad_pcb",
    r"PCBNEW-BOARD": "a board in KiCad's oldest format; open it in KiCad and save it as .kicad_pcb",
    r"version https://git-lfs": "a Git LFS pointer; fetch the board with `git lfs pull`",
}
_TOKEN = re.compile(r'(?P<comment>^[ \t]*+#.*)|[()]|"(?:[^"\\\n]|\\.)*+"|"|[^\s()]+', re.MULTILINE)
_ESCAPE = re.compile(r"\\(.)")
_CONTROLS = {"n": "\n", "r": "\r", "t": "\t"}


def read_header(path: StrPath) -> Node:
    """The sections of the board at `path`, as far as those that are `NEEDED`."""
    data = first_bytes(path, HEADER_BYTES, wanted="a KiCad board")
    return parse_header(decode(data)[0], whole=len(data) < HEADER_BYTES)


def parse_header(text: str, *, whole: bool = True) -> Node:
    """As `read_header`, from the `whole` text of a board or from its start."""
    text = text.lstrip("\ufeff").replace("\r", "\n")
    tokens = (match[0] for match in _TOKEN.finditer(text) if not match["comment"])
    if [next(tokens, ""), next(tokens, "")] != ["(", "kicad_pcb"]:
        raise InputError(f"it is {_kind_of(text.lstrip())}")
    header: Node = []
    missing, open_lists = dict.fromkeys(NEEDED), [header]
    for token in tokens:
        if token == "(":
            if len(open_lists) >= DEEPEST:
                raise InputError(f"its parentheses are nested over {DEEPEST} deep, as no KiCad board's are")
            open_lists.append([])
        elif token == ")":
            closed = open_lists.pop()
            if not open_lists:
                return header
            open_lists[-1].append(closed)
            if len(open_lists) == 1:
                missing.pop(word(closed, 0), None)
                if not missing:
                    return header
        elif token == '"':
            break
        else:
            open_lists[-1].append(_unquoted(token))
    section = f"({next(iter(missing))} …)"
    if whole:
        raise InputError(
            f"it is cut short or damaged: a parenthesis or a quote is left open, and {section} is not whole"
        )
    raise InputError(
        f"it has no whole {section} in its first {HEADER_BYTES:,} bytes, where KiCad puts it; "
        "open the board in KiCad and save it again"
    )


def children(node: Node, name: str) -> Iterator[Node]:
    """The lists in `node` that start with `name`."""
    return (item for item in node if isinstance(item, list) and word(item, 0) == name)


def child(node: Node, name: str) -> Node:
    """The first such list, or an empty one."""
    return next(children(node, name), [])


def word(node: Node, place: int) -> str:
    """The text at that place in `node`, or "" if there is none."""
    item = node[place] if place < len(node) else ""
    return item if isinstance(item, str) else ""


def _unquoted(token: str) -> str:
    if not token.startswith('"'):
        return token
    return _ESCAPE.sub(lambda match: _CONTROLS.get(match[1], match[1]), token[1:-1])


def _kind_of(text: str) -> str:
    others = (kind for start, kind in OTHER_KINDS.items() if re.match(start, text))
    return next(others, "no KiCad board, which starts with (kicad_pcb") if text else "empty"
