"""The modes of the telegrapher's equations, dV/dz = −Z I and dI/dz = −Y V, for stacks of matrices Z and Y."""

from typing import NamedTuple

import numpy as np

from stripwave.numerics.cell_moments import Complex

LEAST_SPLIT = 1e-10  # of γ², relative: modes closer than this are mixed by rounding alone


class Waves(NamedTuple):
    """Forward waves exp(−γ z), slowest first. Each is a column of `currents` and of `voltages`."""

    gamma: Complex
    currents: Complex
    voltages: Complex

    @property
    def impedance_matrix(self) -> Complex:
        """Zc, with V = Zc I for any sum of forward waves."""
        return self.voltages @ np.linalg.inv(self.currents)


def forward_waves(series: Complex, shunt: Complex) -> Waves:
    """The waves for the impedance `series` and the admittance `shunt` per metre, each of shape (…, n, n)."""
    squares, currents = np.linalg.eig(shunt @ series)
    gamma = 1j * np.sqrt(-squares)  # the cut lies away from the lossless case
    order = np.argsort(-gamma.imag)
    gamma, currents = np.take_along_axis(gamma, order, -1), np.take_along_axis(currents, order[..., None, :], -1)
    return Waves(gamma, currents, series @ currents / gamma[..., None, :])


def modal_impedances(waves: Waves, error: float) -> Complex:
    """2P/Σ|I|² of each mode.

    Modes whose γ agree within `error`, as all do in one dielectric, can be mixed at will. Of those mixtures, the ones
    with stationary impedance are taken, highest first: for a symmetric pair, the even and the odd mode.
    """
    gamma, adjoint = waves.gamma, waves.currents.conj().swapaxes(-1, -2)
    apart = np.abs(np.diff(gamma, prepend=gamma[..., :1])) > max(error, LEAST_SPLIT) * np.abs(gamma)
    group = np.cumsum(apart, axis=-1)
    together = group[..., :, None] == group[..., None, :]
    blocks = np.linalg.solve(together * (adjoint @ waves.currents), together * (adjoint @ waves.voltages))
    values, vectors = np.linalg.eig(blocks)
    home = np.take_along_axis(group, np.abs(vectors).argmax(axis=-2), -1)
    return np.take_along_axis(values, np.lexsort((-values.real, home)), -1)


def scattering_matrix(waves: Waves, length: float, reference: float) -> Complex:
    """S of `length` metres between ports of `reference` ohms: first the near end of each strip, then the far ends."""
    through = np.exp(-waves.gamma * length)[..., None, :]

    def reflection(sign: int) -> Complex:
        """With both ends driven alike (1) or oppositely (−1)."""
        voltages, currents = waves.voltages * (1 + sign * through), reference * waves.currents * (1 - sign * through)
        return (voltages - currents) @ np.linalg.inv(voltages + currents)

    alike, opposite = reflection(1), reflection(-1)
    return np.block([[alike + opposite, alike - opposite], [alike - opposite, alike + opposite]]) / 2
