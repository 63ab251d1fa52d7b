"""Lines with a known answer: single and coupled stripline, microstrip in air, and Kirschning and Jansen's fit."""

import numpy as np
import pytest
import skrf
from pytest import approx
from scipy.constants import c
from scipy.special import ellipk

import stripwave as sw
from tests.fullwave.support import (
    ETA_0,
    MM,
    OPEN_AIR,
    OTHER_SOLVERS,
    closure,
    current,
    indices,
    misfit,
    physical,
    stack,
    stripline_impedance,
)

STANDARD = OTHER_SOLVERS["exact_stripline"]
FAR = np.array([1.0, 3.3, 47.1])  # in λ0: past the near field of a line that is a small part of a wavelength tall


def cohn(width, space):
    """The even and odd impedances in air, for sizes in units of the plates' spacing."""
    inner, outer = np.tanh(np.pi * width / 2), np.tanh(np.pi * (width + space) / 2)
    return [ETA_0 / 4 * ellipk(1 - k**2) / ellipk(k**2) for k in (inner * outer, inner / outer)]


@pytest.mark.parametrize(
    ("width", "impedance"), list(zip(STANDARD["width_over_b"], STANDARD["impedance"], strict=True))
)
def test_standard_striplines(width, impedance):
    line = stack((0.5, 1), (0.5, 1), width=width)
    (mode,) = physical(sw.find_modes(line, 5e9), "bound")
    assert mode.index == approx(1, abs=1e-12)
    assert mode.impedance == approx(impedance, abs=1e-6)  # the widths have eight digits
    assert mode.impedance == approx(stripline_impedance(width), rel=1e-8)
    assert misfit(current(line, 5e9, FAR).total, np.exp(-2j * np.pi * FAR) / (2 * impedance)) < 1e-7


@pytest.mark.parametrize(("loss_tangent", "permeability"), [(0, 1), (0, 2.5), (0.05, 1)])
def test_a_filled_stripline_is_a_tem_line(loss_tangent, permeability):
    line = stack((1, 4), (1, 4), width=1.4, loss_tangent=loss_tangent, permeability=permeability)
    permittivity = 4 * (1 - 1j * loss_tangent)
    index, impedance = (
        np.sqrt(permittivity * permeability),
        stripline_impedance(0.7) * np.sqrt(permeability / permittivity),
    )
    assert misfit(current(line, 3e9, FAR).total, np.exp(-2j * np.pi * index * FAR) / (2 * impedance)) < 1e-8


def test_cohns_formula_is_the_stored_one():
    stored = OTHER_SOLVERS["exact_coupled_stripline"]
    assert cohn(1, 0.5) == approx([stored["even"], stored["odd"]], abs=1e-6)


@pytest.mark.parametrize(("width", "space"), [(1, 0.5), (0.4, 0.05)])
def test_cohns_coupled_stripline(width, space):
    strips = [sw.Strip(width * MM, on_layer=1, center=side * (width + space) * MM / 2) for side in (-1, 1)]
    line, (even, odd) = sw.Line([sw.Layer(0.5 * MM)] * 2, strips), cohn(width, space)
    modes = sw.find_modes(line, 5e9)
    for parity, impedance, sign in [("even", even, 1), ("odd", odd, -1)]:
        (mode,) = physical(modes, "bound", parity)
        assert (mode.index, mode.impedance) == approx((1, impedance), rel=1e-7)
        assert mode.strip_currents == approx([1, sign])
        expected = (1 / even + sign / odd) / 4 * np.exp(-2j * np.pi * FAR)
        assert misfit(current(line, 5e9, FAR, observed=1 if sign > 0 else 2).total, expected) < 1e-7


def test_degenerate_tem_modes_carry_the_static_admittance_matrix():
    sizes = [(1.0, 1, 0), (0.6, 2, 0.5), (0.8, 1, 1.7)]
    strips = [sw.Strip(width * MM, on_layer=face, center=center * MM) for width, face, center in sizes]
    line = sw.Line([sw.Layer(thickness * MM, 2.25) for thickness in (0.5, 0.4, 0.7)], strips)
    assert indices(physical(sw.find_modes(line, 3e9), "bound", None)) == approx([1.5] * 3, abs=1e-12)
    static = sw.line_parameters(line, 3e9, validity="skip")  # it shares no code with the full-wave solver
    admittances = [2 * current(line, 3e9, 2, fed=2, observed=strip).total for strip in (1, 2, 3)]
    assert misfit(admittances, static.static_capacitance[1] * c / 1.5) < 1e-5


def test_microstrip_in_air_is_a_tem_line_with_a_wave_in_space():
    impedance = 1 / (c * sw.line_parameters(OPEN_AIR, 1e9, validity="skip").static_capacitance[0, 0])
    (mode,) = physical(sw.find_modes(OPEN_AIR, 20e9), "bound")
    assert (mode.index, mode.impedance) == approx((1, impedance), rel=1e-5)
    result = current(OPEN_AIR, 20e9, [0.1, 1, 1e4])
    assert [wave.name for wave in result.residual_waves] == ["space"]
    assert result.total[-1] == approx(1 / (2 * impedance), rel=2e-5)
    assert closure(result) < 1e-7


@pytest.mark.parametrize(
    ("permittivity", "width", "frequency"),
    [(9.8, 1, 1e9), (9.8, 1, 20e9), (2.2, 3, 10e9), (2.2, 3, 30e9), (4.4, 2, 10e9), (12.9, 0.3, 15e9), (6, 6, 5e9)],
)
def test_open_microstrip_against_kirschning_and_jansen(permittivity, width, frequency):
    model = skrf.media.MLine(
        skrf.Frequency.from_f([frequency], unit="Hz"),
        w=width * MM,
        h=MM,
        ep_r=permittivity,
        disp="kirschningjansen",
        diel="frequencyinvariant",
    )
    modes = sw.find_modes(stack((1, permittivity), width=width, top="open"), frequency, alpha_max=0.1)
    assert physical(modes, "bound")[0].kz == approx(model.gamma[0].imag, rel=5e-3)
