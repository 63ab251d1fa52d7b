"""A pulse from a probe."""

import h5py
import numpy as np
import pytest
from scipy.constants import c

import stripwave as sw

STRIPLINE = sw.Line([sw.Layer(0.5e-3, 4)] * 2, [sw.Strip(0.5e-3, on_layer=1)])
T = np.linspace(0, 4e-9, 400)


def bell(t):
    return np.exp(-(((t - 1.2e-9) / 0.25e-9) ** 2))


def test_half_of_a_vias_current_travels_each_way():
    z = np.array([-0.1, 0.2])
    result = sw.pulse_current(STRIPLINE, bell(T), T, z, fed=sw.Probe(1e-4, [1]))
    expected = np.sign(z)[:, None] * bell(T - np.abs(z)[:, None] * 2 / c) / 2
    assert result.units == "A/A"
    assert result.current == pytest.approx(expected, abs=5e-5)
    assert result.quasi_static == pytest.approx(expected, abs=5e-5)


def test_the_telegraphers_equations_know_no_probe_that_ends_on_no_metal():
    result = sw.pulse_current(STRIPLINE, bell(T), T, 0.1, fed=sw.Probe(6e-4, [1]), tolerance=1e-2)
    assert result.quasi_static is None and 0 < result.current.max() < 0.5


@pytest.mark.parametrize(
    ("fed", "observed", "units"), [(1, 1, ["V", "A"]), (2, 2, ["A", "V"]), (sw.Probe(0, [2]), 1, ["A", "A"])]
)
def test_a_file_has_the_units_of_the_ports(tmp_path, fed, observed, units):
    """Nothing reaches so far within the record, so nothing is solved."""
    line = sw.Line(
        [sw.Layer(0.5e-3, 4)] * 3, [sw.Strip(1e-3, on_layer=2)], slots=[sw.Slot(1e-3, on_layer=1, center=2e-3)]
    )
    sw.save(sw.pulse_current(line, bell(T), T, [9.0], fed=fed, observed=observed), tmp_path / "pulse.h5")
    with h5py.File(tmp_path / "pulse.h5") as file:
        assert [file[name].attrs["units"] for name in ("voltage", "current")] == units
        assert file["error"].dtype == float
    fixed = {"voltage": bell(T), "t": T, "fed": fed, "observed": observed}
    swept = sw.sweep(line, {"distance": [9.0]}, job="pulse", fixed=fixed, workers=1)
    assert {one.name: one.units for one in swept.fixed} == {"voltage": units[0], "t": "s"}
