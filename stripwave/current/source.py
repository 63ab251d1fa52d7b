"""What the source sees: the gap's conductance and admittance, and the share of its power that is radiated."""

import math
from collections.abc import Callable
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
    near = _integral(spectrum, corners, lambda kz: gap_transform(kz, gap) ** 2, 4 / gap if gap else math.inf)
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
    """The rest of the integral. L² splits into two halves, each bounded on one of the diagonals."""
    turn = max(start, 2 / gap)
    length = turn * 0.3 / math.sqrt(spectrum.problem.settings.tolerance)
    rest = _integral(spectrum, [start, turn], lambda kz: gap_transform(kz, gap) ** 2) if turn > start else 0
    for side in (-1, 1):
        corners = [turn, turn + length * (1 + 1j * side)]
        rest = rest + _integral(spectrum, corners, lambda kz, j=1j * side: -np.expm1(j * kz * gap) / (kz * gap) ** 2)
    return np.asarray(rest)


def _integral(
    spectrum: Spectrum, corners: list[complex], factor: Callable[..., Array], longest: float = math.inf
) -> Array:
    """(1/π) ∫ Ĩ `factor` dkz through `corners`, the same with a coarser basis, and the quadrature's error."""
    tolerance = spectrum.problem.settings.tolerance

    def errors(panels: Panels) -> Array:  # a Gauss rule is exact for twice the degree that it interpolates
        gain = np.sqrt(panels.unresolved / (panels.peaks + 1e-300))
        return np.abs(panels.ends - panels.starts) * panels.unresolved * gain / 10

    def excess(panels: Panels) -> Array:
        total = panels.integral()[0]
        return errors(panels) / (SHARE * tolerance * abs(total if corners[0] else total.real) + 1e-300)

    edges = graded(corners, np.append(spectrum.singularities, [0] * bool(corners[0])), tolerance**GAUSS, longest)
    panels = fitted(lambda kz: spectrum.proper(kz) * factor(kz)[:, None], [edges], excess)
    return np.append(panels.integral()[:2], errors(panels).sum()) / math.pi
