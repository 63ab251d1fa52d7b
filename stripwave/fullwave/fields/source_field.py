"""`source_field`: E and H of a source anywhere, and its parts."""

import dataclasses
import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stripwave.caveats import Caveat, Solved, unconverged
from stripwave.errors import InputError
from stripwave.fullwave.fields.grids import Points
from stripwave.fullwave.fields.observers import Observers, checked_coordinates, observers_of
from stripwave.fullwave.fields.parts import ASIDE, CUT_PRECISION, Splitter, Waves, waves_of
from stripwave.fullwave.fields.refinement import FINEST, Accuracy, Refined, largest, refined, relative, shortfall
from stripwave.fullwave.fields.results import FieldPart, SourceField, in_si
from stripwave.fullwave.fields.source import Drive, Source, checked_source
from stripwave.fullwave.fields.synthesis import EVEN_IN_Z
from stripwave.fullwave.fields.total import Total, total_of
from stripwave.fullwave.galerkin import size
from stripwave.fullwave.modes.metal import metal_caveats, model_error
from stripwave.fullwave.modes.problem import Distances, problem_of
from stripwave.fullwave.modes.settings import checked_settings
from stripwave.model import checks, limits
from stripwave.model.line import Line
from stripwave.model.probe import probe_caveats
from stripwave.model.sources import SourceLike
from stripwave.numerics.arrays import Array, Flags
from stripwave.progress import stage

ALPHA_MAX = 2.0  # of the modes in `leaky`, as for `gap_current` by default
SOLVER_SHARE = 1e-4  # the solver's tolerance over the field's: it places the poles, and says how deep the cuts may go
CUT_ROOM = 2.0  # a cut must go this much deeper for a point beside the line than for the current at the same z
GROWTH_PER_ROOM = 15.0  # and deeper by as much again for each such exponent by which a wave can grow out to the point
MOST_ROOM = 4.0  # past this the growth would drown the parts in rounding anyway
PARTS_EXCESS = 10.0  # the parts converge more slowly than the total, so their basis is grown as if it erred this much
NO_PARTS: dict[str, Any] = dict.fromkeys(
    ("bound", "leaky", "residual", "residual_waves", "separated", "wedge", "in_wedge")
)


def source_field(
    line: Line,
    frequency: float,
    x: ArrayLike,
    y: ArrayLike,
    z: ArrayLike,
    *,
    gap: float = 0,
    fed: SourceLike = 1,
    parts: bool = False,
    tolerance: float = 1e-6,
) -> SourceField:
    """E and H of a source anywhere in the board or the space round it.

    Each component is (1/2π)² ∬ F(kx, y, kz) exp(−j kx x − j kz z) dkx dkz on the proper sheet, which knows nothing of
    modes. The parts are found separately. A grid costs far less than as many scattered points.

    Parameters
    ----------
    line : Line
        The cross-section.
    frequency : float
        In hertz.
    x, y, z : array_like
        In metres; they broadcast against each other. y rises from the bottom of layer 1, and the source is at z = 0. On
        a face the field is that just above it, and on an upper ground plane that just below.
    gap : float
        The length of the gap in metres, or 0 for an ideal one.
    fed : int, sequence of float or Probe
        A port's number, for 1 V in that strip or 1 A across that slot; a weight for each port; or a probe.
    parts : bool
        Whether to find the bound modes', the leaky modes' and the residual waves' fields too.
    tolerance : float
        The error to reach, relative to the largest |E| or η0 |H| at the points.

    Returns
    -------
    SourceField
        Its `E` and `H` have the shape (3, *that of the points). They are 0 within metal.

    Raises
    ------
    InputError
        If an argument is impossible or past a limit, or a point lies beyond a ground plane.

    Warns
    -----
    StripwaveWarning
        If a point lies on an edge or on the source, where the field is infinite, or if the parts cannot be separated at
        some points. These then hold 0.
    ConvergenceWarning
        If the tolerance is missed. The result's `converged` is then False.

    Examples
    --------
    >>> import stripwave as sw
    >>> line = sw.Line([sw.Layer(1e-3, permittivity=10), sw.Layer(0.5e-3)], [sw.Strip(7e-3, on_layer=1)])
    >>> field = sw.source_field(line, 8e9, x=1e-3, y=0.4e-3, z=[2e-3, 75e-3])
    >>> abs(field.E[1]).round()
    array([560., 586.])
    """
    return solve_source_field(line, frequency, x, y, z, gap=gap, fed=fed, parts=parts, tolerance=tolerance).announced()


def solve_source_field(
    line: Line,
    frequency: float,
    x: ArrayLike,
    y: ArrayLike,
    z: ArrayLike,
    *,
    gap: float = 0,
    fed: SourceLike = 1,
    parts: bool = False,
    tolerance: float = 1e-6,
) -> Solved[SourceField]:
    """`source_field`, with its warnings as values."""
    frequency = checks.full_wave_frequency("frequency", frequency)
    settings = checked_settings(line, frequency, ALPHA_MAX, tolerance, None)
    source, tolerance = checked_source(line, frequency, gap, fed), settings.tolerance
    parts = checks.flag("parts", parts)
    x, y, z = checked_coordinates(line, 2 * math.pi / (source.k0 * math.sqrt(source.stack.largest)), x=x, y=y, z=z)
    if (heights := len(np.unique(y))) > limits.FIELD_HEIGHTS:
        raise InputError(f"y holds {heights:,} heights, past the limit of {limits.FIELD_HEIGHTS:,}; take fewer")
    observers = observers_of(line, source.k0, source.medium, source.boxes, (x, y, z), source.fed_boxes, source.length)
    settings = dataclasses.replace(settings, tolerance=max(SOLVER_SHARE * tolerance, limits.TOLERANCE[0]))
    problem = problem_of(settings, frequency, _distances(observers, source, parts), source.probe)
    drives = functools.cache(functools.partial(source.drives, problem))

    @functools.cache
    def totals(accuracy: Accuracy) -> list[Total]:
        return [total_of(drive, observers.reach, accuracy) for drive in drives(accuracy.functions)]

    def evaluate(accuracy: Accuracy, points: Points) -> Array:
        if len(points) > len(observers.pilot):
            stage("integrating the field")
        return sum((_mirrored(total(points), total.drive, points) for total in totals(accuracy)), np.zeros((6, 1)))

    total = refined(evaluate, problem, observers, tolerance)
    error, caveats, reasons, split = total.error, observers.caveats, shortfall(total.error, tolerance), NO_PARTS
    if source.probe:
        caveats += probe_caveats(source.probe, line, frequency, tolerance)
    if parts:
        own = drives(size.next_count(line, total.accuracy.functions, PARTS_EXCESS))
        waves = waves_of(problem, own)
        split, parts_error, closure = _parts(own, waves, observers, total, tolerance)
        caveats += _unseparated(split["separated"], observers)
        reasons += waves.doubts
        if not parts_error <= tolerance:
            reasons.append(f"a part has an estimated error of {parts_error:.1e}")
        if not closure <= tolerance:
            reasons.append(f"the parts add up to the total only within {closure:.1e}")
        error = float(np.max([error, parts_error, closure]))
    electric, magnetic = in_si(observers.spread(total.fields), source.k0)
    result = SourceField(
        line,
        frequency,
        x,
        y,
        z,
        source.gap,
        source.fed,
        tolerance,
        electric,
        magnetic,
        **split,
        error=error,
        converged=not reasons,
        model_error=model_error(source.stack),
    )
    return Solved(
        result, metal_caveats(problem, [], observers.reach.source, tolerance) + caveats + unconverged(reasons)
    )


def _distances(observers: Observers, source: Source, parts: bool) -> Distances:
    beyond = observers.points.z - source.length / 2
    across = np.hypot(*source.distances(observers.points))
    room = CUT_ROOM + np.minimum(math.sqrt(source.stack.largest) * across / GROWTH_PER_ROOM, MOST_ROOM)
    nearest = (beyond / room)[across < ASIDE * beyond].min(initial=math.inf) if parts else observers.reach.source
    nearest = nearest if nearest < math.inf else 1.0
    return Distances(nearest, max(nearest, observers.reach.along[1]), cuts=parts).rounded()


def _mirrored(fields: Array, drive: Drive, points: Points) -> Array:
    """`fields` at |z|, taken to the side of the source that each point is on."""
    odd = EVEN_IN_Z if drive.mirror < 0 else ~EVEN_IN_Z
    return np.where(odd[:, None] & points.behind, -fields, fields)


def _parts(
    drives: list[Drive], waves: Waves, observers: Observers, total: Refined, tolerance: float
) -> tuple[dict[str, Any], float, float]:
    """The result's fields for the parts, their error, and by how much they miss the total past the near field."""
    source, points = drives[0].source, observers.points
    across, along = np.hypot(*source.distances(points)), points.z - source.length / 2
    separated, depth, growth = waves.cuts(across, along, tolerance)
    precision = max(min(total.accuracy.precision, tolerance / (CUT_PRECISION * growth)), FINEST)
    accuracy, errors = total.accuracy._replace(precision=precision), [0.0]
    found: list[Array] = []

    def part(name: str, wanted: Flags, find: Callable[[Splitter], Array]) -> FieldPart:
        def evaluate(accuracy: Accuracy, chosen: Points) -> Array:
            each = (
                _mirrored(find(Splitter(one, waves, chosen, observers.reach, accuracy)), one, chosen) for one in drives
            )
            return sum(each, np.zeros((6, 1)))

        fields, pilot = np.zeros((6, len(points)), complex), observers.pilot_among(wanted)
        if wanted.any():
            fields[:, wanted] = evaluate(accuracy, points[wanted])
            change = evaluate(accuracy.rough, points[pilot]) - fields[:, pilot]
            errors.append(relative(change, max(largest(total.fields), largest(fields))))
        found.append(fields)
        return FieldPart(name, *in_si(observers.spread(fields), source.k0))

    bound = [pole for pole in waves.modes if pole.kind == "bound"]
    leaky = [pole for pole in waves.modes if pole.kind != "bound"]
    residual = tuple(
        part(
            "+".join(branch.names),
            separated,
            functools.partial(Splitter.residual_wave, branch=branch, depth=depth, fading=6 - math.log(tolerance)),
        )
        for branch in waves.branches
    )
    nothing = np.zeros((3, *observers.shape), complex)
    beside = functools.reduce(np.minimum, (box.beside(points.x) for box in source.boxes))
    wedge = waves.wedge()
    split = {
        "bound": part("bound", along > 0, functools.partial(Splitter.modes, poles=bound)),
        "leaky": part("leaky", separated, functools.partial(Splitter.modes, poles=leaky)),
        "residual": FieldPart(
            "residual", sum((one.E for one in residual), nothing), sum((one.H for one in residual), nothing)
        ),
        "residual_waves": residual,
        "separated": observers.spread(separated),
        "wedge": wedge,
        "in_wedge": observers.spread(separated & (np.arctan2(beside, along) <= wedge)),
    }
    missed = (np.sum(found, axis=0) - total.fields) * (separated & waves.past_near_field(across, along))
    return split, float(np.max(errors)), relative(missed, largest(total.fields))


def _unseparated(separated: Flags, observers: Observers) -> list[Caveat]:
    count = len(observers.points) - int(separated.sum())
    message = (
        f"the leaky modes and the residual waves cannot be told apart at {count:,} of the points, which lie too near "
        "the source or too far to its side; both hold 0 there, and `separated` is False. The total is not affected"
    )
    return [Caveat(message)] * bool(count)
