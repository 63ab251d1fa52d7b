"""A sweep gives the library's own numbers, records failures, and resumes."""

import dataclasses
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import threadpoolctl
import xarray

import stripwave as sw
from stripwave.caveats import Caveat, Solved
from stripwave.files.case import Case
from stripwave.sweeps import jobs

GRID = {"layers.2.thickness": [0.5e-3, 1e-3, 2e-3], "frequency": [2e9, 8e9]}


class Stop(Exception):
    pass


@pytest.fixture(scope="module")
def case(paper):
    return Case(paper, np.array([8e9]), basis=(1, 0), tolerance=1e-5, distance="10 mm;50 mm")


@pytest.fixture(scope="module")
def whole(case):
    return sw.sweep(case, GRID, workers=1)


def interrupted(case, path, after):
    def stop(done, total):
        if done == after:
            raise Stop

    with pytest.raises(Stop):
        sw.sweep(case, GRID, path=path, workers=1, progress=stop)


def resumed(case, path, vary=GRID):
    """The result, and how many points were already done."""
    counts = []
    return sw.sweep(case, vary, path=path, workers=1, progress=lambda done, total: counts.append(done)), counts[0]


def test_each_point_is_the_single_calculation(whole, paper):
    line = dataclasses.replace(paper, layers=[paper.layers[0], sw.Layer(2e-3)])
    single = sw.gap_current(line, 2e9, 0.05, basis=(1, 0))
    assert whole["total"].shape == (3, 2) and whole.converged.all()
    assert whole["total"][2, 0] == pytest.approx(single.total, rel=1e-5)
    assert whole["radiated_fraction"][2, 0] == pytest.approx(single.radiated_fraction, rel=1e-4)
    assert whole["signal_power"] == pytest.approx(1 - whole["radiated_fraction"])
    assert np.isnan(whole["input_admittance"]).all()  # an ideal gap has none


def test_the_other_jobs(paper):
    modes = sw.sweep(paper, {"frequency": 8e9, "strips.1.width": [7e-3]}, job="modes")
    assert modes["signal_index"][0, 0] == pytest.approx(2.9310951287, rel=1e-7)
    assert modes["bound_modes"][0, 0] == 2
    traced = sw.sweep(paper, {"frequency": [1.5e9, 2e9], "alpha_max": [0.5]}, job="dispersion")
    assert traced["becomes_physical"] == pytest.approx([1.6530586e9], rel=1e-5)
    assert np.isnan(traced["background_appears"]).all()
    lines = sw.sweep(paper, {"frequency": [1e6, 2e6], "strips.1.width": [1e-3, 7e-3]}, job="line", workers=1)
    assert lines["C"][1] == pytest.approx(sw.line_parameters(paper, [1e6, 2e6]).C, rel=1e-12, abs=0)
    assert "frequency" in lines.plot().get_ylabel()


def test_fields_change_together(case):
    pair = sw.Line(case.line.layers, [sw.Strip(1e-3, on_layer=1), sw.Strip(1e-3, on_layer=1, center=2e-3)])
    vary = {"Strip.1.Centre": [2e-3], "strips.2.center": [4e-3], "observed": [1, 2]}
    result = sw.sweep(dataclasses.replace(case, line=pair, basis=(1, 1)), vary, workers=1)
    assert [axis.name for axis in result.axes] == ["strips.1.center", "strips.2.center", "source.observed"]
    crosstalk = sw.gap_current(pair, 8e9, 0.05, observed=2, basis=(1, 1), tolerance=1e-5)  # the same pair, 2 mm aside
    assert result["total"][0, 0, 1] == pytest.approx(crosstalk.total, rel=1e-4)


def test_a_failed_point_keeps_its_reason_and_the_rest_go_on(case, tmp_path):
    with pytest.warns(sw.ConvergenceWarning, match="1 of 3 points failed.*strips.1.width = -0.001"):
        result = sw.sweep(case, {"strips.1.width": [1e-3, -1e-3, 2e-3]}, workers=1, path=tmp_path / "s.h5")
    assert result.converged.tolist() == [True, False, True]
    assert "width must be above 0" in result["failure"][1]
    assert np.isnan(result["total"]).tolist() == [False, True, False]
    assert sw.load(tmp_path / "s.h5") == result
    with xarray.open_dataset(tmp_path / "s.h5", engine="h5netcdf") as data:
        assert data.failure.dims == ("strips.1.width",) and data["strips.1.width"].units == "m"
        assert data.failure.sel({"strips.1.width": -1e-3}).item() == result["failure"][1]


def test_threads_keep_their_own_warnings_and_one_blas_thread(case, monkeypatch):
    def run(case):
        threads = max(pool["num_threads"] for pool in threadpoolctl.threadpool_info())
        return Solved({"error": threads, "converged": True}, [Caveat(f"gap {case.gap:g}")])

    monkeypatch.setitem(jobs.JOBS, "current", jobs.JOBS["current"]._replace(run=run))
    with threadpoolctl.threadpool_limits(2), ThreadPoolExecutor(4) as pool:
        before = threadpoolctl.threadpool_info()
        with pytest.warns(sw.StripwaveWarning, match="12 of 12 points gave a warning"):
            result = sw.sweep(case, {"gap": range(12)}, executor=pool)
        assert threadpoolctl.threadpool_info() == before
    assert result["warning"].tolist() == [f"gap {gap}" for gap in range(12)]
    assert (result["error"] == 1).all()


@pytest.mark.parametrize("job", ["modes", "line"])
def test_threads_flag_every_point_and_leave_the_warning_filters_alone(job):
    copper = sw.Line([sw.Layer(1e-3, 10), sw.Layer(0.5e-3)], [sw.Strip(7e-3, on_layer=1, thickness=0.1e-3)])
    case, vary = Case(copper, np.array([8e9]), tolerance=1e-3), {"strips.1.width": np.linspace(4e-3, 7e-3, 4)}
    with ThreadPoolExecutor(4) as pool, pytest.warns(sw.StripwaveWarning, match="4 of 4 points gave a warning"):
        filters, seen = list(warnings.filters), []
        sw.sweep(case, vary, job=job, executor=pool, progress=lambda *_: seen.append(list(warnings.filters)))
    assert seen == [filters] * 5


def test_a_rerun_keeps_the_finished_points(case, whole, tmp_path):
    interrupted(case, tmp_path / "s.h5", after=2)
    (journal,) = tmp_path.iterdir()
    journal.write_bytes(journal.read_bytes()[:-9])  # as a kill in mid-write leaves it
    interrupted(case, tmp_path / "s.h5", after=4)
    assert resumed(case, tmp_path / "s.h5") == (whole, 4)
    assert resumed(case, tmp_path / "s.h5") == (whole, 6)
    assert [path.name for path in tmp_path.iterdir()] == ["s.h5"]


def test_a_changed_case_is_never_mixed_in(case, whole, tmp_path):
    path, other = tmp_path / "s.h5", dataclasses.replace(case, gap=1e-3)
    sw.save(whole, path)
    with pytest.warns(sw.StripwaveWarning, match="holds other results"):
        interrupted(other, path, after=3)
    assert sw.load(path) == whole
    with pytest.warns(sw.StripwaveWarning, match="holds other results"):
        result, kept = resumed(dataclasses.replace(case, gap=2e-3), path)
    assert kept == 0 and sw.load(path) == result
    with pytest.warns(sw.StripwaveWarning, match="holds other results"):
        assert resumed(other, path, GRID | {"frequency": [2e9]})[1] == 0


@pytest.mark.parametrize(
    ("vary", "options", "message"),
    [
        ({}, {}, "nothing to sweep"),
        ({"frequency": [1e9, 2e9]}, {"job": "line"}, "'line' takes all the frequencies"),
        ({"gap": [0]}, {"fixed": {"basis": (3, 3)}}, "give it in the case file"),
        ({"layers.1.permittivity": ["2"]}, {}, "real numbers$"),
        ([1, 2], {}, "vary must map"),
        ({"width": [1]}, {}, "strips.1.width"),
        ({"frequncy": [1]}, {}, "did you mean 'frequency'"),
        ({"layers.3.thickness": [1]}, {}, "from 1 to 2"),
        ({"layers.0.thickness": [1]}, {}, "from 1 to 2"),
        ({"layers.1.thikness": [1]}, {}, "did you mean 'thickness'"),
        ({"gap": [0], "source.gap": [1]}, {}, "twice"),
        ({"gap": [0, np.nan]}, {}, "finite"),
        ({"gap": []}, {}, "from 1 to"),
        ({"gap": [[0, 1]]}, {}, "flat list"),
        ({"fed": [1.5]}, {}, "whole numbers"),
        ({"gap": [0]}, {"job": "modes"}, "no effect"),
        ({"gap": [0]}, {"job": "fields"}, "job must be"),
        ({"gap": [0]}, {"workers": 0}, "workers"),
        ({"gap": [0]}, {"executor": 2}, "executor"),
        ({"gap": np.zeros(2000), "frequency": np.ones(2000)}, {}, "4,000,000 points, over the limit"),
    ],
)
def test_a_bad_sweep_is_refused_at_once(case, vary, options, message):
    with pytest.raises(sw.InputError, match=message):
        sw.sweep(case, vary, **options)


def test_a_line_needs_a_frequency(paper):
    with pytest.raises(sw.InputError, match="frequency"):
        sw.sweep(paper, {"gap": [0, 1e-3]})
