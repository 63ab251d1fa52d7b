"""What the four models share: arrays, scaling, storage, figures, bad input and the command."""

import dataclasses

import numpy as np
import pytest
import xarray
from numpy.testing import assert_allclose

import stripwave as sw
from stripwave import capacitance
from stripwave.plots import style

MAIN = {
    "strip_detector": "total",
    "wedge_strip_anode": "zs",
    "curved_patch": "capacitance",
    "triplate_line": "capacitance",
}
COMMANDS = dict(zip(MAIN, ("detector", "anode", "patch", "triplate"), strict=True))
PLAIN = ("permittivity", "periods")
each_model = pytest.mark.parametrize("model", MAIN)


@pytest.fixture
def solve(usual, model):
    return lambda **changes: getattr(capacitance, model)(**usual[model] | changes)


@pytest.fixture
def typed(usual, model):
    options = (
        f"--{name.replace('_', '-')}={value}{'' if name in PLAIN else ' m'}" for name, value in usual[model].items()
    )
    return ["capacitance", COMMANDS[model], *options]


@each_model
def test_arrays_broadcast_and_are_stored(usual, model, solve, tmp_path):
    size = "width" if model == "strip_detector" else "gap"
    sizes, media = usual[model][size] * np.array([[1], [0.9]]), [2, 3, 4]
    many, one = solve(**{size: sizes}, permittivity=media), solve(**{size: sizes[1, 0]}, permittivity=4)
    assert type(getattr(one, MAIN[model])) is float and getattr(many, MAIN[model]).shape == (2, 3)
    assert_allclose(getattr(many, MAIN[model])[1, 2], getattr(one, MAIN[model]), rtol=1e-12)
    sw.save(many, tmp_path / "many.h5")
    assert sw.load(tmp_path / "many.h5") == many
    with xarray.open_dataset(tmp_path / "many.h5", engine="h5netcdf") as data:
        assert data[MAIN[model]].dims == data.permittivity.dims
    assert many.plot().lines[0].get_xdata().size == 6
    (ax,) = style.panels()
    assert solve(permittivity=media).plot(ax) is ax and ax.get_xlabel() == "Permittivity"


@each_model
def test_scaling_every_length(usual, model, solve):
    scaled = solve(**{name: 7 * value for name, value in usual[model].items() if name not in PLAIN})
    factor = 7 if model in ("wedge_strip_anode", "curved_patch") else 1
    assert_allclose(getattr(scaled, MAIN[model]), factor * getattr(solve(), MAIN[model]), rtol=1e-11)


@each_model
@pytest.mark.parametrize("bad", [-1, np.nan, -np.inf, 1e300, 10**400, "1", None, 1j, True, [], [[1], [1, 2]]], ids=type)
def test_a_bad_value_is_refused_by_name(usual, model, solve, bad):
    for name in usual[model]:
        with pytest.raises(sw.InputError, match=name):
            solve(**{name: bad})


@pytest.mark.parametrize(
    ("model", "changes", "words"),
    [
        ("strip_detector", {"width": [25e-6, 50e-6]}, r"width = 5e-05 m .* pitch = 5e-05 m.*index 1"),
        ("strip_detector", {"width": 25}, "metres"),
        ("strip_detector", {"thickness": 0}, "thickness must be above 0"),
        ("strip_detector", {"thickness": [np.ones(2), np.ones((2, 2))]}, "thickness must be a real number"),
        ("strip_detector", {"thickness": 1e-14}, "times thickness"),
        ("strip_detector", {"neighbors": 1001}, "neighbors"),
        ("strip_detector", {"method": "fast"}, "'exact' or 'conformal'"),
        ("strip_detector", {"permittivity": np.full(10_001, 2)}, "split it up"),
        ("strip_detector", {"permittivity": [2, 3], "pitch": [1, 2, 3]}, "do not broadcast"),
        ("wedge_strip_anode", {"shape": "square"}, r"overlap in period 29.*first_strip.*wedge_base.*gap = 6e-05"),
        ("wedge_strip_anode", {"periods": 33}, r"periods = 33 .* diameter = 0.048"),
        ("wedge_strip_anode", {"periods": 31.5}, "whole number"),
        ("wedge_strip_anode", {"shape": "oval"}, "'round' or 'square'"),
        ("wedge_strip_anode", {"permittivity": np.full(40_000, 2)}, "split it up"),
        ("curved_patch", {"width": 0.03}, r"overlap.*width = 0.03.*gap = 0.001.*diameter = 0.01908"),
        ("curved_patch", {"permittivity": 3e-11}, "relative to vacuum"),
        ("triplate_line", {"gap": 0}, "gap must be above 0"),
        ("triplate_line", {"gap": 1e-10}, "times gap"),
    ],
)
def test_an_impossible_geometry_is_refused(solve, changes, words):
    with pytest.raises(sw.InputError, match=words):
        solve(**changes)


@each_model
def test_the_command_gives_the_librarys_result(cli, typed, model, solve, tmp_path):
    result, printed = solve(), cli(*typed, "--json").json
    assert list(printed) == [field.name for field in dataclasses.fields(result)]
    assert printed[MAIN[model]] == getattr(result, MAIN[model]) and not list(tmp_path.iterdir())
    outcome = cli(*typed, "--out", "here")
    assert (outcome.status, outcome.err) == (0, "") and f"{COMMANDS[model]}.png" in outcome.out
    assert sw.load(tmp_path / "here" / f"{COMMANDS[model]}.h5") == result


@pytest.mark.parametrize(
    ("model", "extra", "status", "words"),
    [
        ("strip_detector", ["--width", "25"], 2, "--width = 25 needs a unit"),
        ("strip_detector", ["--width", "2mil"], 2, "overlap"),
        ("strip_detector", ["--width", "5µm", "--method", "Conformal"], 0, "warning: width/pitch = 0.1"),
        ("strip_detector", ["--thickness", "inf", "--neighbours", "1"], 0, "477.245 fF/cm"),
        ("wedge_strip_anode", ["--method", "conformal"], 0, "no mutual S-W"),
        ("curved_patch", ["--capacitance", "2pF"], 2, "give one of"),
        (
            "triplate_line",
            ["--centre-thickness", "0", "--outer-thickness", "0", "--json"],
            0,
            '"center_thickness": 0.0',
        ),
    ],
)
def test_what_the_command_says(cli, typed, extra, status, words):
    outcome = cli(*typed, *extra)
    assert outcome.status == status and words in outcome.out + outcome.err


def test_the_command_finds_a_rods_permittivity(cli):
    sensor = ("--diameter", "19,08mm", "--width", "1cm", "--gap", "1 mm", "--length", "40mm")
    assert (
        round(cli("capacitance", "patch", *sensor, "--capacitance", "2.48pF", "--json").json["permittivity"], 3)
        == 3.847
    )
