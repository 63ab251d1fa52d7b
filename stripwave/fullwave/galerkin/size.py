"""How many basis functions to start with, and how many to try next."""

import cmath
import itertools
import math

from stripwave.fullwave.galerkin.sharp import SMOOTH, features_of
from stripwave.fullwave.layered.stack import Stack
from stripwave.model import limits
from stripwave.model.line import Line, face_heights, strip_span

# The error falls as exp(−4 rate count), until other things limit it: sooner if the current is wanted near the source.
FASTEST, FASTEST_NEAR = 1.8, 1.2
UNKNOWNS = 640  # in one matrix, past which the basis grows no further


def first_count(line: Line, stack: Stack, span: float, tolerance: float, nearest: float) -> int:
    """A count that usually meets `tolerance`: enough for the wave across a strip and the crowding at its edges."""
    scale, faces = span / strip_span(line), face_heights(line)
    half_width = scale * max(port.width for port in line.ports) / 2
    crowding = 2 * stack.nearest_face / half_width  # the distance to an edge's nearest image, in half widths
    rate = math.asinh(math.sqrt(crowding + crowding**2))
    for one, other in itertools.permutations(line.ports, 2):
        rise = abs(faces[one.on_layer] - faces[other.on_layer])
        for side in (-1, 1):  # the other's edges, as points of the complex plane in which this strip is (−1, 1)
            edge = complex(other.center + side * other.width / 2 - one.center, 0.85 * rise) / (one.width / 2)
            rate = min(rate, cmath.acosh(edge).real)
    rate = SMOOTH if features_of(line) else rate
    rate = min(rate, FASTEST_NEAR if nearest < 3 * half_width else FASTEST)
    waves = half_width * math.sqrt(stack.densest)
    count = math.hypot(math.log(1 / tolerance) / (4.9 * rate**0.85), 1.1 * waves) + 1.1  # a fit to random lines
    return min(_useful(count), most(line))


def next_count(line: Line, count: int, excess: float) -> int:
    """The count to try after `count` has missed the tolerance by the factor `excess`; the same if it is the limit."""
    return min(_useful(count * min(2.0, 1.1 + 0.07 * math.log(excess)) + 1), max(count, most(line)))


def _useful(count: float) -> int:
    """`count` rounded up, until its coarse functions, which judge the error, are three quarters of what was asked."""
    whole = max(math.ceil(count), 3)
    return whole + (whole <= 5 or whole % 4 == 2)


def most(line: Line) -> int:
    """The largest count that the solver tries by itself."""
    per_count = 5 if features_of(line) else 4  # unknowns on a port; the shapes of sharp features are partly left out
    return min(limits.BASIS, UNKNOWNS // (per_count * len(line.ports)))
