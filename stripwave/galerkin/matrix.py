"""The Galerkin matrix Z = jX at many points, and its solution.

With the Jx unknowns scaled by kz, X = [[Q + sP, sP], [P, S + P]] depends on s = kz² alone. From each Jz row we take s
times the Jx row of the same shape, which leaves [Q, −sS] and removes a cancellation that grows with s.
"""

from dataclasses import dataclass

import numpy as np

from stripwave.galerkin.basis import Basis
from stripwave.numerics.arrays import Array, Flags

OVERWHELMING = 300.0  # a pole's term this much larger than the rest gets a row of its own, so as not to drown it


@dataclass(frozen=True, eq=False)
class Poles:
    """Terms of rank one, or two without symmetry: each background mode's `strength` times its transforms at kxp."""

    tm: Flags
    square: Array  # kb²
    lateral: Array  # (points, poles)
    strength: Array
    shapes: Array  # (points, poles, parts, shapes): φ times √R/kb
    ratios: Array  # the same for φ/kx


@dataclass(frozen=True, eq=False)
class Matrix:
    """P, Q and S, as `blocks` (points, 3, shapes, shapes), and the poles' terms."""

    basis: Basis
    tau: Array  # s − 1
    blocks: Array
    poles: Poles | None
    air: bool  # throughout, with an open top

    def log_determinant(self, basis: Basis | None = None) -> Array:
        """The complex logarithm of det X, for the whole basis or for a coarser one."""
        system, offset = self._system(basis or self.basis)
        sign, size = np.linalg.slogdet(system)
        return np.maximum(size, -1e4) + offset + 1j * np.angle(sign)

    def admittance(self, basis: Basis | None = None) -> Array:
        """Y (points, strips, strips): the net-current block of X⁻¹, for the whole basis or for a coarser one."""
        basis = basis or self.basis
        if self.air and basis.paired.sum() == len(basis.across):  # Jx vanishes, and the pole at τ = 0 is explicit
            system = self.blocks[:, 0][:, basis.along[:, None], basis.along] * self.tau[:, None, None]
        else:
            system, _ = self._system(basis)
        net = np.zeros((len(basis.net_current), system.shape[1]))
        net[:, : len(basis.along)] = basis.net_current[:, basis.along]
        return net @ np.linalg.solve(system, net.T[None])

    def _system(self, basis: Basis) -> tuple[Array, Array]:
        """A matrix whose inverse begins with X⁻¹, and what to add to its log-determinant to get that of X."""
        z, x, s = basis.along, basis.across, 1 + self.tau[:, None, None]
        every, alone, count = np.concatenate([z, x]), ~basis.paired, len(z)
        system = self.blocks[:, 0][:, every[:, None], every]
        system[:, :count] *= s * alone[:, None]
        system[:, :count, :count] += self.blocks[:, 1][:, z[:, None], z]
        system[:, count:, count:] += self.blocks[:, 2][:, x[:, None], x]
        system[:, :count, count:] -= s * basis.paired[:, None] * self.blocks[:, 2][:, z[:, None], x]
        if self.poles is None:
            return system, np.zeros(len(system))
        return _with_terms(system, *self._pole_terms(self.poles, basis))

    def _pole_terms(self, poles: Poles, basis: Basis) -> tuple[Array, Array]:
        """U and V, each (points, terms, unknowns), for the terms Σ U Vᵀ."""
        z, x, paired = basis.along, basis.across, basis.paired
        s, w, tm = 1 + self.tau[:, None, None, None], poles.lateral[..., None, None], poles.tm[:, None, None]
        along, across = poles.shapes[..., z], np.where(tm, poles.shapes[..., x], -poles.ratios[..., x])
        te_rows = np.where(paired, poles.square[:, None, None] * poles.ratios[..., z], w * along)
        left = np.concatenate([np.where(tm, s * along * ~paired, te_rows), across], axis=3)
        right = np.concatenate([np.where(tm, 1, w) * along, np.where(tm, 1, s) * across], axis=3)
        shape = (len(left), -1, left.shape[3])
        return left.reshape(shape), (right * poles.strength[..., None, None]).reshape(shape)


def _with_terms(system: Array, left: Array, right: Array) -> tuple[Array, Array]:
    scale, lengths = np.abs(system[:, 0, :1]) + np.abs(system[:, -1, -1:]), np.abs(left).max(axis=2) + 1e-300
    ratio = lengths * np.abs(right).max(axis=2) / scale
    large = (ratio > OVERWHELMING).any(axis=0)
    if not large.any():
        return system + left.swapaxes(1, 2) @ right, np.zeros(len(system))
    system = system + left[:, ~large].swapaxes(1, 2) @ right[:, ~large]
    size, count, shrink = system.shape[1], int(large.sum()), 1 / np.maximum(1, ratio[:, large])
    bordered = np.empty((len(system), size + count, size + count), complex)
    bordered[:, :size, :size] = system
    bordered[:, :size, size:] = (left[:, large] * (scale / lengths[:, large])[..., None]).swapaxes(1, 2)
    bordered[:, size:, :size] = -right[:, large] * (lengths[:, large] * shrink)[..., None]
    bordered[:, size:, size:] = (scale * shrink)[..., None] * np.eye(count)
    return bordered, -np.log(scale * shrink).sum(axis=1)
