"""Rough metal. Its surface impedance is K Zs, where Zs = sμ0/γ is that of smooth metal and γ = √(sμ0σ).

Both models are analytic in the Laplace variable s for Re s ≥ 0, so they add inductance as well as loss.
"""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from stripwave.errors import InputError
from stripwave.model import advice, checks, limits
from stripwave.model.constants import MU_0
from stripwave.numerics.cell_moments import Complex, Real
from stripwave.record import Storable

PEAKS, BULK = -5.0, 8.0  # rms heights into the metal, where the gradient model's profile starts and ends
POLYNOMIALS = 64  # across that profile: they hold K to 1e-9 while the rms height is under 10,000 skin depths


@dataclass(frozen=True)
class Huray(Storable):
    """Roughness as spheres of metal on a flat surface, for a strip's `roughness` or a line's `ground_roughness`.

    The surface impedance is multiplied by K = 1 + 1.5 S u/(1 + u), where u = a √(jωμ0σ).

    Parameters
    ----------
    radius : float
        The spheres' radius a, in metres.
    surface_ratio : float
        S, the spheres' whole area over the flat area that they stand on. The loss rises by a factor of up to 1 + 1.5 S.

    Examples
    --------
    >>> import stripwave as sw
    >>> foil = sw.Huray(radius=0.5e-6, surface_ratio=1.2)
    >>> sw.Strip(0.2e-3, on_layer=1, thickness=35e-6, conductivity=5.8e7, roughness=foil).roughness
    Huray(radius=5e-07, surface_ratio=1.2)
    """

    radius: float
    surface_ratio: float

    def __post_init__(self) -> None:
        ratio = checks.real("surface_ratio", self.surface_ratio, low=0, high=limits.SURFACE_RATIO)
        object.__setattr__(self, "radius", checks.positive("radius", self.radius, unit="m"))
        object.__setattr__(self, "surface_ratio", ratio)


Roughness = float | Huray  # a number is the rms height of the gradient model, in metres


def roughness_height(roughness: Roughness) -> float:
    """The rms height, or the radius of Huray's spheres."""
    return roughness.radius if isinstance(roughness, Huray) else roughness


def check_roughness(prefix: str, value: Any, conductivity: float, room: Mapping[str, float]) -> Roughness:
    """The clean `value` of the field `prefix` + "roughness". It must be small beside each named length in `room`."""
    name = f"{prefix}roughness"
    if not isinstance(value, Huray):
        value = checks.real(f"{name} (an rms height, or a Huray)", value, low=0, unit="m")
    if value and conductivity == math.inf:
        raise InputError(f"{name} needs a finite {prefix}conductivity, as perfect metal has no loss; copper has 5.8e7")
    height = roughness_height(value)
    for what, length in room.items():
        if height > limits.ROUGHNESS * length:
            raise InputError(
                f"{name} is {height:g} m, over {limits.ROUGHNESS:g} times {what} of {length:g} m. {advice.LENGTH_UNITS}"
            )
    return value


def roughness_factor(roughness: Roughness, conductivity: float, s: ArrayLike) -> Complex:
    """K at each `s`. On the imaginary axis the loss rises by the factor Re K − Im K."""
    return 1 + _gamma(conductivity, s) * roughness_depth(roughness, conductivity, s)


def roughness_depth(roughness: Roughness, conductivity: float, s: ArrayLike) -> Complex:
    """(K − 1)/γ in metres: roughness adds sμ0 times this to the surface impedance. It is finite at s = 0."""
    gamma = _gamma(conductivity, s)
    if isinstance(roughness, Huray):
        return 1.5 * roughness.surface_ratio * roughness.radius / (1 + roughness.radius * gamma)
    return roughness * _gradient_depth(roughness * gamma) if roughness else np.zeros_like(gamma)


def _gamma(conductivity: float, s: ArrayLike) -> Complex:
    return np.sqrt(np.asarray(s, complex) * (MU_0 * conductivity))


class _Profile(NamedTuple):
    """The modes of −v″ = Φ v/mass that vanish in the bulk, with ∫ v′² = 1."""

    masses: Real
    at_peaks: Real  # v there
    currents: Real  # ∫ Φ v dx
    metal: float  # ∫ Φ dx


def _gradient_depth(u: Complex) -> Complex:
    """Gold and Helmreich's model, in units of the rms height, for u = γ × that height.

    The conductivity rises into the metal as the normal distribution Φ(x), so the field obeys E″ = u² Φ E. The result
    is −E/E′ at the peaks, less the 1/u of smooth metal. The profile is a two-port, which the bulk's admittance u ends.
    """
    profile = _profile()
    resolvents = 1 / (1 + u[..., None] ** 2 * profile.masses)
    shorted = resolvents @ profile.at_peaks**2  # the impedance at the peaks, were the bulk perfect
    screened = u * (resolvents @ (profile.at_peaks * profile.currents))  # u × this of the field stops short of the bulk
    shunt = profile.metal - u**2 * (resolvents @ profile.currents**2)  # the admittance from the bulk's side, over u²
    # shorted + (1 − u screened)²/(u + u² shunt) − 1/u, arranged so that nothing cancels as u → 0.
    return shorted - (screened * (2 - u * screened) + shunt) / (1 + u * shunt)


@functools.cache
def _profile() -> _Profile:
    points, weights = legendre.leggauss(2 * POLYNOMIALS)
    half = (BULK - PEAKS) / 2
    metal = half * weights * [math.erfc(-x / math.sqrt(2)) / 2 for x in PEAKS + half * (1 + points)]
    shapes = legendre.legint(np.diag(np.sqrt((np.arange(POLYNOMIALS) + 0.5) * half)), lbnd=1)
    values = legendre.legval(points, shapes)
    vectors, roots, _ = np.linalg.svd(values * np.sqrt(metal), full_matrices=False)
    return _Profile(roots**2, legendre.legval(-1, shapes) @ vectors, values @ metal @ vectors, float(metal.sum()))
