"""`stripwave line`."""

import sys

import pytest
import skrf

import stripwave as sw

QUICK = ("--validity", "skip")


def test_it_writes_a_table_a_result_a_figure_and_a_network(cli, tmp_path):
    outcome = cli("line", *QUICK, "--length", "2 inch", "--reference", "75", "--out", tmp_path)
    result = sw.load(tmp_path / "line.h5")
    assert outcome.status == 0 and f"{result.static_impedance[0]:.6g}" in outcome.out
    assert skrf.Network(tmp_path / "line.s2p") == result.to_network(0.0508, reference=75)
    assert (tmp_path / "line.png").exists()


@pytest.mark.parametrize(
    ("arguments", "field"),
    [(["--impedance"], "static_impedance"), (["covered-pair", "--differential-impedance"], "differential_impedance")],
)
def test_it_finds_a_width(cli, arguments, field):
    found = cli("line", *arguments, "70 ohm", *QUICK, "--json").json[field]
    assert found == pytest.approx([70] if field == "static_impedance" else 70, rel=1e-5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--length", "50"], "--length"),
        (["--length", "5mm", "--json"], "--out"),
        (["--reference", "75"], "needs --length"),
        (["--impedance", "fifty"], "--impedance"),
        (["--impedance", "50", "--differential-impedance", "90"], "not both"),
        (["--differential-impedance", "90"], "two"),
        (["--validity", "none"], "--validity"),
    ],
)
def test_bad_options_write_nothing(cli, tmp_path, arguments, message):
    outcome = cli("line", *arguments)
    assert outcome.status == 2 and message in outcome.err and not any(tmp_path.iterdir())


def test_a_missing_extra_is_named(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "skrf", None)
    outcome = cli("line", "--length", "5mm")
    assert outcome.status == 2 and "stripwave[touchstone]" in outcome.err


def test_it_gives_the_limits_and_the_leakage_and_warns(cli, tmp_path):
    outcome = cli("line", "air-gap-stripline", "--length", "1 cm", "--out", tmp_path)
    assert outcome.status == 0 and "past the quasi-static model" in outcome.err and "Leakage at" in outcome.out
    assert "The rest of the current passes 1 % at" in next(tmp_path.glob("*.s2p")).read_text()
