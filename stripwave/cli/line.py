"""`stripwave line`: impedance, RLGC and Touchstone."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import stripwave as sw
from stripwave.cli import options as o
from stripwave.cli.report import accuracy, report, table
from stripwave.errors import InputError

if TYPE_CHECKING:
    from rich.table import Table

    from stripwave.static.results import LineParameters, Validity

SHOWN_FREQUENCIES = 7  # rows of the table; the files hold them all

Length = Annotated[str | None, o.text_option("LENGTH", "Write a Touchstone file for this much line, such as 50mm.")]
Reference = Annotated[str | None, o.text_option("OHMS", "The impedance of its ports; 50 unless given.")]
Impedance = Annotated[str | None, o.text_option("OHMS", "First find the width that gives one strip this impedance.")]
Differential = Annotated[str | None, o.text_option("OHMS", "The same for a pair's differential impedance.")]
Search = Annotated[
    str | None,
    o.text_option("HOW", "Seek the validity limits: full (the default), band (within it only) or skip.", "--validity"),
]


def command(
    case_file: o.CaseFile = None,
    frequency: o.Frequencies = None,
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
    from stripwave.files import schema, units
    from stripwave.files.case import given
    from stripwave.static.parameters import SEARCHES
    from stripwave.static.synthesis import with_width

    case = o.load_case(case_file, example="copper-trace", frequency=frequency, tolerance=tolerance)
    search = schema.choice("--validity", "full" if validity is None else validity, SEARCHES)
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
        result = sw.line_parameters(line, case.frequencies, validity=search, **settings)
    name = o.file_stem("line", case_file)
    files = {f"{name}.s{2 * len(line.strips)}p": _touchstone(result, *ports, case.title)} if ports else {}
    report(
        result, name, lambda _: [*heading, *_summary(result)], out=out, as_json=as_json, title=case.title, files=files
    )


def _ports(length: str | None, reference: str | None, writes_files: bool) -> tuple[float, float] | None:
    """The length and the reference impedance of the Touchstone file, if one is wanted; checked before any solving."""
    from stripwave.files import units
    from stripwave.static.network import check_ports, scikit_rf
    from stripwave.static.results import REFERENCE

    if length is None:
        if reference is not None:
            raise InputError("--reference is for the Touchstone file, which needs --length")
        return None
    if not writes_files:
        raise InputError("--length asks for a Touchstone file, and --json writes files only with --out; add that")
    ohms = REFERENCE if reference is None else units.impedance("--reference", reference)
    ports = check_ports(units.length("--length", length), ohms)
    scikit_rf()
    return ports


def _touchstone(result: LineParameters, length: float, reference: float, title: str) -> Callable[[Path], None]:
    from stripwave.files.touchstone import write_touchstone

    note = "\n".join([f"Quasi-static model of {length:.10g} m of line", *_limits(result.validity)])
    return lambda path: write_touchstone(result.to_network(length, reference=reference), path, title=title, note=note)


def _summary(result: LineParameters) -> Iterator[str | Table]:
    import numpy as np

    from stripwave.files.units import show
    from stripwave.readout import DB_PER_NEPER

    modes = range(len(result.static_impedance))
    rows = (
        (m + 1, f"{result.static_impedance[m]:.6g}", f"{result.static_effective_permittivity[m]:.6g}") for m in modes
    )
    yield table(("mode", "static Z0 ohm", "static ε_eff"), rows)
    if result.differential_impedance is not None:
        yield (
            f"Static impedance of the pair: even {result.even_impedance:.6g}, odd {result.odd_impedance:.6g}, "
            f"differential {result.differential_impedance:.6g} ohm"
        )
    order = np.argsort(result.frequencies)
    shown = order[np.unique(np.linspace(0, len(order) - 1, SHOWN_FREQUENCIES).round().astype(int))]
    matrices = {"R ohm/m": result.R, "L nH/m": result.L * 1e9, "G mS/m": result.G * 1e3, "C pF/m": result.C * 1e12}
    by_mode = {
        "Re Z0 ohm": result.impedance.real,
        "ε_eff": result.effective_permittivity,
        "loss dB/m": result.attenuation * DB_PER_NEPER,
    }
    columns = {name: values[:, 0, 0] for name, values in matrices.items()}
    columns |= {name: values[:, 0] for name, values in by_mode.items()}
    yield table(
        ("frequency", *columns),
        ((show(result.frequencies[i], "Hz"), *(f"{values[i]:.5g}" for values in columns.values())) for i in shown),
        title="Strip 1 and mode 1; the HDF5 file holds the rest" if len(modes) > 1 else None,
    )
    yield from _limits(result.validity)
    if (validity := result.validity) is not None:
        top = np.abs(validity.probed - result.frequencies.max()).argmin()
        yield (
            f"Leakage at {show(validity.probed[top], 'Hz')}, on top of that loss: "
            f"{validity.leakage[top] * DB_PER_NEPER:.4g} dB/m"
        )
    yield accuracy("the static matrices", result.error, result.converged)


def _limits(validity: Validity | None) -> Iterator[str]:
    from stripwave.files.units import show

    if validity is None:
        yield "The validity limits are not known."
        return
    measures = {"Dispersion": validity.dispersion_limit, "The rest of the current": validity.remainder_limit}
    for name, limit in measures.items():
        if limit is None:
            yield f"{name} stays under 1 % up to {show(validity.probed[-1], 'Hz', 3)}, the highest frequency checked."
        else:
            yield f"{name} passes 1 % at {show(limit, 'Hz', 3)}."
