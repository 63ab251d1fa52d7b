"""The width that gives a wanted impedance."""

import dataclasses

import pytest

import stripwave as sw


@pytest.mark.parametrize("wanted", [5, 50, 150])
def test_a_single_ended_width(static, board, wanted):
    strip = dataclasses.replace(board().strips[0], width=sw.width_for_impedance(board(), wanted))
    found = static(dataclasses.replace(board(), strips=[strip])).static_impedance[0]
    assert found == pytest.approx(wanted, rel=1e-5)


def test_a_pair_side_by_side_keeps_its_gap(static, board):
    width = sw.width_for_impedance(board(0.5e-3, 0), 100, differential=True)
    strips = [dataclasses.replace(board().strips[0], width=width, center=x) for x in (0, width + 0.15e-3)]
    assert static(dataclasses.replace(board(), strips=strips)).differential_impedance == pytest.approx(100, rel=1e-5)


def test_a_broadside_pair_keeps_its_centres(static):
    def pair(width):
        return sw.Line([sw.Layer(2e-4, 4)] * 3, [sw.Strip(width, on_layer=n, center=n * 2e-5) for n in (1, 2)])

    width = sw.width_for_impedance(pair(1e-3), 85, differential=True)
    assert static(pair(width)).differential_impedance == pytest.approx(85, rel=1e-5)


@pytest.mark.parametrize(
    ("impedance", "differential", "message"),
    [(900, False, "out of this line's reach"), (1e-3, False, "reach"), (-50, False, "impedance"), (90, True, "two")],
)
def test_an_impossible_request_is_refused(board, impedance, differential, message):
    with pytest.raises(sw.InputError, match=message):
        sw.width_for_impedance(board(), impedance, differential=differential)


def test_the_search_keeps_to_widths_that_the_roughness_allows():
    strip = sw.Strip(0.3e-3, on_layer=1, thickness=35e-6, conductivity=5.8e7, roughness=10e-6)
    line = sw.Line([sw.Layer(0.2e-3, 4.3)], [strip], top="open")
    assert 20e-6 < sw.width_for_impedance(line, 118, tolerance=1e-3) < 0.3e-3 / 9
    with pytest.raises(sw.InputError, match="out of this line's reach: a width of 2e-05 m"):
        sw.width_for_impedance(line, 400, tolerance=1e-3)
