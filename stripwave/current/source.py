"""What the source sees: the gap's conductance and admittance, and the share of its power that is radiated."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from stripwave.current.spectrum import Spectrum
from stripwave.current.total import GAUSS, SHARE
from stripwave.modes.describe import gap_transform
from stripwave.numerics.adaptive import Panels, fitted, graded
from stripwave.numerics.arrays import Array


@dataclass(frozen=True)
class Source:
    """`error` is the conductance's, relative to itself, from the basis."""

    conductance: float | None = None
    radiated_fraction: float | None = None
    error: float = 0
    admittance: complex | None = None
    admittance_error: float | None = None


def source_of(spectrum: Spectrum, gap: float) -> Source:
    """For the spectrum on the fed strip itself. The admittance is (1/π) ∫ Ĩ L² dkz from 0 to infinity."""
    lossless = spectrum.problem.stack.lossless
    if not lossless and not gap:
        return Source()
    lift = min(spectrum.corner / 3, 1 / gap if gap else math.inf)
    corners = [0, lift * (1 + 1j), spectrum.corner + 1j * lift, spectrum.corner + lift]
    path = _edges(spectrum, corners, 4 / gap if gap else math.inf)
    near = _integral(
        spectrum, lambda kz: spectrum.proper(kz) * gap_transform(kz[:, None], gap) ** 2, [path], lambda g: abs(g.real)
    )
    admittance, admittance_error = None, None
    if gap:
        whole = near + _beyond(spectrum, spectrum.corner + lift, gap)
        admittance, admittance_error = (
            complex(whole[0]),
            float((abs(whole[0] - whole[1]) + whole[2].real) / abs(whole[0])),
        )
    if not lossless:
        return Source(float(whole[0].real), None, 0, admittance, admittance_error)
    conductance = float(near[0].real)  # past the last singularity, Ĩ is imaginary on the real axis
    bound = [pole for pole in spectrum.poles if pole.kind == "bound" and pole.kz.imag == 0]
    guided = sum((pole.amplitude[spectrum.ports] * gap_transform(pole.kz, gap) ** 2).real for pole in bound)
    error = float(abs((near[0] - near[1]).real) / conductance)
    return Source(conductance, max(0.0, float(1 - guided / conductance)), error, admittance, admittance_error)


def _beyond(spectrum: Spectrum, start: float, gap: float) -> Array:
    """The rest of the integral. L² splits into two waves, each fading along a diagonal, and a steady term."""
    turn, tolerance = max(start, 2 / gap), spectrum.problem.settings.tolerance
    down, up = (turn + math.log(0.1 / tolerance) / gap * heading for heading in (1 - 1j, 1 + 1j))

    def factor(kz: Array) -> Array:
        fading = np.exp(1j * gap * np.where(kz.imag < 0, -kz, kz))
        return np.where(kz.imag == 0, gap_transform(kz.real, gap) ** 2, (2 * (kz.imag < 0) - fading) / (kz * gap) ** 2)

    paths = [_edges(spectrum, corners) for corners in ([start, turn], [turn, down], [turn, up])]
    waves = _integral(spectrum, lambda kz: spectrum.proper(kz) * factor(kz)[:, None], paths, abs)
    # The steady term goes on from the lower end to infinity, in the variable `down`/kz.
    steady = _integral(
        spectrum,
        lambda t: spectrum.proper(down / t) * 2 / (down * gap**2),
        [np.array([0j, 1])],
        lambda _: 10 * abs(waves[0]),
    )
    return waves + steady


def _edges(spectrum: Spectrum, corners: Sequence[complex], longest: float = math.inf) -> Array:
    known = np.append(spectrum.singularities, [0] * bool(corners[0]))
    return graded(corners, known, spectrum.problem.settings.tolerance**GAUSS, longest)


def _integral(
    spectrum: Spectrum, integrand: Callable[[Array], Array], paths: list[Array], scale: Callable[[complex], float]
) -> Array:
    """The integral over π, the same with a coarser basis, and its error. `scale` gives the size to judge it against."""
    tolerance = spectrum.problem.settings.tolerance

    def errors(panels: Panels) -> Array:
        return np.abs(panels.ends - panels.starts) * panels.unresolved * panels.gauss_gain / 10

    def excess(panels: Panels) -> Array:
        return errors(panels) / (SHARE * tolerance * scale(panels.integral()[0]) + 1e-300)

    panels = fitted(integrand, paths, excess)
    return np.append(panels.integral()[:2], errors(panels).sum()) / math.pi
