"""Further shapes for a current with sharp features, which plain Chebyshev functions would resolve only by the hundred.

Let a port be (−1, 1) in the complex plane of x. Its current is analytic but for the edges that it sees: those of the
other ports, and the images of its own in the stack's faces. From each, a ray of further images runs away from the port.
A singularity at t has the Chebyshev coefficients exp(−m arccosh t), so the leading singular vectors of those along the
rays hold all that the low orders miss. Their number grows only as the logarithm of the sharpness.
"""

import cmath
import functools
import math
from dataclasses import replace

import numpy as np

from stripwave.fullwave.galerkin.shapes import Shapes
from stripwave.fullwave.layered.stack import merged_layers
from stripwave.model.line import Line
from stripwave.numerics.arrays import Array, Flags
from stripwave.numerics.subspace import leading

SHARP = 0.2  # the rate, Re arccosh t, below which a feature is worth shapes of its own
SMOOTH = 0.5  # the rate that the plain shapes are then left with
FALL = 1.0  # nepers by which the weakest feature that is kept falls with each count
FINER = 4 / 3  # those nepers for the fine shapes, over those for the coarse ones
WEAKEST = 1e-10  # feature that is kept; Galerkin's method squares it
LONGER = 1.3  # the series of the fine shapes over that of the coarse ones, so that its end is judged too
MOST_ORDER = 2_500  # of a series, whose tables take about a second
STEP = 1.3  # ratio of the distances at which a ray is sampled

Features = tuple[tuple[complex, ...], ...]  # for each port, where its rays start; nothing for a smooth line


def rate_of(place: complex) -> float:
    """How fast the Chebyshev coefficients of a singularity at `place` fall."""
    return cmath.acosh(place).real


@functools.lru_cache(maxsize=8)
def features_of(line: Line) -> Features:
    """The edges that each port sees, if any is sharp."""
    layers, planes, _ = merged_layers(line)
    # The heights as the slower-decaying polarization sees them.
    ratios = [one.permittivity / (one.permittivity_normal or one.permittivity) for one in layers]
    thick = [one.thickness * math.sqrt(min(1, ratio)) for one, ratio in zip(layers, ratios, strict=True)]
    faces = dict(zip(sorted({port.on_layer for port in line.ports}), planes, strict=True))
    features = []
    for port in line.ports:
        face, places = faces[port.on_layer], []
        image = 2 * min(thick[max(face - 1, 0) : face + 1], default=math.inf)
        for other in line.ports:
            low, high = sorted((face, faces[other.on_layer]))
            rise = image if other is port else sum(thick[low:high])
            edges = (other.center - port.center + side * other.width / 2 for side in (-1, 1))
            places += [complex(edge, min(rise, port.width)) / (port.width / 2) for edge in edges]
        features.append(tuple(place for place in places if rate_of(place) < SMOOTH))
    return tuple(features) if any(rate_of(place) < SHARP for own in features for place in own) else ()


def with_features(shapes: Shapes, fine: Flags, features: Features, count: int) -> tuple[Shapes, Flags]:
    """Plain `shapes` with those that their `features` need at this `count`, and which of them all are `fine`."""
    sources, orders, flags, series = [], [], [], {}
    for member in shapes.members:
        port, plain, coarse = int(shapes.strip[member.start]), shapes.order[member], int((~fine[member]).sum())
        size, step = len(plain), int(plain[1] - plain[0])
        if features[port]:
            series[port], coarse = _series(features[port], plain, coarse, count, bool(shapes.slot[member.start]))
            size = series[port].shape[1]
        sources += [member.start] * size
        orders.append(plain[0] + step * np.arange(size))
        flags.append(np.arange(size) >= coarse)
    own = {name: getattr(shapes, name)[sources] for name in ("strip", "plane", "half_width", "center", "slot")}
    return replace(shapes, **own, order=np.concatenate(orders), series=series), np.concatenate(flags)


def _series(starts: tuple[complex, ...], plain: Array, kept: int, count: int, slot: bool) -> tuple[Array, int]:
    """One port's shapes (orders, shapes), and how many are coarse. The first `kept` of the `plain` orders stay."""
    places = np.concatenate([_ray(start) for start in starts])
    exponents = np.arccosh(places)
    # A feature's energy goes as its distance. A slot over a close plate has all of its field at its edges.
    strength = np.abs(places - places.real.clip(-1, 1)) ** (0.25 if slot else 0.5)
    weakest = max(math.exp(-FALL * count), WEAKEST ** (1 / FINER))
    needed = LONGER * (np.log(strength / weakest) / exponents.real).max()
    step = plain[1] - plain[0]
    orders = np.arange(plain[kept], max(min(needed, MOST_ORDER), LONGER * plain[-1] + 4 * step), step, dtype=int)

    # Times the root of each order's energy, so that lengths are energies.
    waves = np.exp(-np.outer(orders, exponents)) * strength / np.sqrt(1 + orders)[:, None]
    wanted = np.hstack([waves.real, waves.imag])
    coarse = leading(wanted * (orders <= orders[-1] / LONGER)[:, None], weakest, at_most=3 * count // step)
    known = np.linalg.qr(np.hstack([coarse, np.eye(len(orders), len(plain) - kept)]))[0]
    finer = leading(wanted - known @ (known.T @ wanted), weakest**FINER, at_most=count // step, at_least=4 // step)
    vectors = np.linalg.qr(np.hstack([known, finer]))[0]

    series = np.zeros((orders[-1] + 1, kept + vectors.shape[1]))
    series[plain[:kept], np.arange(kept)] = 1
    series[orders, kept:] = vectors * np.sqrt((1 + orders)[:, None] / (1 + orders[: vectors.shape[1]]))
    return series, kept + coarse.shape[1]


def _ray(start: complex) -> Array:
    """Places from `start` away from the port, out to where the plain shapes serve."""
    distance = abs(start - min(max(start.real, -1), 1))
    heading = 1j if start.imag else math.copysign(1, start.real)
    return start + heading * distance * (STEP ** np.arange(math.log(1 / distance, STEP) + 1) - 1)
