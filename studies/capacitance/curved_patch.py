"""Does Chen, Bowler and Bowler's table reproduce, and what permittivities do their measurements give?

Sizes, printed and measured values are from Chen, Bowler and Bowler, Appl. Phys. Lett. 104, 032901 (2014).
"""

from pathlib import Path

import numpy as np

from stripwave.capacitance import curved_patch, rod_permittivity
from studies.capacitance.tables import compare
from studies.common import legend, panels, save_arrays, save_figure

RODS = ("Tecaform", "Acrylic", "Teflon")
DIAMETERS, WIDTHS = np.array([19.08e-3, 19.03e-3, 19.10e-3]), np.array([10e-3, 20e-3, 15e-3])
COMMON = {"gap": 1e-3, "length": 40e-3}
PERMITTIVITIES = (3.77, 2.88, 2.23)
PRINTED, MEASURED = np.array([2.44, 2.47, 1.85]), np.array([2.48, 2.53, 1.89])  # Table I, in pF


def run(out: Path, small: bool = False) -> dict[str, float]:
    """Table I, the geometry of Fig. 1 with its potential, and the charge of (30)."""
    sensors = {"diameter": DIAMETERS, "width": WIDTHS, **COMMON}
    patches = curved_patch(**sensors, permittivity=PERMITTIVITIES)
    exact, inferred = patches.capacitance * 1e12, rod_permittivity(capacitance=MEASURED / 1e12, **sensors)
    arrays = compare("Table I", "pF", RODS, {"printed": PRINTED, "measured": MEASURED, "model, which is exact": exact})
    arrays |= compare("Permittivity", "relative", RODS, {"printed": PERMITTIVITIES, "from the measurement": inferred})

    potential, charge = panels(1, 2)
    curved_patch(diameter=DIAMETERS[0], width=WIDTHS[0], permittivity=PERMITTIVITIES[0], **COMMON).plot(potential)
    degrees = np.linspace(0, 140, 50 if small else 1401)
    density = patches.charge_density(np.radians(degrees)[:, None])
    charge.semilogy(degrees, np.ma.masked_equal(density, 0) * 1e9, label=RODS)
    charge.set(xlabel="angle from the gap's middle (°)", ylabel="charge (nC/m²)", title="Electrodes at ±1 V")
    legend(charge)
    save_figure(charge, out / "capacitance_curved_patch.png")
    save_arrays(out / "capacitance_curved_patch.h5", arrays, __doc__)
    return {"largest_pf_from_printed": np.abs(exact - PRINTED).max(), "measured_over_exact_max": max(MEASURED / exact)}
