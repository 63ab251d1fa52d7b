"""The modes of the stack without its strips: the poles of the Green's function, with their residues."""

import functools
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from stripwave.errors import ConvergenceError
from stripwave.fullwave.layered import green
from stripwave.fullwave.layered.clusters import clusters_among
from stripwave.fullwave.layered.cutoff import Cutoff, Terms, reconciled
from stripwave.fullwave.layered.eigenvalues import estimates
from stripwave.fullwave.layered.stack import Side, Stack
from stripwave.fullwave.layered.unfolding import Unfolding
from stripwave.numerics.arrays import Array, Flags

UNCOUPLED = 1e-17  # a residue this small, on the stack's own scale, is rounding: the mode has no field at the strips
COINCIDENT = 2e-14  # relative distance at which two poles are one, as TMn and TEn are in a single dielectric
OVER = np.exp(1j * np.pi / 3)  # the middle of the half-plane of decay rates met above a half-space's branch point
SHIELDED = 1e100 + 0j  # the decay rate of a mode that a slotted plane keeps from a half-space: it is on every sheet
# Where the decay rates of two half-spaces are opposite to within this share, the stack hardly reflects, and its poles
# are ill-conditioned. The admittance is then as small, and the two residual waves share it with opposite signs.
FAINT = 1e-3
_STENCIL = np.append(0, np.exp(2j * np.pi * np.arange(6) / 6))  # a circle gives a slope to 1e-13
_NEWTON_STEPS = 12


@dataclass(frozen=True, eq=False)
class Background:
    """The coupled poles within reach, by falling Re kb. Arrays run over the poles."""

    stack: Stack
    names: Array  # "TM0", "TE1", …; "" for an improper pole with no residual wave of its own
    tm: Flags
    tau: Array  # kb² − 1
    decays: Array  # (poles, `stack.spaces`): the decay rate in each half-space
    shape: Array  # (poles, planes): the residue of X in kt² between two planes is the product of their entries
    cutoff: Cutoff | None  # a pair of modes that is near its cutoff

    @functools.cached_property
    def index(self) -> Array:
        """kb/k0, on the side whose branch cut hangs downward."""
        return _index(self.tau)

    def rounding(self, tau: Array | complex) -> Array:
        """How far rounding may move a root at `tau`. It grows where kz and a background mode's kb both vanish."""
        usual = 2e-13 * (1 + np.abs(tau))
        return usual if self.cutoff is None else usual + 2e-16 * np.abs(1 + tau) / self.cutoff.separation(1 + tau)

    def terms(self, tau: Array, lateral: Array) -> Terms:
        """The poles as the kx integrals take them, at each τ with its `lateral`."""
        terms = Terms(self.tm, 1 + self.tau[None], lateral, (self.shape / self.index[:, None])[None], 1)
        return terms if self.cutoff is None else self.cutoff.spread(terms, 1 + tau)

    @functools.cached_property
    def decay(self) -> Array:
        """Each pole's decay rate in the densest half-space that its field reaches."""
        return functools.reduce(
            lambda first, other: np.where(first == SHIELDED, other, first),
            self.decays.T,
            np.full(len(self.tau), SHIELDED),
        )

    @functools.cached_property
    def present(self) -> Flags:
        """(levels, poles): those met by a kx path that passes above that many of the half-spaces' branch points."""
        passed = np.arange(len(self.stack.spaces) + 1)[:, None, None] > np.arange(len(self.stack.spaces))
        return np.asarray(np.where(passed, _leaking(self.decays), self.decays.real > 0).all(axis=2))

    def beside_upper_path(self, over: Array) -> Flags:
        """(points, poles): those on the sheet of a path above the real axis, for points at the levels `over`."""
        below = over[:, None, None] <= np.arange(len(self.stack.spaces))
        return np.asarray((_leaking(self.decays) | ((self.decays.real > 0) & below)).all(axis=2))

    @property
    def proper(self) -> Flags:
        """Poles whose field decays into every half-space."""
        return self.present[0]

    @functools.cached_property
    def swept(self) -> Flags:
        """Poles that are branch points of the sheet that the pushed path sweeps."""
        return self.present[level_of(self.stack, 0, self.tau, self.index), np.arange(len(self.tau))]

    @functools.cached_property
    def propagating(self) -> Flags:
        """Those of `swept` that have a residual wave of their own."""
        return self.swept & (self.names != "") & (self.tau.real > -1)

    def scale_at(self, tau: complex) -> float:
        """The least distance in τ over which anything changes, beside a half-space's branch point at `tau`."""
        others = np.abs(np.append(self.tau, self.stack.spaces) - tau)
        contrast = 1 if self.stack.pinned is not None else self.stack.contrast(tau)
        return float(others[others > 0].min(initial=min(1, contrast)))


class _Poles(NamedTuple):
    """The arrays of `Background`, for some of its poles."""

    names: Array
    tm: Flags
    tau: Array
    decays: Array
    shape: Array


def level_of(stack: Stack, anchor: Array | complex, offset: Array, kz: Array) -> Array:
    """How many half-spaces have k > Re `kz`, for kz² − 1 = `anchor` + `offset`: the level of the swept sheet there."""
    level = np.zeros(len(kz), int)
    for tau, index in zip(stack.spaces, stack.space_indices, strict=True):
        level += (((anchor - tau) + offset) / (kz + index)).real < 0
    return level


def find_background(stack: Stack, reach: float, *, every_tm: bool = False) -> Background:
    """Every pole with |kt| up to `reach` that the ports can excite, or with `every_tm` also those that a probe can."""
    reach, found, cutoff = max(reach, 1.5 * np.sqrt(stack.densest)), list[_Poles](), None
    for side in stack.sides:
        own = _joined([_poles(stack, side, kind, reach, every_tm and kind == "TM") for kind in ("TM", "TE")])
        tau, shape, pair = reconciled(side.stack, own.tm, _snapped(own, np.zeros(0)), own.shape)
        planes = side.first_plane, len(stack.planes) - side.first_plane - len(side.stack.planes)
        if pair and not cutoff:
            cutoff = pair.among(planes, sum(len(each.tau) for each in found))
        found.append(own._replace(tau=tau, shape=np.pad(shape, ((0, 0), planes)) if any(planes) else shape))
    poles = found[0] if len(found) == 1 else _joined(found)
    tau = poles.tau
    if stack.slot_plane is not None:  # a closed side's TM0 may be that of the other, or sit on a branch point
        tau = _snapped(poles, np.array([*stack.spaces, *[stack.pinned] * (stack.pinned is not None)], complex))
    order = np.lexsort((-tau.real, -(tau / (_index(tau) + 1)).real.round(30)))
    if cutoff:
        cutoff = replace(cutoff, places=np.argsort(order)[cutoff.places].tolist())
    names, tm, _, decays, shape = (column[order] for column in poles)
    return Background(stack, names, tm, tau[order], decays, shape, cutoff)


def _joined(parts: list[_Poles]) -> _Poles:
    return _Poles(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def _snapped(poles: _Poles, exact: Array) -> Array:
    """τ of the `poles`, with those that differ by rounding made equal, to each other or to a value of `exact`."""
    if not len(poles.tau):
        return poles.tau
    known, closed = np.append(exact, poles.tau), (poles.decays == SHIELDED).all(axis=1)
    rounding = COINCIDENT * (np.abs(poles.tau) + closed)  # a surface wave keeps its digits beside k0
    return known[(np.abs(poles.tau[:, None] - known) <= rounding[:, None]).argmax(axis=1)]


def _index(tau: Array) -> Array:
    root = np.sqrt(1 + tau)
    return np.where((tau.real < -1) & (root.imag > 0), -root, root)


def _leaking(decay: Array) -> Flags:
    return (decay / OVER).real > 0


def _is_met(unfolding: Unfolding, roots: Array, margin: float) -> Flags:
    """Which `roots` lie on a sheet that some kx path runs on, or within `margin` of one in each decay rate."""
    met = np.ones(len(roots), bool)
    for decay in unfolding.decays(roots).values():
        met &= np.maximum(decay.real, (decay / OVER).real) > -margin
    return met


def _poles(whole: Stack, side: Side, kind: str, reach: float, uncoupled: bool) -> _Poles:
    stack, unfolding = side.stack, Unfolding(side.stack.spaces)
    roots, shape = np.zeros(0, complex), np.zeros((0, len(stack.planes)), complex)
    if len(stack.thickness) and not (stack.open and stack.uniform is not None):
        start = estimates(stack, kind, reach)
        start = start[start != 0] if len(stack.spaces) == 2 else start
        rough = np.abs(unfolding.tau(start)) < 1.1 * reach**2 + 1e-9 / stack.height**2
        # The margin keeps a surface wave that rounding puts just past its cutoff.
        roots, shape = _resolved(stack, kind, start, rough & _is_met(unfolding, start, 1e-4 / stack.height))
    tau, own = unfolding.tau(roots), unfolding.decays(roots)
    decays = np.array([own.get(space, np.full(len(tau), SHIELDED)) for space in whole.spaces], complex)
    decays = decays.reshape(len(whole.spaces), len(tau)).T
    scale = np.minimum(stack.height, 1) * (1 + np.abs(tau)) * np.abs(decays).min(axis=1, initial=1) ** 2
    keep = (uncoupled | (np.abs(shape).max(axis=1, initial=0) ** 2 > UNCOUPLED * scale)) & _is_met(unfolding, roots, 0)
    names = _names(whole, side, kind, tau, decays)
    return _Poles(names[keep], np.full(keep.sum(), kind == "TM"), tau[keep], decays[keep], shape[keep])


def _names(whole: Stack, side: Side, kind: str, tau: Array, decays: Array) -> Array:
    """The guided modes by falling kb, then the leaky ones that travel. On a conventional line those are near field."""
    guided, leaky = (decays.real > 0).all(axis=1), np.zeros(len(tau), bool)
    if not whole.conventional:
        passed = level_of(whole, 0, tau, _index(tau))[:, None] > np.arange(len(whole.spaces))
        leaky = np.where(passed, _leaking(decays), decays.real > 0).all(axis=1) & ~guided & (tau.real > -1)
    has_plane = side.stack.bottom.permittivity is None or side.stack.top.permittivity is None
    numbers = np.argsort(np.lexsort((-tau.real, ~leaky, ~guided))) + (kind == "TE" and has_plane)
    names = [f"{'leaky ' * bool(leaks)}{kind}{n}{side.suffix}" for n, leaks in zip(numbers, leaky, strict=True)]
    return np.where(guided | leaky, np.array(names, dtype="U20"), "")


def _resolved(stack: Stack, kind: str, start: Array, wanted: Flags) -> tuple[Array, Array]:
    """The roots near the `wanted` estimates in `start`, and the factors of their residues."""
    unfolding = Unfolding(stack.spaces)
    _, height, spacing = _scales(stack, start)
    # An open stack's `spacing` is the least.
    usual = np.full(len(start), unfolding.shrinkage(start) / height) if stack.open else spacing
    lone, found = wanted.copy(), []
    for members, roots, shape in clusters_among(stack, kind, start, usual, wanted & _is_met(unfolding, start, 0)):
        lone[members] = False
        found.append((roots, shape * np.sqrt(unfolding.slope(roots))[:, None]))
    all_roots, shapes = zip(_polished(stack, kind, start[lone]), *found, strict=True)
    return np.concatenate(all_roots), np.concatenate(shapes)


def _scales(stack: Stack, roots: Array) -> tuple[Array, float, Array]:
    """The wavenumber across the stack at each root, the stack's height, and the usual distance between modes there."""
    unfolding = Unfolding(stack.spaces)
    size = unfolding.wavenumber(roots) + np.sqrt(stack.densest)
    height = stack.height * np.sqrt(max(1, stack.anisotropy.max()))
    if not stack.open:
        return size, height, (1 / height + size) / height
    spacing = unfolding.shrinkage(roots) / (height * (1 + height * size))
    return size, height, np.minimum(spacing, np.abs(roots)) if len(stack.spaces) == 2 else spacing  # v = 0 is singular


def _polished(stack: Stack, kind: str, start: Array) -> tuple[Array, Array]:
    """Newton's method on the Wronskian of the two solutions. Returns the roots and the factors of their residues."""
    roots, unfolding = start, Unfolding(stack.spaces)
    if not len(roots):
        return roots, np.zeros((0, len(stack.planes)), complex)
    size, height, spacing = _scales(stack, roots)
    for _ in range(_NEWTON_STEPS):
        wronskian, below, above = _shoot(stack, kind, roots[:, None] + 0.005 * spacing[:, None] * _STENCIL)
        slope = (wronskian[:, 1:] / _STENCIL[1:]).mean(axis=1) / (0.005 * spacing)
        step = wronskian[:, 0] / slope
        roots = roots - step
        settled = np.abs(step) <= 1e-13 * np.abs(roots) + 2e-15 * size ** (1 if stack.open else 2) * min(1, height)
        if settled.all():
            break
    # An open stack's element also has eigenvalues that belong to no pole, far out on the improper side.
    moved = np.abs(roots - start) / (spacing + unfolding.shrinkage(start) / height)
    settled = (np.abs(step) < 1e-9 * (np.abs(roots) + size)) & (moved < 0.05)
    far_out = np.any([decay.real < -1 / height for decay in unfolding.decays(start).values()], axis=0)
    faint = np.fmin(unfolding.shrinkage(start), unfolding.shrinkage(roots)) < FAINT
    if (~settled & ~far_out & ~faint).any():
        raise ConvergenceError(f"a {kind} mode of the stack could not be resolved; try fewer or thinner layers")
    if stack.lossless:
        roots = np.where(np.abs(roots.imag) <= 1e-9 * np.abs(roots) + 1e-12 * (not stack.open), roots.real, roots)
    below, above = below[:, :, 0].T, above[:, :, 0].T
    plane, each = np.arange(len(stack.planes)), np.arange(len(roots))
    strongest = np.abs(below * above).argmax(axis=1)[:, None]
    row = np.take_along_axis(below, np.minimum(plane, strongest), 1)
    row = row * np.take_along_axis(above, np.maximum(plane, strongest), 1)
    row *= (unfolding.slope(roots) / slope)[:, None]
    return roots[settled], (row / np.sqrt(row[each, strongest[:, 0]] + 1e-300)[:, None])[settled]


def _shoot(stack: Stack, kind: str, points: Array) -> tuple[Array, Array, Array]:
    """The Wronskian, which has no poles, and what each plane observes of the two solutions."""
    unfolding = Unfolding(stack.spaces)
    line = green.sections(stack, unfolding.tau(points))[kind]
    lower, upper, wronskians = green.solutions(stack, line, unfolding.decays(points), kind)
    growth = np.cumprod([np.ones(points.shape), *(np.cosh(section.phase) for section in line)], axis=0)
    under = growth[list(stack.planes)]
    below, above = (np.array([np.broadcast_to(value, points.shape) for value in side]) for side in (lower, upper))
    return wronskians[0] * growth[-1], below * under, above * (growth[-1] / under)
