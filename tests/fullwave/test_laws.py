"""What must leave the answer alone: scale, orientation, a layer cut in two, and swapping source and observer."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import stripwave as sw
from tests.fullwave.support import MM, closure, current, indices, misfit, random_line

DISTANCE = [0.15, 0.7, 3, 20]  # in λ0
CLOSED = {"closed": (32, {}), "lossy": (31, {"lossy": True}), "coupled": (31, {"strips": 2})}
FAMILIES = CLOSED | {"open": (31, {"top": "open"})}


def scaled(line, factor):
    layers = [replace(layer, thickness=layer.thickness * factor) for layer in line.layers]
    strips = [replace(strip, width=strip.width * factor, center=strip.center * factor) for strip in line.strips]
    return sw.Line(layers, strips, line.top)


def upside_down(line):
    return sw.Line(line.layers[::-1], [replace(one, on_layer=len(line.layers) - one.on_layer) for one in line.strips])


def mirrored_and_moved(line):
    return replace(line, strips=[replace(strip, center=13 * MM - strip.center) for strip in line.strips])


def split(line, nudge=0):
    """Every layer cut in two. A `nudge` to one half's permittivity stops the solver from joining them again."""
    layers = []
    for layer in line.layers:
        lower = replace(layer, thickness=0.37 * layer.thickness, permittivity=layer.permittivity * (1 + nudge))
        layers += [lower, replace(layer, thickness=0.63 * layer.thickness)]
    return sw.Line(layers, [replace(strip, on_layer=2 * strip.on_layer) for strip in line.strips], line.top)


@pytest.fixture(scope="module")
def original(request):
    seed, options = FAMILIES[request.param]
    return current(*random_line(seed, **options), DISTANCE)


def assert_unchanged(original, line, frequency=None):
    result = current(line, frequency or original.frequency, DISTANCE)
    for part in ("total", "bound", "leaky", "residual", "near_field"):
        assert getattr(result, part) == approx(getattr(original, part), abs=2e-8 * abs(original.total).max())
    assert indices(result.modes) == approx(indices(original.modes), rel=2e-8)
    assert [wave.name for wave in result.residual_waves] == [wave.name for wave in original.residual_waves]
    assert result.radiated_fraction == approx(original.radiated_fraction, abs=2e-8)


@pytest.mark.parametrize("original", FAMILIES, indirect=True)
def test_scaling_lengths_against_frequency(original):
    factor = 1e-3 / 7 if original.line.top == "open" else 1370
    assert_unchanged(original, scaled(original.line, factor), original.frequency / factor)


@pytest.mark.parametrize("original", FAMILIES, indirect=True)
def test_splitting_the_layers(original):
    assert_unchanged(original, split(original.line, nudge=1e-12))


@pytest.mark.parametrize("original", ["closed"], indirect=True)
def test_splitting_the_layers_into_identical_halves(original):
    assert_unchanged(original, split(original.line))


@pytest.mark.parametrize("original", CLOSED, indirect=True)
def test_turning_a_closed_stack_upside_down(original):
    assert_unchanged(original, upside_down(original.line))


@pytest.mark.parametrize("original", ["closed", "coupled"], indirect=True)
def test_mirroring_and_moving_the_strips(original):
    assert_unchanged(original, mirrored_and_moved(original.line))


def test_air_above_an_open_line_is_no_layer():
    original = current(*random_line(30, top="open"), DISTANCE)
    assert_unchanged(original, replace(original.line, layers=[*original.line.layers, sw.Layer(0.4 * MM)]))


@pytest.mark.parametrize(("top", "loss_tangent"), [("ground", 0), ("open", 0.02)])
def test_reciprocity_between_unequal_strips_on_different_layers(top, loss_tangent):
    layers = [sw.Layer(0.6 * MM, 6, loss_tangent=loss_tangent), sw.Layer(0.5 * MM, 2.2), sw.Layer(0.7 * MM, 3)]
    line = sw.Line(layers, [sw.Strip(1.2 * MM, on_layer=1), sw.Strip(0.5 * MM, on_layer=2, center=0.7 * MM)], top)
    forward, back = (current(line, 15e9, DISTANCE, fed=fed, observed=3 - fed) for fed in (1, 2))
    for part in ("total", "bound", "residual"):
        assert misfit(getattr(forward, part), getattr(back, part)) < 1e-7
    assert closure(forward) < 1e-7 and abs(forward.total).max() > 1e-4
    renumbered = current(replace(line, strips=line.strips[::-1]), 15e9, DISTANCE, fed=1, observed=2)
    assert misfit(renumbered.total, forward.total) < 1e-7


def test_a_symmetric_pair_is_the_limit_of_an_unsymmetric_one():
    def pair(excess):
        strips = [sw.Strip(MM, on_layer=1), sw.Strip(MM * (1 + excess), on_layer=1, center=2 * MM)]
        return sw.Line([sw.Layer(MM, 2.2), sw.Layer(0.455 * MM)], strips)

    symmetric, general = (current(pair(excess), 20e9, DISTANCE, observed=2) for excess in (0, 1e-10))
    assert {mode.parity for mode in symmetric.modes} == {"even", "odd"}
    assert {mode.parity for mode in general.modes} == {None}
    assert indices(general.modes) == approx(indices(symmetric.modes), abs=1e-8)
    assert np.abs(general.total - symmetric.total).max() < 1e-7 * np.abs(symmetric.total).max()
