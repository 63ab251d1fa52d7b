"""A waveform from a table of text, as an oscilloscope, a spreadsheet or a circuit simulator saves it."""

import csv
import itertools
import math
import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from stripwave.caveats import Caveat, Solved
from stripwave.errors import InputError
from stripwave.files import units
from stripwave.files.atomic import StrPath
from stripwave.files.case import naming
from stripwave.files.text import decode, first_bytes
from stripwave.model import limits
from stripwave.numerics.arrays import Array
from stripwave.prefixes import show

DELIMITERS = (";", "\t", " ", ",")  # a comma comes last, since beside any other it marks decimals
LAST_LINES = 50  # among which a line of numbers shows the table's layout
OTHER_LINES = 10_000  # of settings and remarks, that the longest table may have beside it
HEADING_ROWS = 2  # a name, and a unit beneath it
SHOWN = 40  # characters of a cell that a message quotes
SLOWEST_STEP = 1e-3  # s: times with no unit that lie farther apart are not in seconds
JITTER = 0.01  # of a step, by which even times may be off
ROUNDED_ROWS, ROUNDED_DIGITS = 20, 3  # a table with fewer of either was typed, so its times are exact
STEPS_PER_GAP, MOST_STEPS = 10, 20_000  # for uneven times: in the shortest gap, and in all unless the table is longer

_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*|,[0-9]+)?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?")
_NUMBER_LIKE = re.compile(r"[^\w:/]*\d[^\w:/]*(?:\d+[^\w:/]*)*+(?:[eE][+-]?\d+)?\w{0,2}|#.*")  # but no date or heading
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")  # or a number with three decimals
_MAYBE_GROUPED = re.compile(r"[0-9][ '’][0-9]{3}|[0-9][.,][0-9]{3}[.,][0-9]")
_COMMENT = re.compile(r"\s*[#%](?![A-Z/0]+[!?]|N/A)")  # but not a spreadsheet's #DIV/0!
_TIME_NAME = re.compile(r"(?:t|x-axis|seconds?|zeit|temps|tiempo)(?![^\W\d_])|.*time")
_SPELT_OUT = {"kilo": "k", "milli": "m", "micro": "u", "nano": "n", "pico": "p", "femto": "f"}
_SOURCE_UNITS = units.VOLTAGES | {unit.replace("v", "a"): factor for unit, factor in units.VOLTAGES.items()}


class Trace(NamedTuple):
    """Evenly spaced times in seconds, and the volts at them."""

    t: Array
    voltage: Array


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def has_number(self, column: int) -> bool:
        return bool(_NUMBER.fullmatch(self.cell(column)))

    def numbered(self) -> list[int]:
        """The columns that hold numbers."""
        return [column for column in range(len(self.cells)) if self.has_number(column)]


def read_waveform(path: StrPath, column: str | None = None) -> Solved[Trace]:
    """The trace in the file. `column` is the heading or the number of its values; by default they follow the times."""
    with naming(os.fspath(path)):
        rows = _rows(_lines(path))
        columns = _numbered_columns(rows)
        first = _first_sample(rows, columns)
        above = rows[max(0, first - HEADING_ROWS) : first]
        headings = {one: [row.cell(one).casefold() for row in reversed(above)] for one in columns}
        times = next((one for one in columns if any(map(_TIME_NAME.match, headings[one]))), columns[0])
        candidates = [one for one in columns if one > times] or columns[:-1]
        others = {one: headings[one] for one in columns if one != times}
        values = candidates[0] if column is None else _chosen(column, others)
        last = next(place for place in range(len(rows), 0, -1) if _is_sample(rows[place - 1], times, values))
        table = rows[first:last]
        if not 2 <= len(table) <= limits.PULSE_SAMPLES:
            raise InputError(f"it must hold from 2 to {limits.PULSE_SAMPLES:,} samples, not {len(table):,}")
        _check_decimal_marks(table, (times, values))
        t, voltage = _numbers(table, times), _numbers(table, values)
        rounding = _rounding(table, times, t)
        origin, second = _time_axis(above, headings[times], t)
        with np.errstate(over="ignore"):
            t, voltage = origin + second * t, voltage * (_unit(headings[values], _SOURCE_UNITS) or 1)
        if not np.abs([t, voltage]).max() < limits.WAVEFORM_NUMBER:
            raise InputError(f"it holds a number past {limits.WAVEFORM_NUMBER:g}, as marks a reading off the scale")
        trace = _evened(table, t, voltage, rounding * second)
    caveats = list(trace.caveats)
    if column is None and len(candidates) > 1:
        caveats.append(Caveat(f"it has several columns of values, and column {values + 1} is taken; see --column"))
    return Solved(trace.result, [Caveat(f"{os.fspath(path)}: {caveat.message}") for caveat in caveats])


def _lines(path: StrPath) -> list[str]:
    data = first_bytes(path, limits.WAVEFORM_FILE_BYTES + 1, wanted="a table of text; save or export it as CSV")
    if len(data) > limits.WAVEFORM_FILE_BYTES:
        raise InputError(f"it is over the limit of {limits.WAVEFORM_FILE_BYTES:,} bytes; save a shorter record")
    text = decode(data)[0].lstrip("\ufeff").rstrip("\x1a\0").replace("\u2212", "-")
    if max(text.count("\n"), text.count("\r") // 2) > limits.PULSE_SAMPLES + OTHER_LINES:
        raise InputError(f"it has over {limits.PULSE_SAMPLES:,} lines, the limit on samples; save a shorter record")
    return re.split(r"\r*\n|\r", re.sub("[\u00a0\u2009\u202f]", " ", text))


def _rows(lines: list[str]) -> list[Row]:
    """The rows that hold anything, of which some has two numbers. A comment is kept only if it may hold headings."""
    filled = (line for line in reversed(lines) if line.strip(' \t,;"') and not _COMMENT.match(line))
    last = list(itertools.islice(filled, LAST_LINES))

    def fit(delimiter: str) -> float:
        """The share of numbers among the cells of the best line."""
        rows = _ungrouped([Row(0, _cells(line, delimiter)) for line in last])
        return max((count / sum(map(bool, row.cells)) for row in rows if (count := len(row.numbered())) > 1), default=0)

    if not fit(delimiter := max(DELIMITERS, key=fit)):
        raise InputError(
            "it must end in rows of two or more plain numbers, a time and a value. Put any units in the headings, as "
            'in "time (ns), voltage (mV)"'
        )
    rows, begun = [], False
    for number, line in enumerate(lines, 1):
        if not _COMMENT.match(line):
            rows.append(Row(number, _cells(line, delimiter)))
            begun = begun or len(rows[-1].numbered()) > 1
        elif not begun and not (row := Row(number, _cells(line.lstrip("#% \t"), delimiter))).numbered():
            rows.append(row)
    rows = [row for row in rows if any(row.cells)]
    return _ungrouped(rows) if _MAYBE_GROUPED.search("\n".join(cell for row in rows for cell in row.cells)) else rows


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return re.sub(r"\s+(?=[(\[])", "", line.replace('"', "")).split()  # a unit in brackets stays with its name
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) if '"' in line else None
    except csv.Error:
        cells = None
    return [cell.strip() for cell in cells or line.split(delimiter)]


def _ungrouped(rows: list[Row]) -> list[Row]:
    """`rows` without marks between thousands. A comma or a point counts as one if some number holds both."""
    marks = " '’"
    for mark, decimal in (",.", ".,"):
        both = re.compile(rf"[+-]?[0-9]{{1,3}}(?:[{mark}][0-9]{{3}})+[{decimal}][0-9]+")
        marks += mark * any(both.fullmatch(cell) for row in rows for cell in row.cells)
    grouped = re.compile(rf"[+-]?[1-9][0-9]{{0,2}}([{marks}])[0-9]{{3}}(?:\1[0-9]{{3}})*(?:[.,][0-9]+)?")

    def plain(cell: str) -> str:
        return cell.replace(match[1], "") if (match := grouped.fullmatch(cell)) else cell

    return [Row(row.line, [plain(cell) for cell in row.cells]) for row in rows]


def _numbered_columns(rows: Sequence[Row]) -> list[int]:
    """Those that hold numbers in most of the last rows, so that a row of totals does not count."""
    layouts = (tuple(numbered) for row in reversed(rows) if len(numbered := row.numbered()) > 1)
    return list(Counter(itertools.islice(layouts, LAST_LINES)).most_common(1)[0][0])


def _first_sample(rows: Sequence[Row], columns: list[int]) -> int:
    """Damaged rows at the top count too. Taken for headings, they would be lost without a word."""
    first = next(place for place, row in enumerate(rows) if row.has_number(columns[0]))
    while first and _is_sample(rows[first - 1], *columns[:2]):
        first -= 1
    if first > 1 and rows[first - 1].numbered() == columns[1:] and rows[first - 2].cell(columns[1])[:1].isalpha():
        first -= 1  # between the headings and the samples
    return first


def _is_sample(row: Row, times: int, values: int) -> bool:
    """Whether `row` is meant as one, however it is spelt."""
    return row.has_number(times) or all(_NUMBER_LIKE.fullmatch(row.cell(one)) for one in (times, values))


def _chosen(column: str, headings: dict[int, list[str]]) -> int:
    wanted = column.strip().casefold()
    for one, names in headings.items():
        if wanted == str(one + 1) or any(wanted in (name, re.split(r"\s*[(\[]", name)[0]) for name in names if name):
            return one
    choices = ", ".join(f"{one + 1} {names[-1][:SHOWN] if names else ''}".strip() for one, names in headings.items())
    raise InputError(f"--column {column[:SHOWN]!r} is none of its columns of values, which are {choices[: 10 * SHOWN]}")


def _check_decimal_marks(table: Sequence[Row], columns: Sequence[int]) -> None:
    for column in columns:
        comma, point = (next((row for row in table if mark in row.cell(column)), None) for mark in ",.")
        if comma and point and comma.has_number(column) and point.has_number(column):
            raise InputError(
                f"column {column + 1} has a comma in line {comma.line} and a point in line {point.line}; use one "
                "decimal mark, and none for thousands"
            )
        if (marked := comma or point) and _may_be_thousands([row.cell(column) for row in table]):
            raise InputError(
                f"line {marked.line} has {marked.cell(column)[:SHOWN]!r}, whose mark may be for thousands or for "
                "decimals; save the numbers with no mark for thousands"
            )


def _may_be_thousands(cells: Sequence[str]) -> bool:
    """As in 500, 750, 1,000: every mark has three digits after it, and as decimals they would be far the smaller."""
    if not all(_THOUSANDS.fullmatch(cell) for cell in cells if "," in cell or "." in cell):
        return False
    sizes = [(abs(float(cell.replace(",", "."))), cell) for cell in cells if _NUMBER.fullmatch(cell)]
    whole = max((size for size, cell in sizes if not _THOUSANDS.fullmatch(cell)), default=0)
    return 10 * min((size for size, cell in sizes if _THOUSANDS.fullmatch(cell)), default=math.inf) < whole >= 100


def _numbers(table: Sequence[Row], column: int) -> Array:
    def each() -> Iterator[float]:
        for row in table:
            if not row.has_number(column):
                raise InputError(
                    f"line {row.line} has {row.cell(column)[:SHOWN]!r} in column {column + 1}, where a number belongs"
                )
            yield float(row.cells[column].replace(",", "."))

    return np.clip(np.fromiter(each(), float), -1e100, 1e100)


def _unit(headings: Sequence[str], factors: dict[str, str]) -> float | None:
    """The factor of the last word in the `headings` that is a unit."""
    for heading in headings:
        for word in reversed(re.findall(r"[^\W\d_]+", heading)):
            word = re.sub(r"sec(ond)?s?$", "s", re.sub(r"volts?$", "v", word))
            word = re.sub("|".join(_SPELT_OUT), lambda prefix: _SPELT_OUT[prefix[0]], word)
            if word in factors:
                return float(factors[word])
    return None


def _time_axis(above: Sequence[Row], headings: Sequence[str], t: Array) -> tuple[float, float]:
    """The time at which the column of times is 0, and the seconds in its unit."""
    names = [cell.casefold() for cell in above[0].cells] if len(above) == HEADING_ROWS else []
    if "start" in names and "increment" in names:  # the column counts samples, as on Rigol's oscilloscopes
        start, increment = (_numbers(above[1:], names.index(name))[0] for name in ("start", "increment"))
        return start, increment
    if (second := _unit(headings, units.TIMES)) is not None:
        return 0, second
    if (t[-1] - t[0]) / (len(t) - 1) >= SLOWEST_STEP:
        raise InputError(
            f"its times run from {t[0]:g} to {t[-1]:g} with no known unit, which cannot be seconds; head their column "
            'with the unit, as in "time (ns)"'
        )
    return 0, 1


def _rounding(table: Sequence[Row], column: int, t: Array) -> float:
    """A unit in the last printed digit of the largest time."""
    mantissas = (re.split("[eE]", row.cells[column])[0] for row in table[:: 1 + len(table) // 1000])
    digits = max(len(re.sub(r"\D", "", mantissa).lstrip("0")) for mantissa in mantissas)
    if len(table) < ROUNDED_ROWS or digits < ROUNDED_DIGITS or not t.any():
        return 0
    return 10.0 ** (math.floor(math.log10(np.abs(t).max())) + 1 - digits)


def _evened(table: Sequence[Row], t: Array, voltage: Array, rounding: float) -> Solved[Trace]:
    """The trace on even times: its own if they are even but for their `rounding`, or else finer ones."""
    gaps, counts = np.diff(t), np.arange(len(t)) - (len(t) - 1) / 2
    step = float(counts @ (t - t.mean()) / (counts @ counts))
    even = t.mean() + step * counts
    if math.isclose(rounding, step, rel_tol=0.1):  # a lost row would pass for rounding
        rounding = 0
    if step > 0 and gaps.min() >= 0 and np.abs(t - even).max() <= JITTER * step + 0.6 * rounding:
        return Solved(Trace(even, voltage))
    if gaps.min() <= 0:
        raise InputError(
            f"the time in line {table[int((gaps <= 0).argmax()) + 1].line} is no later than the one before it; times "
            "must rise, and be saved with enough digits to show it"
        )
    span = t[-1] - t[0]
    most = min(max(MOST_STEPS, STEPS_PER_GAP * len(t)), limits.PULSE_SAMPLES - 1)
    even = np.linspace(t[0], t[-1], 1 + round(span / max(gaps.min() / STEPS_PER_GAP, span / most)))
    shown = show(even[1] - even[0], "s", 3)
    message = f"its times are uneven, so its points are joined by straight lines, sampled every {shown}"
    return Solved(Trace(even, np.interp(even, t, voltage)), [Caveat(message)])
