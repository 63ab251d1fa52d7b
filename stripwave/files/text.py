"""Reading a TOML file however its editor saved it."""

import codecs
import re
import tomllib
from typing import Any

from stripwave.errors import InputError
from stripwave.files.atomic import StrPath
from stripwave.model import limits

# UTF-32 comes first, as its little-endian mark starts with that of UTF-16.
MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
FOREIGN_FILES = {
    b"\x89HDF": "an HDF5 file (`stripwave plot` draws those)",
    b"\x89PNG": "an image",
    b"PK\3\4": "a zip or office file",
    b"{\\rtf": "rich text",
}
HINTS = (
    (r"^```", "remove the lines of backticks that came with the pasted text"),
    (r"[“”„‘’]", 'use straight quotes (")'),
    (r"(?i)^basis\s*=\s*[\d(]", "put the two counts in square brackets, as in [3, 2]"),
    (r"=\s*[1-9]\d{0,2}(,\d{3})+\s*(#|}|$)", "leave out a comma for thousands, and write a point for decimals"),
    (r"=\s*([-+]?[\d.,]+\s*[%:]|[\d/]+\s*oz)", "put the value in quotes"),
    (r"=\s*[-+]?\d+,\d+\s*(#|$)", "write a decimal point, or put the value in quotes"),
    (r"=\s*[-+]?(\.\d|\d+\.(?!\d))", "write a digit on each side of the decimal point"),
    (r"=\s*([-+]?[\d.,]+\s*[^\W\d_]|[^\W\d_])", 'put text and values with units in quotes, as in "7 mm"'),
    (r"^\s*\[(layers|strips)\]", "start each layer with [[layers]] and each strip with [[strips]]"),
    (r"\\", "put text with a backslash in single quotes"),
)


def read_toml(path: StrPath) -> tuple[dict[str, Any], bool]:
    """The tables in the file, and whether its encoding had to be assumed."""
    data = first_bytes(path, limits.CASE_FILE_BYTES + 1, wanted="a plain-text case file")
    if len(data) > limits.CASE_FILE_BYTES:
        raise InputError(f"it is over the limit of {limits.CASE_FILE_BYTES:,} bytes; use ranges in place of long lists")
    text, assumed = decode(data)
    try:
        return parse_toml(text), assumed
    except InputError as error:
        raise InputError(f"{error}{' (the file is not UTF-8: save it as that)' if assumed else ''}") from None


def parse_toml(text: str) -> dict[str, Any]:
    """The tables in `text`. A syntax error quotes its line and, for the usual slips, gives the fix."""
    text = re.sub(r"\r*\n|\r", "\n", text).lstrip("\ufeff").rstrip("\x1a\0")
    text = re.sub(r"[\u00a0\u2009\u202f]", " ", text)  # spaces that come with text pasted from a page
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]
        line = line.strip()[:100]
        slips = () if "overwrite" in str(error) else HINTS
        hint = next((f"; {fix}" for pattern, fix in slips if re.search(pattern, line)), "")
        raise InputError(f"it is not valid TOML: {error} in {line!r}{hint}") from None


def first_bytes(path: StrPath, most: int, *, wanted: str) -> bytes:
    """The bytes of a file of text, up to `most` of them. One of the `FOREIGN_FILES` is refused as not the `wanted`."""
    try:
        with open(path, "rb") as file:
            data = file.read(most)
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from None
    for start, kind in FOREIGN_FILES.items():
        if data.startswith(start):
            raise InputError(f"it is {kind}, not {wanted}")
    return data


def decode(data: bytes) -> tuple[str, bool]:
    """The text in `data`, and whether its encoding had to be assumed."""
    encoding = next((name for marks, name in MARKS if data.startswith(marks)), "utf-8")
    if encoding == "utf-8" and 0 in data[:2]:  # UTF-16 with no mark: half of every ASCII character is zero
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return data.decode(encoding), False
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"it starts as {encoding.upper()} text but is cut short or damaged") from None
    # Outside comments and the title, only µ is not ASCII, and the Windows and Mac code pages agree on it.
    # What is valid UTF-8 stays so, as a file that has passed through two editors can hold both encodings.
    text = data.decode("utf-8", errors="surrogateescape")
    strays = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(0x80, 0x100)}
    return text.translate(strays), True
