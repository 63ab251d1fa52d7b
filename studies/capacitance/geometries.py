"""Which size is which? Drawings of the four geometries, labelled with the functions' arguments."""

from pathlib import Path

import numpy as np
from matplotlib.patches import Circle, Rectangle

from studies.common import panels, save_figure, style

METAL, DIELECTRIC = style.RED, "#D6EAF6"


def run(out: Path, small: bool = False) -> dict[str, float]:
    """Draw them on one sheet."""
    drawings = (strip_detector, wedge_strip_anode, curved_patch, triplate_line)
    axes = panels(2, 2, size=(10, 7))
    for ax, draw in zip(axes, drawings, strict=True):
        draw(ax)
        ax.set(title=draw.__name__, xlim=(-6, 6), ylim=(-4, 4), aspect="equal")
        ax.set_axis_off()
    save_figure(axes, out / "capacitance_geometries.png")
    return {"drawings": len(axes)}


def strip_detector(ax):
    _box(ax, -5.5, -2, 9, 3, DIELECTRIC)
    _box(ax, -5.5, -2.12, 9, 0.12, style.BLACK)
    for middle in (-4, -1, 2):
        _box(ax, middle - 0.8, 1, 1.6, 0.1)
    _size(ax, -4.8 + 1.5j, -3.2 + 1.5j, "width", 0.35j)
    _size(ax, -1 + 1.5j, 2 + 1.5j, "pitch", 0.35j)
    _size(ax, 3.8 - 2j, 3.8 + 1j, "thickness", 1)
    _label(ax, -1 - 0.5j, "permittivity")
    _label(ax, -1 - 2.5j, "back plane")


def wedge_strip_anode(ax):
    period, gap, base = 3.0, 0.14, 1.2
    _box(ax, -4.5, -2.5, 3 * period, 5, style.ORANGE)
    for number, left in enumerate(period * np.arange(3) - 4.5):
        strip, wedge = left + 0.75, left + 2.2
        for margin, strip_color, wedge_color in ((gap, "white", "white"), (0, style.SKY, METAL)):
            _box(ax, strip - 0.15 * (number + 1) - margin, -2.5, 0.3 * (number + 1) + 2 * margin, 5, strip_color)
            half = np.array([0, base / 2]) + margin
            ax.fill_betweenx([-2.5, 2.5], wedge - half, wedge + half, color=wedge_color, lw=0)
    for x, name in ((-0.75, "S"), (-0.08, "Z"), (0.7, "W")):
        _label(ax, x + 0j, name)
    _size(ax, -0.75 + 2.8j, 2.25 + 2.8j, "period", 0.35j)
    _size(ax, -2.9 + 2.8j, -1.7 + 2.8j, "wedge_base", 0.35j)
    _size(ax, 4.8 - 2.5j, 4.8 + 2.5j, "diameter\n(along y)", 1)
    for x, text_x, text in (
        (-3.75, -3.9, "first_strip"),
        (-0.75, -0.75, "first_strip +\nstrip_increment"),
        (2.77, 2.77, "gap"),
    ):
        ax.annotate(text, (x, -2.4), (text_x, -3), ha="center", va="top", arrowprops={"arrowstyle": "->"})


def curved_patch(ax):
    ax.add_patch(Circle((0, 0), 2.8, color=DIELECTRIC))
    arc = np.exp(1j * np.linspace(0.2, 1.5, 50))
    for points, volts in ((2.8 * arc, "+1 V"), (2.8 * arc.conj(), "−1 V")):
        ax.plot(points.real, points.imag, color=METAL, lw=3, solid_capstyle="butt")
        _label(ax, 0.78 * points[25], volts)
    _size(ax, 3.1 * arc[0].conj(), 3.1 * arc[0], "gap", 0.5)
    _size(ax, 3.1 * arc[0], 3.1 * arc[-1], "width", 0.9 + 0.7j, bend=0.34)
    _size(ax, -2.8, 2.8, "diameter", 0.3j)
    _label(ax, -1 - 1j, "permittivity")
    _label(ax, -3.6 + 3j, "outside_permittivity")
    _label(ax, -3.5j, "length is along the rod; x points right")


def triplate_line(ax):
    _box(ax, -0.45, -1.7, 0.9, 3.4)
    for left in (-3.6, 3):
        _box(ax, left, -2.8, 0.6, 5.6, style.GREY)
    _size(ax, 0.45, 3, "gap", 0.3j)
    _size(ax, -0.75 - 1.7j, -0.75 + 1.7j, "center_\nwidth", -0.9)
    _size(ax, 3.9 - 2.8j, 3.9 + 2.8j, "outer_\nwidth", 0.8)
    _size(ax, -0.45 + 2j, 0.45 + 2j, "center_thickness", 0.4j)
    _size(ax, -3.6 + 3.05j, -3 + 3.05j, "outer_thickness", 0.4j)
    _label(ax, -3.5j, "x points right and y up, from the middle")


def _box(ax, x, y, width, height, color=METAL):
    ax.add_patch(Rectangle((x, y), width, height, color=color, lw=0))


def _label(ax, at: complex, text: str):
    ax.text(at.real, at.imag, text, ha="center", va="center")


def _size(ax, start: complex, end: complex, text: str, offset: complex, bend: float = 0):
    arrow = {"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0, "connectionstyle": f"arc3,rad={bend}"}
    ax.annotate("", (end.real, end.imag), (start.real, start.imag), arrowprops=arrow)
    _label(ax, (start + end) / 2 + offset, text)
