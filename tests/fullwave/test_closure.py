"""On random lines, the parts add up to a total that is computed without them."""

import numpy as np
import pytest

from tests.fullwave.support import closure, current, misfit, random_line

FAMILIES = {
    "open": {"top": "open"},
    "lossy": {"lossy": True},
    "coupled": {"strips": 2},
    "open-lossy": {"top": "open", "lossy": True},
    "open-lossy-coupled": {"top": "open", "lossy": True, "strips": 2},
}


def assert_made_of_its_modes_and_waves(result):
    for kind in ("bound", "leaky"):
        waves = [mode.amplitude * np.exp(-1j * mode.kz * result.z) for mode in result.modes if mode.kind == kind]
        assert np.abs(sum(waves) - getattr(result, kind)).max() < 1e-9 * np.abs(result.total).max()
    assert all(mode.physical for mode in result.modes)
    assert np.allclose(sum(wave.current for wave in result.residual_waves), result.residual, rtol=1e-12, atol=0)
    assert misfit(result.bound + result.continuous, result.total) < 1e-12
    # A near field that merely took up the slack would not have died away.
    assert abs(result.near_field[-1]) < 1e-12 * np.abs(result.total).max()


@pytest.mark.parametrize("seed", range(10))
def test_closed_lossless_stacks_of_two_to_six_layers(seed):
    result = current(*random_line(seed))
    assert closure(result) < 1e-7
    assert_made_of_its_modes_and_waves(result)
    assert 0 <= result.radiated_fraction <= 1


@pytest.mark.parametrize(
    ("family", "seed"), [*((family, 0) for family in FAMILIES), ("open", 1), ("lossy", 1), ("coupled", 1), ("lossy", 2)]
)
def test_open_lossy_and_coupled_lines(family, seed):
    line, frequency = random_line(seed, **FAMILIES[family])
    result = current(line, frequency, observed=1 + seed % len(line.strips))
    assert closure(result) < 1e-6
    assert_made_of_its_modes_and_waves(result)
    assert (result.residual_waves[-1].name == "space") == (line.top == "open")
    assert (result.radiated_fraction is None) == ("lossy" in family)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-6])
@pytest.mark.parametrize("options", [{}, {"top": "open", "lossy": True}], ids=["closed", "open-lossy"])
def test_the_reported_error_covers_the_true_one(options, tolerance):
    line, frequency = random_line(21, **options)
    rough, fine = (current(line, frequency, tolerance=one) for one in (tolerance, 1e-9))
    assert misfit(rough.total, fine.total) <= rough.error + fine.error
    assert rough.error <= tolerance
