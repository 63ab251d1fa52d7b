"""Shapes, awkward points, limits, and files."""

import math

import numpy as np
import pytest

import stripwave as sw
from tests.fullwave.fields.lines import COARSE_MODEL, COPPER
from tests.fullwave.support import ALUMINA, MM, PAPER, misfit

LOOSE = {"tolerance": 1e-3}


@pytest.fixture(scope="module")
def mode():
    return sw.find_modes(PAPER, 8e9)[0]


def test_a_grid_gives_what_its_points_do_alone(mode):
    """So many heights are interpolated from a few."""
    x, y = np.linspace(-9, 9, 30) * MM, np.linspace(0, 1.5, 90) * MM
    grid, points = (sw.mode_field(PAPER, 8e9, mode, *each) for each in ((x[:, None], y), (x, y[::3])))
    assert misfit(grid.E[:, np.arange(30), 3 * np.arange(30)], points.E) < 1e-6


def test_an_edge_and_the_source_hold_zero_with_a_warning(mode):
    with pytest.warns(sw.StripwaveWarning, match="1 point lies on an edge"):
        field = sw.mode_field(PAPER, 8e9, mode, [3.5 * MM, 0], MM)
    assert not field.E[:, 0].any() and field.E[1, 1]
    with pytest.warns(sw.StripwaveWarning, match="on the source"):
        field = sw.source_field(PAPER, 8e9, 0, MM, 0, parts=True)
    assert field.E.shape == (3,) and not field.E.any() and not field.H.any()
    assert field.converged and field.error == 0


@COARSE_MODEL
def test_the_inside_of_metal_holds_zero():
    line, frequency, *_ = COPPER
    field = sw.mode_field(line, frequency, sw.find_modes(line, frequency)[0], 0, [0.51 * MM, 0.6 * MM], **LOOSE)
    assert field.E[1].astype(bool).tolist() == field.H[0].astype(bool).tolist() == [False, True]


def test_parts_that_cannot_be_separated_hold_zero_with_a_warning():
    with pytest.warns(sw.StripwaveWarning, match="cannot be told apart at 1 of"):
        field = sw.source_field(PAPER, 8e9, 10 * MM, 0.5 * MM, [0, 80 * MM], parts=True, **LOOSE)
    assert field.separated.tolist() == field.leaky.E[1].astype(bool).tolist() == [False, True]
    assert field.E[2, 0]


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ((0, -MM, MM), "under the lower ground plane"),
        ((0, 2 * MM, MM), "over the upper ground plane"),
        ((math.nan, 0, MM), "x must"),
        (([0, 1e-3], 0, [1, 2, 3]), "must broadcast"),
        ((np.zeros((3000, 1)), 0, np.ones(3000)), "9,000,000 points, past the limit"),
        ((10, 0, MM), "x reaches .* past the limit"),
        ((0, np.linspace(0, MM, 6000), MM), "6,000 heights"),
    ],
)
def test_bad_points_are_refused(points, message):
    with pytest.raises(sw.InputError, match=message):
        sw.source_field(PAPER, 8e9, *points)


def test_a_mode_of_something_else_is_refused(mode):
    for line, frequency, given in (PAPER, 9e9, mode), (ALUMINA, 8e9, mode), (PAPER, 8e9, 0):
        with pytest.raises(sw.InputError, match="mode"):
            sw.mode_field(line, frequency, given, 0, 0)


def test_angles_in_degrees_are_refused():
    with pytest.raises(sw.InputError, match="phi must be in radians"):
        sw.radiation(PAPER, 8e9, phi=[0, 45, 90])


def test_too_many_directions_are_refused_though_one_angle_is_left_out():
    with pytest.raises(sw.InputError, match="directions, past the limit"):
        sw.radiation(ALUMINA, 30e9, theta=np.linspace(0, 1, 50_000))


def test_each_result_comes_back_from_its_file(mode, tmp_path):
    lossy = sw.Line([sw.Layer(MM, 4, loss_tangent=0.02)], [sw.Strip(MM, on_layer=1)], "open")
    for result in (
        sw.mode_field(PAPER, 8e9, mode, [[0], [MM]], [0, 0.5 * MM, 1.2 * MM], **LOOSE),
        sw.source_field(PAPER, 8e9, 5 * MM, 0, 80 * MM, parts=True, **LOOSE),
        sw.radiation(lossy, 10e9, gap=MM, phi=[0, 1], theta=[0, 0.5, 1], **LOOSE),
    ):
        sw.save(result, tmp_path / "result.h5")
        assert sw.load(tmp_path / "result.h5") == result
