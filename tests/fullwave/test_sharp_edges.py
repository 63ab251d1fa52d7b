"""Ports with an edge or a face close by, which get shapes of their own."""

import numpy as np
import pytest
from pytest import approx
from scipy import special

import stripwave as sw
from stripwave.fullwave.galerkin.sharp import features_of
from stripwave.numerics.bessel import bessel_sums, hankel_sums
from tests.fullwave.support import MM, PAPER, closure, current, misfit, stack

FILM = stack((0.5, 4), (0.012, 30), (0.8, 1), width=2, on_layer=1)
LAYERS = [sw.Layer(0.4 * MM, 3), sw.Layer(0.06 * MM, 6), sw.Layer(0.5 * MM, 2)]
OVER_A_SLOT = sw.Line(LAYERS, [sw.Strip(MM, on_layer=2)], slots=[sw.Slot(MM, on_layer=1, center=0.3 * MM)])
CLOSE_PAIR = sw.Line(LAYERS[::2], [sw.Strip(MM, on_layer=1, center=side * 0.503 * MM) for side in (-1, 1)])


@pytest.mark.parametrize(("line", "plain"), [(FILM, 60), (OVER_A_SLOT, 45), (CLOSE_PAIR, 40)])
def test_they_give_the_current_of_a_long_plain_basis(line, plain):
    assert features_of(line)
    result, exact = current(line, 5e9, [0.1, 3]), current(line, 5e9, [0.1, 3], basis=(plain, plain), parts=False)
    assert misfit(result.total, exact.total) <= result.error + exact.error < 1e-8
    assert closure(result) < 1e-8


def test_a_smooth_line_has_none():
    assert features_of(PAPER) == ()


def test_a_film_too_thin_for_any_plain_basis_converges():
    line = stack((0.5, 4), (1e-3, 30), (0.8, 1), width=10, on_layer=1)
    result, tight = (current(line, 1e9, [0.1, 30], parts=False, tolerance=tolerance) for tolerance in (1e-8, 1e-10))
    assert misfit(result.total, tight.total) <= result.error < 1e-8


def test_sums_of_bessel_functions():
    series, orders = np.random.default_rng(0).normal(size=(301, 2)), np.arange(301)
    near, far = np.array([[0.3, 40, 333]]), np.array([[361.0, 5e4]])
    assert bessel_sums(near, series) == approx(special.jv(orders, near[..., None]) @ series, abs=1e-12)
    real, imaginary = hankel_sums(far, series)
    assert real + 1j * imaginary == approx(special.hankel1e(orders, far[..., None]) @ series, abs=1e-11)
