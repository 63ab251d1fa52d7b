"""A residual wave far from the source: the paper's leading term, and a form that is uniform in the nearby poles."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import wofz

from stripwave.constants import IMPEDANCE_0
from stripwave.current.spectrum import Spectrum
from stripwave.modes.branches import Branch, far_strength
from stripwave.modes.describe import gap_transform
from stripwave.numerics.arrays import Array

SERIES_FROM = 8.0  # |ζ| beyond which the Faddeeva function's own series keeps more digits


@dataclass(frozen=True, eq=False)
class Asymptote:
    """`strength` is C; `places` and `residues` are those of Ĩ's poles in the plane of u."""

    branch: Branch
    strength: complex
    places: Array
    residues: Array

    def __call__(self, z: Array) -> Array:
        """(distances, 2): the leading term and the uniform form, at `z` from the middle of the gap."""
        carrier = np.exp(-1j * self.branch.index * z)
        leading = self.strength / (self.branch.index * z) ** self.branch.decay
        zeta = np.multiply.outer(np.sqrt(z), self.places * np.where(self.places.imag < 0, -1, 1))
        poles = 1j * (_beyond_leading(zeta) @ self.residues) / np.sqrt(math.pi * z)
        return np.column_stack([leading, leading + poles]) * carrier[:, None]


def asymptote_of(spectrum: Spectrum, branch: Branch, gap: float) -> Asymptote:
    """The far forms of the wave from `branch`. That of free space has its leading term alone."""
    strength = sum(far_strength(branch, part, spectrum.poles)[spectrum.ports] for part in spectrum.parts)
    places, residues = branch.neighbours([] if branch.space else spectrum.poles)
    if len(places):
        kz = branch.index + branch.direction * places**2
        residues = residues[:, *spectrum.ports] * gap_transform(kz.real + 1j * kz.imag.clip(-2 / (gap + 1e-300)), gap)
    return Asymptote(
        branch, complex(strength * gap_transform(branch.index, gap)), places, residues / (1j * IMPEDANCE_0)
    )


def _beyond_leading(zeta: Array) -> Array:
    """1 + j√π ζ w(ζ) + 1/(2ζ²): a pole's integral less the term that Watson's lemma has counted already."""
    values, far = np.empty_like(zeta), np.abs(zeta) > SERIES_FROM
    near = zeta[~far]
    values[~far] = 1 + 1j * math.sqrt(math.pi) * near * wofz(near) + 1 / (2 * near**2)
    inverse = 1 / (2 * zeta[far] ** 2)
    values[far] = -inverse * np.polyval(np.append(np.cumprod(np.arange(3.0, 35, 2))[::-1], 0), inverse)
    return values
