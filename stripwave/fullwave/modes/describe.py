"""From the solver's poles to the modes that users see."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import lambertw

from stripwave.fullwave.modes.coupling import Coupling
from stripwave.fullwave.modes.far_waves import FarWave
from stripwave.fullwave.modes.poles import Pole
from stripwave.fullwave.modes.results import Mode
from stripwave.model.constants import IMPEDANCE_0
from stripwave.numerics.arrays import Array

NO_CURRENT = 1e-13  # of the largest: a net current below this is rounding
TIE = 1e-9  # the first strip sets the scale of a mode's currents unless another carries more by this share
BETA_DIGITS = 10  # modes whose β agrees to these are ordered by parity, not by rounding


def leaks_into(pole: Pole) -> tuple[str, ...]:
    """The background modes, guided or leaky, in which the pole's field grows sideways, and the half-spaces."""
    names = [name for name in pole.background.names[pole.improper].tolist() if name]
    return (*names, *pole.background.stack.space_names[: pole.over])


def in_order(poles: Sequence[Pole]) -> list[Pole]:
    """Physical poles first, each group by falling β."""
    return sorted(poles, key=lambda pole: (not pole.captured, -round(pole.kz.real, BETA_DIGITS), pole.parity or ""))


def mode_of(
    pole: Pole, k0: float, strips: int, coupling: Coupling, far_waves: Sequence[FarWave], gap: float = 0
) -> Mode:
    """The mode of `pole` on a line with so many `strips`, with its amplitude for a `coupling` that has `far_waves`."""
    pattern, impedance = port_pattern(pole.amplitude, strips)
    impedance = impedance if pole.kind == "bound" else None
    amplitude = complex(coupling.amplitude(pole) * coupling.transform(pole.kz, gap))
    distance = _crossover(pole.kz, amplitude, far_waves) if pole.kind == "leaky" else None
    real = pole.kz.imag == 0 and pole.kind != "leaky"
    return Mode(
        kz=pole.kz * k0,
        index=pole.kz,
        kind=pole.kind,
        physical=pole.captured,
        parity=pole.parity,
        leaks_into=leaks_into(pole),
        amplitude=complex(amplitude.real) if real else amplitude,
        strip_currents=pattern[:strips].real + 0j if real else pattern[:strips],
        slot_voltages=(pattern[strips:].real + 0j if real else pattern[strips:]) if len(pattern) > strips else None,
        impedance=impedance.real if impedance is not None and real else impedance,
        error=float(pole.index_error),
        crossover_distance=None if distance is None else distance / k0,
    )


def port_pattern(amplitudes: Array, strips: int) -> tuple[Array, complex | None]:
    """The currents and voltages u at the ports, and the impedance, from the `amplitudes` u uᵀ/4P.

    The largest current is 1, and the impedance 2P/Σ|I|². With no current the largest voltage is 1, and it is Σ|V|²/2P.
    """
    ohms = np.where(np.arange(len(amplitudes)) < strips, IMPEDANCE_0, 1)  # which make currents and voltages comparable
    powers = np.abs(np.diagonal(amplitudes)) * ohms**2
    if not powers.any():
        return np.zeros(len(amplitudes), complex), None
    by_current = powers[:strips].max(initial=0) > NO_CURRENT * powers.max()
    leading = slice(strips) if by_current else slice(strips, None)
    first = leading.start or 0
    strongest = first if powers[first] > (1 - TIE) * powers[leading].max() else first + int(powers[leading].argmax())
    largest = amplitudes[strongest, strongest]
    pattern = amplitudes[strongest] / largest
    pattern[np.abs(pattern) * ohms < NO_CURRENT * ohms[strongest]] = 0
    if not by_current:
        pattern[:strips] = 0
    size = complex(2 * largest * np.vdot(pattern[leading], pattern[leading]))
    return pattern, 1 / size if by_current else size


def _crossover(kz: complex, amplitude: complex, far_waves: Sequence[FarWave]) -> float | None:
    """The paper's eq. (33): the k0 z beyond which the far form of a residual wave outweighs the leaky mode for good.

    |amplitude| exp(−αz) = |strength| exp(−αb z)/|kb z|ᵖ has its larger root on the lower branch of Lambert's W.
    """
    distances = []
    for branch, strength, decay in far_waves:
        rate = (branch.index.imag - kz.imag) / decay if decay else 0
        if amplitude and strength and rate > 0:
            argument = rate * abs(strength / amplitude) ** (1 / decay) / abs(branch.index)
            if argument >= 1 / math.e:  # this wave is the larger at every distance
                return None
            distances.append(-lambertw(-argument, -1).real / rate)
    return float(min(distances)) if distances else None
