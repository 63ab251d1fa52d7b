"""The width that gives a wanted impedance."""

import dataclasses
import functools
import math
from typing import TypeVar

from stripwave.analysis.parameters.line_parameters import check_request
from stripwave.errors import ConvergenceError, InputError
from stripwave.model import advice, checks, limits
from stripwave.model.conductors import conductors, is_groundless
from stripwave.model.line import Line, Slot, Strip, edges, face_heights
from stripwave.model.roughness import roughness_height
from stripwave.progress import stage
from stripwave.static.lossless import solve_static_modes

NARROWEST = 1e-5  # of the stack's height: nanometres on a board
ROUGH_MARGIN = 1.001  # over the least width that a strip's roughness allows, so that rounding stays above it
STRIDE = math.log(3)  # of the search for a bracket, in ln(width)
ROOT_SHARE = 0.1  # of the tolerance, in ln(width); the impedance changes no faster than 1/width

Part = TypeVar("Part", Strip, Slot)


def width_for_impedance(line: Line, impedance: float, *, differential: bool = False, tolerance: float = 1e-5) -> float:
    """The width of strip that gives a line a wanted static impedance.

    That impedance is for perfect metal, and for a causal layer's permittivity at its `measured_at`.

    Parameters
    ----------
    line : Line
        It has one conductor, or with `differential` two, which both get the width, as two strips with no ground do.
        Conductors that lie side by side keep the gap between their edges, and those that lie one over the other keep
        their centres. Pours beside them keep their clearance, and slots their width.
    impedance : float
        In ohms.
    differential : bool
        Whether `impedance` is that between two strips.
    tolerance : float
        The relative error to reach in the impedance.

    Returns
    -------
    float
        The width in metres.

    Raises
    ------
    InputError
        If no width gives that impedance.

    Examples
    --------
    >>> import stripwave as sw
    >>> line = sw.Line([sw.Layer(0.2e-3, permittivity=4.3)], [sw.Strip(0.35e-3, on_layer=1)], top="open")
    >>> print(f"{sw.width_for_impedance(line, 50) * 1e3:.3f} mm")
    0.389 mm
    """
    from scipy.optimize import brentq

    tolerance, wanted = check_request(line, tolerance), checks.positive("impedance", impedance, unit="ohm")
    differential = checks.flag("differential", differential)
    count, resized = len(conductors(line)), _resized(line)
    if len(resized) > 2 or 1 + differential not in (count, len(resized)):
        surplus = f". If some strips are pours, mark each {advice.GROUNDED}" if len(resized) > 2 else ""
        raise InputError(
            f"a single-ended impedance needs a line with one strip and a differential one a line with two, "
            f"but this {'differential' if differential else 'single-ended'} one has {len(resized)}; "
            f"{advice.ONE_OR_PAIR}{surplus}"
        )

    @functools.cache
    def excess(log_width: float) -> float:
        stage(f"trying a width of {math.exp(log_width) * 1e3:.4g} mm")
        modes = solve_static_modes(with_width(line, math.exp(log_width)), tolerance)
        if modes.error > tolerance:
            raise ConvergenceError(f"the impedance reached an error of {modes.error:.1e} only; raise the tolerance")
        return math.log((2 * modes.pair_impedance(-1) if count == 2 else modes.impedances[0]) / wanted)

    height = face_heights(line)[-1]
    roughest = max(roughness_height(strip.roughness) for strip in resized)
    narrowest = max(NARROWEST * height, ROUGH_MARGIN * roughest / limits.ROUGHNESS)
    low, high = math.log(narrowest), math.log(limits.ASPECT_RATIO * height / 4)  # two strips and a gap fit
    here = min(max(math.log(resized[0].width), low), high)
    stride = math.copysign(STRIDE, excess(here))  # a wider strip has a lower impedance
    while excess(there := min(max(here + stride, low), high)) * stride > 0:
        if there == here:
            raise InputError(
                f"impedance = {wanted:g} ohm is out of this line's reach: a width of {math.exp(here):.3g} m gives "
                f"{wanted * math.exp(excess(here)):.4g} ohm. Change the layers, the thickness or the gap"
            )
        here = there
    return math.exp(brentq(excess, here, there, xtol=ROOT_SHARE * tolerance))


def with_width(line: Line, width: float) -> Line:
    """`line` with its one or two conductors made `width` wide, placed as `width_for_impedance` says."""
    old, faces = _resized(line), face_heights(line)
    first, last = old[0], old[-1]
    beside = abs(last.center - first.center) > (first.width + last.width) / 2
    middle = (first.center + last.center) / 2
    new = {
        strip: dataclasses.replace(
            strip,
            width=width,
            center=strip.center + beside * math.copysign(1, strip.center - middle) * (width - strip.width) / 2,
        )
        for strip in old
    }

    def heights(part: Strip | Slot) -> tuple[float, float]:
        return faces[part.on_layer], faces[part.on_layer] + getattr(part, "thickness", 0)

    def moved(part: Part) -> Part:
        """A pour or a slot follows the edge of the nearest conductor that lies level with it."""
        low, high = heights(part)
        level = [strip for strip in old if heights(strip)[0] <= high and low <= heights(strip)[1]]
        if not level:
            return part
        nearest = min(level, key=lambda strip: abs(strip.center - part.center) - strip.width / 2)
        side = part.center > nearest.center
        return dataclasses.replace(part, center=part.center + edges(new[nearest])[side] - edges(nearest)[side])

    strips = [new.get(strip) or moved(strip) for strip in line.strips]
    return dataclasses.replace(line, strips=strips, slots=[moved(slot) for slot in line.slots])


def _resized(line: Line) -> tuple[Strip, ...]:
    """What gets the width: the conductors, and with no ground their return too."""
    return tuple(line.strips) if is_groundless(line) else conductors(line)
