"""What the full-wave functions say about metal that they cannot model."""

import dataclasses

import pytest

import stripwave as sw
from stripwave.static.thickness import thin_copy, warn_if_thick


def test_the_warning_gives_the_change_in_impedance(static, board):
    thin, thick = (static(line).static_impedance[0] for line in (thin_copy(board()), board()))
    with pytest.warns(sw.StripwaveWarning, match="no conductor loss") as caught:
        warn_if_thick(board(), 1)
    assert f"by {100 * (thick / thin - 1):+.2f} %, from {thin:.4g} to {thick:.4g} ohm" in str(caught[0].message)


def test_a_lossy_ground_alone_is_mentioned(paper):
    with pytest.warns(sw.StripwaveWarning, match="perfect; the conductivity is ignored"):
        warn_if_thick(dataclasses.replace(paper, ground_conductivity=1e7), 1)


@pytest.mark.parametrize(
    ("name", "arguments"), [("gap_current", (1e9, 0.1)), ("find_modes", (1e9,)), ("trace_dispersion", ([1e9, 2e9],))]
)
def test_a_full_wave_function_warns_once_at_its_caller(board, name, arguments):
    with pytest.warns(sw.StripwaveWarning, match="changes the static impedance") as caught:
        getattr(sw, name)(board(), *arguments, tolerance=1e-4)
    assert [warning.filename for warning in caught] == [__file__]
