"""`stripwave import`, on small boards that are written here."""

import io
import random
import re
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import stripwave as sw
from stripwave import examples
from stripwave.cli import main
from stripwave.files.case import build_case
from stripwave.files.kicad import header
from stripwave.files.kicad.case_text import imported
from stripwave.files.kicad.stackup import stackup_of
from stripwave.files.kicad.trace import Trace
from stripwave.files.text import parse_toml
from tests.mutation import mutated

# No two thicknesses or materials are alike, so a layer in the wrong place shows.
BOARD = """(kicad_pcb (version 20240108) (general (thickness 1.2))
  (layers (0 "F.Cu" signal) (1 "In1.Cu" power "GND") (2 "In2.Cu" signal) (31 "B.Cu" signal) (39 "F.Mask" user))
  (setup (stackup
    (layer "F.SilkS" (type "Top Silk Screen") (thickness 0.02))
    (layer "F.Mask" (thickness 0.04) (epsilon_r 3.8) (loss_tangent 0.03))
    (layer "F.Cu" (type "copper") (thickness 0.035))
    (layer "dielectric 1" (type "prepreg") (thickness 0.1 locked) (material "A") (epsilon_r 4.1) (loss_tangent 0.011))
    (layer "In1.Cu" (thickness 0.018))
    (layer "dielectric 2" (type "core") (thickness 0.7) (epsilon_r 4.2) (loss_tangent 0.012) (unknown (a b)))
    (layer "In2.Cu" (thickness 0.012))
    (layer "dielectric 3" (type "prepreg") (thickness 0.13) (epsilon_r 4.3) (loss_tangent 0.013)
      addsublayer (thickness 0.14) (epsilon_r 4.4) (loss_tangent 0.014))
    (layer "B.Cu" (thickness 0.07))
    (layer "B.Mask" (thickness 0.08) (epsilon_r 3.9) (loss_tangent 0.04))
    (copper_finish "ENIG")))
  (net 0 ""))
"""
KICAD_5 = """(kicad_pcb (version 20171130) (host pcbnew 5.1.9) (general (thickness 1.66))
  (layers (0 Top signal) (1 Earth power hide) (2 In2.Cu mixed) (31 Bottom signal) (38 B.Mask user) (39 F.Mask user))
  (setup (pad_to_mask_clearance 0)))
"""
# BOARD as KiCad 10 lays it out: other numbers for the layers, lists for flags, and nets by name with no table of them.
KICAD_10 = """(kicad_pcb
\t(version 20260206)
\t(generator "pcbnew")
\t(generator_version "10.0")
\t(general (thickness 1.2) (legacy_teardrops no))
\t(paper "A4")
\t(title_block (title "Filter (rev. 2") (comment 1 "#1 of 2"))
\t(layers
\t\t(0 "F.Cu" signal) (4 "In1.Cu" power "GND") (6 "In2.Cu" signal) (2 "B.Cu" signal)
\t\t(5 "F.SilkS" user "F.Silkscreen") (1 "F.Mask" user) (3 "B.Mask" user) (39 "User.1" front "Lid")
\t)
\t(setup
\t\t{stackup}
\t\t(tenting (front yes) (back yes))
\t\t(covering (front no) (back no))
\t\t(plugging (front no) (back no))
\t\t(capping no)
\t\t(filling no)
\t)
\t(segment (start 0 0) (end 9 0) (width 0.3) (layer "F.Cu") (net "/RF in"))
\t(embedded_fonts no)
)
""".format(stackup=BOARD[BOARD.index("(stackup") : BOARD.index('"ENIG"')] + '"ENIG") (dielectric_constraints no))')


@pytest.fixture
def run(cli):
    """`run(options, board)` imports a board, and gives the outcome."""

    def run(options="--layer F.Cu", board=BOARD, encoding="utf-8"):
        Path("b.kicad_pcb").write_bytes(board if isinstance(board, bytes) else board.encode(encoding))
        return cli("import", "b.kicad_pcb", "--width", "0.2mm", *options.split())

    return run


def line_of(outcome):
    assert outcome.status == 0, outcome.err
    return build_case(parse_toml(outcome.out), "the output").line


def stack(line):
    return [(round(layer.thickness * 1e3, 9), layer.permittivity) for layer in line.layers]


def comments(outcome):
    return " ".join(" ".join(re.findall(r"^#(.*)", outcome.out, re.MULTILINE)).split())


def changed(old, new, board=BOARD):
    assert old in board
    return board.replace(old, new)


@pytest.mark.parametrize(
    ("options", "layers", "on_layer", "top", "copper", "foil"),
    [
        ("F.Cu", [(0.1, 4.1), (0.04, 3.8)], 1, "open", 35, 18),
        ("B.Cu", [(0.13, 4.3), (0.14, 4.4), (0.08, 3.9)], 2, "open", 70, 12),
        ("gnd", [(0.7, 4.2), (0.018, 4.1), (0.1, 4.1)], 1, "ground", 18, 35),
        ("In2.Cu", [(0.14, 4.4), (0.13, 4.3), (0.012, 4.3), (0.7, 4.2)], 2, "ground", 12, 70),
        ("F.Cu --reference In2.Cu", [(0.7, 4.2), (0.018, 4.1), (0.1, 4.1), (0.04, 3.8)], 3, "open", 35, 12),
        (
            "In2.Cu --reference GND",
            [(0.7, 4.2), (0.012, 4.3), (0.13, 4.3), (0.14, 4.4), (0.08, 3.9)],
            1,
            "open",
            12,
            18,
        ),
        (
            "In2.Cu --reference F.Cu --reference B.Cu",
            [(0.14, 4.4), (0.13, 4.3), (0.012, 4.3), (0.7, 4.2), (0.018, 4.1), (0.1, 4.1)],
            *(2, "ground", 12, 70),
        ),
    ],
)
def test_the_cross_section(run, options, layers, on_layer, top, copper, foil):
    outcome = run(f"--layer {options}")
    line = line_of(outcome)
    assert (stack(line), line.top, line.ground_conductivity, outcome.err) == (layers, top, 5.8e7, "")
    assert line.ground_thickness == pytest.approx(foil * 1e-6)
    assert line.strips == (sw.Strip(2e-4, on_layer=on_layer, thickness=float(f"{copper}e-6"), conductivity=5.8e7),)
    assert line.layers[0].loss_tangent == pytest.approx(layers[0][1] / 100 - 0.03)


def test_a_pair_between_pours(run):
    strips = line_of(run("--layer F.Cu --spacing 0.15mm --clearance 10mil")).strips
    assert [strip.grounded for strip in strips] == [False, False, True, True]
    edges = sorted(1e3 * (strip.center + side * strip.width / 2) for strip in strips for side in (-1, 1))
    assert edges[1:-1] == pytest.approx([-0.529, -0.275, -0.075, 0.075, 0.275, 0.529])


def test_the_comments_name_what_is_assumed(run):
    said = comments(run("--layer In2.Cu --reference GND --clearance 1mm"))
    for words in ('"In1.Cu, GND" is a solid ground', "turned over", 'no copper near the trace on "B.Cu"', "smooth"):
        assert words in said
    assert 'resin in In2.Cu has the material of "dielectric 3 (1 of 2)"' in said and "pours are 22 mm wide" in said


@pytest.mark.parametrize("layer", ["F.Cu", "GND", "In2.Cu", "B.Cu"])
def test_a_board_of_kicad_10_gives_the_same_case(run, layer):
    outcome = run(f"--layer {layer}", KICAD_10)
    assert outcome.status == 0 and outcome == run(f"--layer {layer}")


def test_a_board_of_kicad_10_with_no_stack_up_has_its_copper_in_order(run):
    board = re.sub(
        r"\(stackup.*constraints no\)\)", "", changed("(thickness 1.2)", "(thickness 1.66)", KICAD_10), flags=re.S
    )
    outcome = run("--layer In2.Cu", board)
    assert stack(line_of(outcome)) == [(0.5, 4.5), (0.035, 4.5), (0.5, 4.5)]
    assert '"B.Cu" and "In1.Cu, GND" are solid ground planes' in comments(outcome)


def test_a_silk_screen_is_no_dielectric_under_either_name(run):
    assert run(board=changed("F.SilkS", "F.Silkscreen")) == run()


def test_a_board_with_no_stack_up_and_renamed_copper(run):
    outcome = run("--layer Earth", KICAD_5)
    assert stack(line_of(outcome)) == [(0.5, 4.5), (0.035, 4.5), (0.5, 4.5)]
    assert "no stack-up" in outcome.err and "default material" in outcome.err
    assert run("--layer In1.Cu", KICAD_5) == outcome
    assert run("--layer In1.Cu", changed("20171130", "20200921", KICAD_5)) == outcome  # between KiCad 5 and 6
    assert stack(line_of(run("--layer Bottom", KICAD_5))) == [(0.5, 4.5), (0.01, 3.3)]


@pytest.mark.parametrize(
    ("old", "new", "layers", "warning"),
    [
        ("(epsilon_r 4.3) (loss_tangent 0.013)", "(epsilon_r 4.5) (loss_tangent 0.02)", [4.5, 4.4, 3.9], "default mat"),
        ("(epsilon_r 4.3) (loss_tangent 0.013)", "", [4.5, 4.4, 3.9], "KiCad's default permittivity = 4.5"),
        ("(epsilon_r 4.4) (loss_tangent 0.014)", "", [4.3, 4.3, 3.9], "the first sublayer's permittivity = 4.3"),
        ("(epsilon_r 4.4)", "(epsilon_r 1)", [4.3, 1, 3.9], "that of air"),
        ("(thickness 0.14)", "(thickness 0)", [4.3, 3.9], "left out"),
        ("(thickness 0.08) (epsilon_r 3.9)", "", [4.3, 4.4, 3.3], "permittivity = 3.3 and thickness = 0.01 mm"),
        ("(thickness 0.08)", "(thickness 0.015)", [4.3, 4.4, 3.9], "leaves the trace bare"),
        ("(thickness 0.07)", "", [4.3, 4.4, 3.9], "default of 35 um"),
    ],
)
def test_a_doubtful_value_is_warned_of_and_noted(run, old, new, layers, warning):
    outcome = run("--layer B.Cu", changed(old, new))
    assert [layer.permittivity for layer in line_of(outcome).layers] == layers
    assert warning in outcome.err and warning in comments(outcome)
    assert run("--layer F.Cu", changed(old, new)).err == ""  # that layer plays no part there


@pytest.mark.parametrize(("model", "measured_at"), [("djordjevic_sarkar", 1e10), ("constant", None)])
def test_a_causal_material(run, model, measured_at):
    board = changed('(material "A")', f"(spec_frequency 10000000000) (dielectric_model {model})")
    assert [layer.measured_at for layer in line_of(run(board=board)).layers] == [measured_at, None]


@pytest.mark.parametrize(("encoding", "end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")])
def test_however_the_file_was_saved(run, encoding, end):
    board = changed('"A"', '"35 µm é"')
    assert run(board=("# a note (\n" + board).replace("\n", end), encoding=encoding) == run(board=board)


def test_only_the_header_is_read(run):
    assert run(board=BOARD[:-2] + "(" * 3 * header.HEADER_BYTES) == run()


@pytest.mark.parametrize("encoding", ["utf-8", "ascii"])
def test_a_name_stays_text(tmp_path, monkeypatch, encoding):
    name = 'a"\n[[strips]]\\ “$x$” \x1b[2J (\u2028\U0001f600\x7f'
    written = '"' + name.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'
    board = BOARD.replace('"A"', written).replace('"GND"', written).replace('"dielectric 1"', written)
    (tmp_path / "b").write_text(board, encoding="utf-8")
    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), encoding))
    assert main(["import", str(tmp_path / "b"), "--layer", name, "--width", "0.2mm"]) == 0
    stream.seek(0)
    case = build_case(parse_toml(text := stream.read()), "the output")
    assert len(case.line.strips) == 1 and case.line.layers[-1].name == f"{name}, {name}" and name in case.title
    assert text.replace("\n", "").isprintable()


@pytest.mark.parametrize(
    ("options", "board", "message"),
    [
        ("F.Mask", BOARD, 'it has F.Cu, In1.Cu or "GND", In2.Cu, B.Cu'),
        ("B.Cu", changed('"GND"', '"B.Cu"'), "fits both"),
        ("F.Cu --reference F.Cu", BOARD, "own layer"),
        ("F.Cu --reference GND --reference B.Cu", BOARD, "one side"),
        ("GND --reference F.Cu --reference B.Cu --reference In2.Cu", BOARD, "3 times"),
        ("F.Cu --spacing 0", BOARD, "--spacing must be"),
        ("F.Cu --clearance 0.2", BOARD, "--clearance = 0.2 needs a unit"),
        ("F.Cu", changed("(thickness 0.1 locked)", ""), "no thickness for the dielectric between In1.Cu and F.Cu"),
        ("F.Cu", changed("4.1", "nan"), 'the epsilon_r of "dielectric 1" must be a number'),
        ("F.Cu", changed("4.1", "0.5"), "permittivity"),
        ("F.Cu", changed('(layer "In2.Cu" (thickness 0.012))', ""), "the board has [F.Cu, In1.Cu, In2.Cu, B.Cu]"),
        ("F.Cu", changed("(thickness 1.66)", "", KICAD_5), "no (general (thickness"),
        ("F.Cu", "", "empty"),
        ("F.Cu", "(kicad_sch (version 20231120))", "schematic"),
        ("F.Cu", '{"board": {}}', "project file"),
        ("F.Cu", b"PK\3\4", "zip"),
        ("F.Cu", "(" * 100_000, "no KiCad board"),
        ("F.Cu", "(kicad_pcb " + "(a " * 100_000, "nested"),
        ("F.Cu", BOARD[:600], "cut short"),
        ("F.Cu", '(kicad_pcb (a "' + "b" * header.HEADER_BYTES, "first 1,000,000 bytes"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals(run, options, board, message):
    outcome = run(f"--layer {options}", board)
    assert (outcome.status, outcome.out) == (2, "") and message in outcome.err


def test_json_and_out(run):
    plain, both = run(), run("--layer F.Cu --json --out here")
    assert both.json["text"] == plain.out == Path("here/b-import.toml").read_text(encoding="utf-8")
    assert both.json["line"]["strips"][0]["width"] == 2e-4 and both.json["assumptions"] and not both.json["doubts"]


def test_the_built_in_board(cli, run):
    direct = cli("import", examples.BOARD, "--layer", "In2.Cu", "--width", "0.2mm")
    assert line_of(direct) == line_of(run("--layer In2.Cu", cli("example", examples.BOARD).out))


def test_a_mutated_board_gives_a_case_or_a_clear_error():
    """The case may in turn be refused, but never for its syntax."""
    cases = 0
    for seed in range(1500):
        rng = random.Random(seed)
        text = mutated(rng.choice([BOARD, BOARD, KICAD_5]), rng, ["addsublayer", '"In1.Cu"', '"B.Mask"', "(layer x)"])
        layer, *references = rng.sample(["F.Cu", "In1.Cu", "In2.Cu", "B.Cu"], rng.choice([1, 1, 2, 3]))
        trace = Trace(layer, 0.2, rng.choice([None, 0.1]), rng.choice([None, 0.3]), references)
        try:
            case_file = imported(stackup_of(header.parse_header(text)), trace, "b").text
        except sw.InputError as error:
            assert len(str(error)) < 1000 and str(error).isprintable(), seed
            continue
        tables = parse_toml(case_file)
        try:
            cases += bool(build_case(tables, "b"))
        except sw.InputError as error:
            assert "unknown" not in str(error), seed
    assert 300 < cases < 1200


def test_the_figures_of_the_designers_walk_through(cli):
    case = cli("import", examples.BOARD, "--layer", "F.Cu", "--width", "0.18mm", "--spacing", "0.15mm")
    pair, page = line_of(case), (Path(__file__).parents[2] / "docs" / "designer.md").read_text(encoding="utf-8")
    rough = replace(pair, strips=[replace(strip, roughness=1e-6) for strip in pair.strips], ground_roughness=1e-6)
    smooth, rough = (sw.line_parameters(line, 5e9, validity="skip") for line in (pair, rough))
    odd, decibels = smooth.mode_names.index("odd"), 8.686
    assert f"gives {sw.width_for_impedance(pair, 100, differential=True) * 1e3:.3f} mm" in page
    assert f"now {smooth.differential_impedance:.1f} Ω" in page
    assert f"gives {smooth.attenuation[0, odd] * decibels:.1f} dB/m" in page
    assert f"it {rough.attenuation[0, odd] * decibels / 10:.1f} dB" in page
