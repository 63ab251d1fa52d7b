"""A TM and a TE mode near their common cutoff, where the residues R/kb² of (Xe − Xh)/kt² grow and all but cancel."""

import numpy as np

from stripwave.layered.green import reactances
from stripwave.layered.stack import Stack
from stripwave.numerics.arrays import Array, Flags

NEAR = 1e-4  # of the distance to the next modes, within which the residues are made to cancel properly
NEAREST = 2.0**-28  # |kb²|: a mode nearer to cutoff is put here, which costs less than rounding would
_RING = np.exp(2j * np.pi * (np.arange(12) + 0.5) / 12)


def reconciled(stack: Stack, tm: Flags, tau: Array, shape: Array) -> tuple[Array, Array]:
    """`tau` and `shape`, with such a pair adjusted to the sum of its residues, which a ring gives accurately."""
    spacing = min(np.sqrt(stack.densest) / stack.height, stack.densest)
    pair = np.abs(1 + tau) < NEAR * spacing
    if stack.open or pair.sum() != 2 or tm[pair].sum() != 1:
        return tau, shape
    e, h = np.flatnonzero(pair & tm)[0], np.flatnonzero(pair & ~tm)[0]
    tau, shape, ring = tau.copy(), shape.copy(), 0.02 * spacing * _RING
    total = np.zeros((len(stack.planes),) * 2, complex)
    for (p, q), (xe, xh) in reactances(stack, ring - 1, None).items():
        total[p, q] = total[q, p] = (xe - xh).mean()
    total = total.real + 0j if stack.lossless else total
    if abs(1 + tau[h]) < NEAREST:
        tau[h] = (NEAREST if tau[h].real >= -1 else -NEAREST) - 1 + 1j * tau[h].imag
    residue = total + np.outer(shape[h], shape[h]) / (1 + tau[h])  # of the TM pole
    n = np.abs(shape[h]).argmax()
    square = shape[e, n] ** 2 / residue[n, n]
    alike = abs(square - (1 + tau[h])) < 1e-12 * abs(square) + 2e-16 or stack.uniform is not None
    tau[e] = tau[h] if alike else (square.real if stack.lossless else square) - 1
    shape[e] = residue[n] * np.sqrt((1 + tau[e]) / residue[n, n])
    return tau, shape
