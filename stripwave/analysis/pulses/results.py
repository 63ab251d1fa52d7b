"""What `pulse_current` returns."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stripwave.analysis.pulses.names import quantities
from stripwave.model.line import Line
from stripwave.model.sources import Ports, Source
from stripwave.record import Result, quantity


@dataclass(frozen=True, eq=False, repr=False)
class PulseCurrent(Result):
    """What `pulse_current` returns: the current in time on `observed`, from the waveform `voltage` on `fed`.

    Attributes
    ----------
    line, voltage, t, z, gap, fed, observed, tolerance
        The arguments, in seconds and metres. `voltage` is in volts, or in amperes across a slot or in a probe.
    current : ndarray, shape (*z.shape, times)
        In amperes, or on a slot in volts.
    quasi_static : ndarray or None, the shape of `current`
        What the telegrapher's equations give, with the R, L, G and C of `line_parameters`. None if they do not
        describe this line and source.
    delay : ndarray, the shape of z
        From the source's first passing half its level to the current's, in seconds. This and the next two are NaN
        where `t` ends too soon to show them, or the current has no such edge, as crosstalk often has none.
    rise_time : ndarray, the shape of z
        Of the first edge, from 10 to 90 % of its level, in seconds. The level is where the current settles within ten
        rise times. That of a pulse, or of a step that keeps drooping, is its peak.
    overshoot : ndarray, the shape of z
        The largest swing above the high level or below the low one, over the high level.
    crosstalk : ndarray or None, the shape of z
        The peak on a neighbour over that on the fed port. `stripwave pulse` finds it; `pulse_current` leaves None.
    bandwidth : float
        The highest frequency that was solved, in hertz.
    solutions : int
        At how many frequencies the line was solved.
    error : float
        The estimated error of `current`, relative to its peak at each distance, which may come after `t` has ended.
    converged : bool
        Whether the tolerance is met.
    model_error : float
        The estimated relative error in kz from the model of real metal, at 0.4 of the bandwidth; 0 without any.
    units : str
        Those of `current` over those of `voltage`: "A/V" between strips. A slot takes amperes and gives volts.

    Examples
    --------
    >>> import numpy as np
    >>> import stripwave as sw
    >>> line = sw.Line([sw.Layer(0.5e-3, 4), sw.Layer(0.5e-3, 4)], [sw.Strip(0.5e-3, on_layer=1)])
    >>> t = np.linspace(-0.3e-9, 1e-9, 131)
    >>> pulse = sw.pulse_current(line, np.exp(-((t / 50e-12) ** 2) / 2), t, [0.03, 0.06])
    >>> (pulse.delay * 1e12).round()
    array([200., 400.])
    """

    _picture = "pulse"

    line: Line = quantity("")
    voltage: NDArray[np.float64] = quantity("V", "t")
    t: NDArray[np.float64] = quantity("s", "t")
    z: NDArray[np.float64] = quantity("m", "z")
    gap: float = quantity("m")
    fed: Source = quantity("")
    observed: Ports = quantity("")
    tolerance: float = quantity("1")
    current: NDArray[np.float64] = quantity("A", "z", "t")
    quasi_static: NDArray[np.float64] | None = quantity("A", "z", "t")
    delay: NDArray[np.float64] = quantity("s", "z")
    rise_time: NDArray[np.float64] = quantity("s", "z")
    overshoot: NDArray[np.float64] = quantity("1", "z")
    crosstalk: NDArray[np.float64] | None = quantity("1", "z")
    bandwidth: float = quantity("Hz")
    solutions: int = quantity("")
    error: float = quantity("1")
    converged: bool = quantity("")
    model_error: float = quantity("1")
    units: str = quantity("")

    def _actual_units(self) -> dict[str, str]:
        observed, fed = quantities(self.units)
        return {"A": observed.unit, "V": fed.unit}
