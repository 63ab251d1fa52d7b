"""The reference values, and one ordinary geometry for each model."""

import json
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def reference():
    tables = json.loads((Path(__file__).parents[1] / "data" / "capacitance.json").read_text())
    return {name: table["cases"] for name, table in tables.items() if isinstance(table, dict)}


@pytest.fixture
def usual():
    """The first case of each paper, by function name."""
    return {
        "strip_detector": {"width": 25e-6, "pitch": 50e-6, "thickness": 300e-6, "permittivity": 11.7},
        "wedge_strip_anode": {
            "period": 1.5e-3,
            "periods": 32,
            "diameter": 48e-3,
            "gap": 60e-6,
            "permittivity": 4.3,
            "first_strip": 20e-6,
            "strip_increment": 20e-6,
            "wedge_base": 0.69e-3,
        },
        "curved_patch": {"diameter": 19.08e-3, "width": 10e-3, "gap": 1e-3, "length": 40e-3, "permittivity": 3.77},
        "triplate_line": {
            "center_width": 2.0,
            "outer_width": 4.0,
            "center_thickness": 0.2,
            "outer_thickness": 0.1,
            "gap": 3.9,
            "permittivity": 78.4,
        },
    }
