"""When does transmission-line theory give the crosstalk on a covered pair of microstrips?"""

import dataclasses
from pathlib import Path

import numpy as np

import stripwave as sw
from studies.common import legend, panels, save_arrays, save_figure, style
from studies.structures import covered_microstrip

STRIPS = [sw.Strip(1e-3, on_layer=1), sw.Strip(1.5e-3, on_layer=1, center=2.5e-3)]
PAIR = dataclasses.replace(covered_microstrip(0.455e-3), strips=STRIPS)
FREQUENCIES = (0.1e9, 2e9, 20e9)
LENGTH = 0.3  # metres


def run(out: Path, small: bool = False) -> dict[str, float]:
    """Compare the current on strip 2, with a gap in strip 1, with that of two coupled quasi-TEM lines."""
    z = np.linspace(0.01, LENGTH, 30 if small else 300)
    static = sw.line_parameters(PAIR, FREQUENCIES[0], validity="skip")
    axes = panels(1, len(FREQUENCIES), size=(12, 3.6))
    numbers, arrays = {}, {"z": (z, "m")}
    for ax, frequency in zip(axes, FREQUENCIES, strict=True):
        exact = sw.gap_current(PAIR, frequency, z, observed=2).total
        theory = _line_theory(static.static_inductance, static.static_capacitance, frequency, z)[1]
        ax.plot(z * 1e3, abs(exact) * 1e3, color=style.BLACK, label="full wave")
        ax.plot(z * 1e3, abs(theory) * 1e3, "--", color=style.RED, label="transmission lines")
        ax.set(xlabel="z (mm)", ylabel="|I| on strip 2 (mA/V)", title=f"{frequency / 1e9:g} GHz")
        ax.set_ylim(0, 1.1 * ax.dataLim.y1)
        name = f"{frequency / 1e9:g}ghz"
        arrays |= {f"{name}/full_wave": (exact, "A/V"), f"{name}/transmission_lines": (theory, "A/V")}
        numbers[f"misfit_{name}"] = abs(theory - exact).max() / abs(exact).max()
    legend(axes[0])
    save_figure(axes, out / "pair_crosstalk.png")
    save_arrays(out / "pair_crosstalk.h5", arrays, "The current on strip 2 from a gap in strip 1")
    return numbers


def _line_theory(inductance: np.ndarray, capacitance: np.ndarray, frequency: float, z: np.ndarray) -> np.ndarray:
    """The currents (strips × z) from a 1 V series source in strip 1, which puts ½ V on the line to each side."""
    slowness_squared, voltages = np.linalg.eig(inductance @ capacitance)
    slowness = np.sqrt(slowness_squared)
    launched = np.linalg.solve(voltages, [0.5, 0])
    waves = (launched * slowness)[:, None] * np.exp(-2j * np.pi * frequency * np.outer(slowness, z))
    return np.linalg.solve(inductance, voltages @ waves)
