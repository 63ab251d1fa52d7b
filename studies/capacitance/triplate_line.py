"""Do Mao, Wang and Wang's table and field plot reproduce?

Sizes and printed values are from Mao, Wang and Wang, High Power Laser and Particle Beams 34 (2022), which reports no
measurement.
"""

from pathlib import Path

import numpy as np

from stripwave.capacitance import triplate_line
from studies.capacitance.tables import compare
from studies.common import legend, panels, save_arrays, save_figure

PLATES = {"center_width": 2, "outer_width": 4, "center_thickness": 0.2, "outer_thickness": 0.1, "permittivity": 78.4}
GAPS = np.array([3.9, 2.9, 1.9])
PUBLISHED = {  # Table 1: capacitances in nF/m, then impedances in ohms
    "printed": (1.85, 2.18, 2.81, 16.0, 13.5, 10.5),
    "the paper's finite elements": (1.86, 2.19, 2.81, 15.9, 13.5, 10.5),
}


def run(out: Path, small: bool = False) -> dict[str, float]:
    """Table 1, Fig. 4, and the field's direction around the third line."""
    lines = triplate_line(**PLATES, gap=GAPS)
    exact = np.append(lines.capacitance * 1e9, lines.impedance)
    columns = [f"{quantity} {number}" for quantity in ("C", "Z0") for number in (1, 2, 3)]
    arrays = compare("Table 1", "nF/m and ohm", columns, PUBLISHED | {"model, which is exact": exact})

    profile, directions = panels(1, 2)
    x = np.linspace(0, 6, 61 if small else 1201)
    strength = np.hypot(*lines.field(x[:, None], 0))
    profile.plot(x, strength, label=[f"line {number}, gap {gap} m" for number, gap in enumerate(GAPS, 1)])
    profile.set(xlabel="x (m)", ylabel="|E| (V/m) for 1 V", title="Fig. 4, along y = 0")
    legend(profile)
    triplate_line(**PLATES, gap=GAPS[-1]).plot(directions)
    save_figure(profile, out / "capacitance_triplate_line.png")
    save_arrays(out / "capacitance_triplate_line.h5", arrays | {"x": (x, "m"), "field": (strength, "V/m")}, __doc__)
    return {"capacitance_1": lines.capacitance[0], "impedance_2": lines.impedance[1]}
