"""Lines at the ends of the range: resistive films, and slots and half-spaces that are tiny beside the wavelength."""

import numpy as np
import pytest
from pytest import approx

import stripwave as sw
from stripwave.fullwave.layered.copper import sheet_rises
from tests.fullwave.support import INEXACT_SPLIT, closure, current, misfit

UM = 1e-6
COARSE_METAL = pytest.mark.filterwarnings("ignore:real metal is modelled")


def layers(*pairs):
    return [sw.Layer(thickness * UM, permittivity) for thickness, permittivity in pairs]


FILM = sw.Line(
    layers((12, 1.9), (23, 80), (19, 59), (5, 1)),
    [sw.Strip(0.45 * UM, on_layer=1, thickness=7e-10, conductivity=5.8e7)],
    "open",
)


@COARSE_METAL
def test_the_signal_of_a_resistive_film_is_a_mode_although_dispersion_adds_to_its_loss():
    result = sw.gap_current(FILM, 21e6, [3e-4, 1e-3])
    static = sw.line_parameters(FILM, [21e6])
    (signal,) = (mode for mode in result.modes if mode.kind == "bound")
    assert -signal.kz.imag == approx(static.attenuation.item(), rel=0.01)
    assert misfit(result.bound, result.total) < 0.02
    assert closure(result) < 1e-8


@COARSE_METAL
@pytest.mark.parametrize("tolerance", [1e-7, 1e-8, 1e-9, 1e-10])
def test_the_total_alone_keeps_to_its_error_where_the_spectrum_changes_far_out(tolerance):
    distances = np.geomspace(1.6e-5, 6e-3, 6)
    found, exact = (current(FILM, 21e6, distances, parts=False, tolerance=each) for each in (tolerance, 1e-11))
    assert misfit(found.total, exact.total) <= found.error + exact.error


@INEXACT_SPLIT
@pytest.mark.parametrize(("bottom", "top"), [("open", 92.0), (4.1, "open"), ("open", 1.53)])
def test_a_thin_board_between_unlike_half_spaces_near_its_gap(bottom, top):
    line = sw.Line(layers((250, 5.5), (270, 1.53)), [sw.Strip(20 * UM, on_layer=1)], top, bottom=bottom)
    assert closure(current(line, 3e6, [2e-5, 1e-3, 1])) < 1e-8


def test_a_strip_just_above_a_half_space_of_foam():
    line = sw.Line(layers((80, 1)), [sw.Strip(1.5 * UM, on_layer=1)], "open", bottom=1.04)
    assert closure(current(line, 8.6e6, [1e-3, 0.02])) < 1e-8


def test_a_coplanar_line_whose_surface_wave_is_within_rounding_of_free_space():
    slots = [sw.Slot(0.15 * UM, on_layer=2, center=side * 0.17 * UM) for side in (-1, 1)]
    line = sw.Line(layers((33, 88), (10, 1), (30, 19)), slots=slots, top="open", bottom=69.0)
    assert closure(current(line, 1.1e6, [0.02, 1, 4], fed=[1, -1])) < 1e-8


@pytest.mark.parametrize(("thickness", "rises"), [(35 * UM, True), (0.1 * UM, False)])
def test_a_sheet_rises_only_where_that_changes_its_leakage(thickness, rises):
    strip = sw.Strip(300 * UM, on_layer=1, thickness=thickness, conductivity=5.8e7)
    assert bool(sheet_rises(sw.Line(layers((200, 4), (200, 3)), [strip]))) == rises


def test_the_residual_wave_holds_below_the_floor_where_no_closure_checks_it():
    foam, film = sw.Layer(3e-3, 1.07, loss_tangent=1e-3), sw.Layer(0.1e-3, 3.4, loss_tangent=3e-3)
    line = sw.Line([foam, film], [sw.Strip(14e-3, on_layer=2)], "open")
    usual, tight = (current(line, 8e9, [0.1, 10], tolerance=each) for each in (1e-8, 1e-10))
    assert np.abs(usual.residual - tight.residual).max() < 1e-8 * np.abs(tight.total).max()


def slots(*centers, width, on_layer=1):
    return [sw.Slot(width * UM, on_layer=on_layer, center=center * UM) for center in centers]


@pytest.mark.parametrize("top", ["open", "ground"])
def test_narrow_slots_over_a_close_plate_at_a_few_megahertz(top):
    line = sw.Line(layers((15, 4.5), (40, 2)), slots=slots(0, 2, 4.3, 7, 9.1, width=1.5), top=top)
    result = sw.gap_current(line, 3e6, [0.5, 1500], observed=4)
    assert closure(result) <= result.error < 1e-8


def test_crosstalk_through_modes_that_nearly_coincide():
    centers = 8.4, 75, 93.7, 112.3, 130.9, 150.3, 179.1
    strips = [sw.Strip(16.8 * UM, on_layer=2, center=center * UM) for center in centers]
    line = sw.Line(layers((554, 27), (437, 15.3), (566, 6.1), (1316, 1), (823, 10.7)), strips)
    result = sw.gap_current(line, 1.64e8, [4e-3, 2.8], observed=3)
    assert np.diff(sorted(mode.index.real for mode in result.modes if mode.kind == "bound")).min() < 1e-8
    assert closure(result) <= result.error < 1e-8


@pytest.mark.parametrize(("permittivity", "loss_tangent"), [(1, 3e-4), (4, 2e-4), (2.2, 1e-5)])
def test_a_lossy_layer_of_its_half_spaces_own_permittivity(permittivity, loss_tangent):
    layer = sw.Layer(1000 * UM, permittivity, loss_tangent=loss_tangent)
    line = sw.Line([layer], slots=slots(-1000, 1000, width=1000), top=permittivity)
    assert closure(sw.gap_current(line, 3e9, [0.01, 0.3])) < 1e-8
    assert sw.find_modes(line, 3e9).converged


def test_a_root_within_rounding_of_free_space_leaves_the_count_of_the_others_sure():
    line = sw.Line(layers((8.36, 1), (133.6, 26.57)), slots=slots(0, width=0.564), top="open")
    assert sw.find_modes(line, 698e6).converged


def test_the_error_counts_what_lies_beyond_the_ends_of_the_path():
    line = sw.Line(layers((306, 38.6), (10, 96.9)), slots=slots(0, width=1389))
    result, tight = (sw.gap_current(line, 27.3e9, [4e-4, 1e-2], parts=False, tolerance=t) for t in (1e-8, 1e-11))
    assert 1e-10 < misfit(result.total, tight.total) <= result.error


def test_an_index_keeps_to_its_error_where_the_finest_functions_cancel():
    line = sw.Line(layers((56.677, 74.067), (37.108, 3.8302), (9.7916, 1)), [sw.Strip(1983.19 * UM, on_layer=1)])
    for mode, exact in zip(*(sw.find_modes(line, 1.54858e9, tolerance=t) for t in (1e-8, 1e-11)), strict=True):
        assert abs(mode.index - exact.index) <= mode.error + exact.error


def test_faint_crosstalk_through_a_slot_is_not_charged_with_the_strips_own_rounding():
    strips = [sw.Strip(3000 * UM, on_layer=3), sw.Strip(3000 * UM, on_layer=1, center=25_000 * UM)]
    stack = layers((450, 1), (340, 2.4), (100, 1.05))
    line = sw.Line(stack, strips, "open", slots=slots(35_000, width=2000, on_layer=2))
    result, tight = (sw.gap_current(line, 2e6, [7, 4000], observed=2, parts=False, tolerance=t) for t in (1e-8, 4e-9))
    assert misfit(result.total, tight.total) <= result.error < 1e-8


def test_the_deep_modes_of_a_wide_pair_are_placed_to_rounding():
    strips = [sw.Strip(2100 * UM, on_layer=1), sw.Strip(1900 * UM, on_layer=1, center=2550 * UM)]
    modes = sw.find_modes(sw.Line(layers((290, 1.45)), strips, "open"), 88e9, basis=(4, 4))
    assert max(mode.error for mode in modes) < 5e-11


@INEXACT_SPLIT
def test_a_strip_buried_in_a_thick_layer_of_its_half_spaces_material():
    line = sw.Line(layers((1300, 2), (1500, 6)), [sw.Strip(170 * UM, on_layer=2)], 6, bottom="open")
    assert closure(sw.gap_current(line, 20e9, [7e-4, 0.3])) < 1e-8


def test_an_evanescent_mode_between_the_imaginary_axis_and_a_lossy_cut_is_listed():
    stack = [
        sw.Layer(459.1 * UM, 15.23, loss_tangent=0.0176),
        sw.Layer(79 * UM, 15.99),
        sw.Layer(245.5 * UM, 43.01, permeability=2.898),
        sw.Layer(1967.7 * UM, 7.954),
        sw.Layer(202.6 * UM, 20.28, loss_tangent=6.8e-4),
    ]
    line = sw.Line(stack, [sw.Strip(11.8 * UM, on_layer=2)], slots=slots(32.6, width=7.8, on_layer=3))
    excited = min(sw.gap_current(line, 22.966e9, [5e-4, 0.1]).modes, key=lambda mode: mode.index.real)
    assert excited.index.real < 1e-4
    assert min(abs(mode.index - excited.index) for mode in sw.find_modes(line, 22.966e9)) < 1e-8
