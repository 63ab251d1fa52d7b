"""A line's modes over frequency, with the band where the quasi-static model fails shaded."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter

from stripwave.plots import style
from stripwave.readout import DB_PER_NEPER
from stripwave.static.results import LineParameters

FEW = 12  # up to this many frequencies are marked one by one
LOG_SPAN = 30  # a band with a greater ratio of frequencies gets a logarithmic axis
LEAST_RANGE = 0.01  # of its values, that an axis spans: a flat curve should look flat
LISTED_MODES = len(style.COLORS)


def draw(result: LineParameters, ax: Axes | None) -> Axes:
    """Impedance, effective permittivity and attenuation; on a given `ax`, the impedance alone."""
    curves = {
        "Impedance, real part (Ω)": result.impedance.real,
        "Effective permittivity": result.effective_permittivity,
    }
    if result.R.any() or result.G.any():
        curves["Loss in metal and\ndielectric (dB/m)"] = result.attenuation * DB_PER_NEPER
    axes = [ax] if ax is not None else style.panels(len(curves), size=(6.6, 2.2 * len(curves) + 0.6), sharex=True)
    order = np.argsort(result.frequencies)
    frequencies, modes = result.frequencies[order], len(result.static_impedance)
    limit = None if result.validity is None else result.validity.limit
    for panel, (label, values) in zip(axes, curves.items(), strict=False):
        for number, curve in enumerate(values[order].T, 1):
            name = f"mode {number}" if 1 < modes <= LISTED_MODES else None
            panel.plot(frequencies, curve, marker="o" if len(frequencies) <= FEW else None, label=name)
        if np.ptp(values) < LEAST_RANGE * (middle := values.mean()):
            panel.set_ylim(middle * (1 - LEAST_RANGE), middle * (1 + LEAST_RANGE))
        panel.set(ylabel=label, xscale="log" if frequencies[-1] > LOG_SPAN * frequencies[0] else "linear")
        if limit is not None and limit < frequencies[-1]:
            left, right = panel.get_xlim()
            panel.axvspan(
                max(limit, left), right, color=style.ORANGE, alpha=0.15, lw=0, label="past the validity limit"
            )
            panel.set_xlim(left, right)
    axes[-1].set_xlabel("Frequency")
    axes[-1].xaxis.set_major_formatter(EngFormatter(unit="Hz"))
    style.legend(axes[0])
    return axes[0]
