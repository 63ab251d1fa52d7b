"""`stripwave line`: impedance, RLGC and Touchstone."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Container, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import stripwave as sw
from stripwave.cli import options as o
from stripwave.cli.report import DEFAULT_FOLDER, accuracy, report, table, tell
from stripwave.errors import InputError

if TYPE_CHECKING:
    from rich.table import Table

    from stripwave.analysis.parameters.curves import Curve
    from stripwave.analysis.parameters.results import LineParameters
    from stripwave.numerics.cell_moments import Real

SHOWN_FREQUENCIES = 7  # rows of the table; the files hold them all
SHOWN_MODES = 4  # that get a table over frequency

Length = Annotated[str | None, o.text_option("LENGTH", "Write a Touchstone file for this much line, such as 50mm.")]
Reference = Annotated[str | None, o.text_option("OHMS", "The impedance of its ports; 50 unless given.")]
Impedance = Annotated[str | None, o.text_option("OHMS", "First find the width that gives one strip this impedance.")]
Differential = Annotated[str | None, o.text_option("OHMS", "The same for a pair's differential impedance.")]
Search = Annotated[
    str | None,
    o.text_option(
        "HOW",
        "Seek the static model's limits: full (the default), band (within it only; the default with pours) or skip "
        "(the default with --model full-wave).",
        "--validity",
    ),
]


def command(
    case_file: o.CaseFile = None,
    frequency: o.Frequencies = None,
    model: o.Model = None,
    length: Length = None,
    reference: Reference = None,
    impedance: Impedance = None,
    differential_impedance: Differential = None,
    validity: Search = None,
    tolerance: o.Tolerance = None,
    out: o.Out = None,
    as_json: o.Json = False,
) -> None:
    """Impedance, RLGC and Touchstone for real copper, and the frequency up to which they hold."""
    from stripwave.analysis.parameters.line_parameters import SEARCHES
    from stripwave.analysis.parameters.synthesis import with_width
    from stripwave.files import schema, units
    from stripwave.files.case import given
    from stripwave.model.conductors import pours

    case = o.load_case(case_file, example="copper-trace", frequency=frequency, tolerance=tolerance, model=model)
    # A line with pours is checked without them, so its limits above the band would say little.
    usual_search = "skip" if case.model == "full-wave" else "band" if pours(case.line) else "full"
    search = schema.choice("--validity", usual_search if validity is None else validity, SEARCHES)
    ports = _ports(length, reference, writes_files=out is not None or not as_json)
    if impedance is not None and differential_impedance is not None:
        raise InputError("give --impedance or --differential-impedance, not both")
    differential = differential_impedance is not None
    option, text = ("--differential-impedance", differential_impedance) if differential else ("--impedance", impedance)
    wanted = None if text is None else units.impedance(option, text)

    line, settings, heading = case.line, given(case, "tolerance"), []
    with o.naming_case(case_file):
        if wanted is not None:
            width = sw.width_for_impedance(line, wanted, differential=differential, **settings)
            line, mils = with_width(line, width), width / units.length("mil", "1 mil")
            heading = [
                f"Width for {wanted:g} ohm{differential * ' differential'}: {width * 1e3:.5g} mm ({mils:.5g} mil)"
            ]
        result = sw.line_parameters(line, case.frequencies, validity=search, **given(case, "model", "tolerance"))
    name = o.file_stem("line", case_file)
    files = {f"{name}.s{2 * len(result.static_impedance)}p": _touchstone(result, *ports, case.title)} if ports else {}
    with _clearing_old_touchstone(out or DEFAULT_FOLDER, name, keep=files):
        report(
            result,
            name,
            lambda _: [*heading, *_summary(result)],
            out=out,
            as_json=as_json,
            title=case.title,
            files=files,
        )


def _ports(length: str | None, reference: str | None, writes_files: bool) -> tuple[float, float] | None:
    """The length and the reference impedance of the Touchstone file, if one is wanted; checked before any solving."""
    from stripwave.analysis.parameters.network import check_ports
    from stripwave.analysis.parameters.results import REFERENCE
    from stripwave.files import units

    if length is None:
        if reference is not None:
            raise InputError("--reference is for the Touchstone file, which needs --length")
        return None
    if not writes_files:
        raise InputError("--length asks for a Touchstone file, and --json writes files only with --out; add that")
    ohms = REFERENCE if reference is None else units.impedance("--reference", reference)
    return check_ports(units.length("--length", length), ohms)


def _touchstone(result: LineParameters, length: float, reference: float, title: str) -> Callable[[Path], None]:
    from stripwave.analysis.parameters.verdict import verdict
    from stripwave.files.touchstone import write_touchstone

    note = "\n".join(verdict(result))
    return lambda path: write_touchstone(result.to_network(length, reference=reference), path, title=title, note=note)


@contextlib.contextmanager
def _clearing_old_touchstone(folder: Path, name: str, keep: Container[str]) -> Iterator[None]:
    """If the block writes a new result, remove an earlier run's Touchstone files, which would pass for its own."""
    from stripwave.files.touchstone import namesakes, written_by_stripwave

    def version() -> tuple[int, int] | None:
        with contextlib.suppress(OSError):
            status = (folder / f"{name}.h5").stat()
            return status.st_ino, status.st_mtime_ns
        return None

    before = version()
    try:
        yield
    finally:
        others = [path for path in namesakes(folder, name) if path.name not in keep] if version() != before else []
        for path in others:
            try:
                if written_by_stripwave(path):
                    path.unlink()
                    tell(f"Removed {path}, which held an earlier result; --length writes a new Touchstone file.")
                else:
                    tell(f"{path} is not from this run. It stays, as stripwave did not write it.")
            except OSError as error:
                tell(f"{path} is not from this run, and could not be removed: {error.strerror}.")


def _summary(result: LineParameters) -> Iterator[str | Table]:
    from stripwave.analysis.parameters.comments import roles
    from stripwave.analysis.parameters.curves import differential_curve, mode_curves
    from stripwave.analysis.parameters.verdict import verdict

    modes, differential = mode_curves(result), differential_curve(result)
    yield from (sentences := roles(result.line))
    if differential is not None:
        columns = {
            "Re Zdiff ohm": differential.impedance,
            "loss dB/m": differential.loss,
            "delay ns/m": differential.delay * 1e9,
        }
        yield _over_frequency(result, columns, "Differential signal")
        yield (
            f"Static impedance of the pair: differential {result.differential_impedance:.6g}, "
            f"odd {result.odd_impedance:.6g}, even {result.even_impedance:.6g} ohm"
        )
    static = zip(modes, result.static_impedance, result.static_effective_permittivity, strict=True)
    yield table(
        ("mode", "static Z0 ohm", "static ε_eff"),
        ((mode.label.removeprefix("mode "), f"{z0:.6g}", f"{permittivity:.6g}") for mode, z0, permittivity in static),
    )
    matrices = {"R ohm/m": result.R, "L nH/m": result.L * 1e9, "G mS/m": result.G * 1e3, "C pF/m": result.C * 1e12}
    first_strip = {name: values[:, 0, 0] for name, values in matrices.items()}
    if len(modes) == 1:
        yield _over_frequency(result, first_strip | _mode_columns(modes[0]))
    else:
        for mode in modes[:SHOWN_MODES]:
            yield _over_frequency(result, _mode_columns(mode), mode.label.capitalize())
        yield _over_frequency(
            result, first_strip, f"{'Conductor' if sentences else 'Strip'} 1; the HDF5 file holds the rest"
        )
    yield from _notes_on_dc(result)
    yield from _note_on_signs(result)
    yield from verdict(result)
    yield accuracy(f"the {result.model} matrices", result.error, result.converged)


def _mode_columns(mode: Curve) -> dict[str, Real]:
    return {"Re Z0 ohm": mode.impedance, "ε_eff": mode.effective_permittivity, "loss dB/m": mode.loss}


def _over_frequency(result: LineParameters, columns: Mapping[str, Real], title: str | None = None) -> Table:
    """A table of `columns` at a few of the result's frequencies, from the lowest to the highest."""
    import numpy as np

    from stripwave.prefixes import show

    order = np.argsort(result.frequencies)
    shown = order[np.unique(np.linspace(0, len(order) - 1, SHOWN_FREQUENCIES).round().astype(int))]
    rows = ((show(result.frequencies[i], "Hz"), *(f"{values[i]:.5g}" for values in columns.values())) for i in shown)
    return table(("frequency", *columns), rows, title=title)


def _note_on_signs(result: LineParameters) -> Iterator[str]:
    if result.model == "full-wave" and min(result.R[:, 0, 0].min(), result.G[:, 0, 0].min()) < 0:
        yield (
            "A negative R or G comes from the phase of a mode's impedance; the mode still decays. "
            "For a circuit simulator take the Touchstone file (--length), which is passive."
        )


def _notes_on_dc(result: LineParameters) -> Iterator[str]:
    from stripwave.static.per_metre import NEAR_DC

    if math.inf in result.effective_permittivity:
        yield "At 0 Hz no wave runs on resistive metal, so impedance and delay are infinite; R and S are exact."
    if 0 in result.frequencies and result.line.ground_conductivity < math.inf:
        yield f"L has no limit at 0 Hz over a lossy plane of endless width; it is that of {NEAR_DC:g} Hz."
