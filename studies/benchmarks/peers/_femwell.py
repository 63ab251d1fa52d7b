"""One mode of a covered strip by second-order finite elements. Lengths are in millimetres.

In the peer's favour: half the cross-section, a mesh graded towards the strip's edge, and one eigenvalue from a close
guess. The origin is the edge, where the smallest elements need the most digits.
"""

import json
import sys
import time
from itertools import pairwise, product
from pathlib import Path
from types import SimpleNamespace

import gmsh
import numpy as np
import skfem
from femwell.maxwell.waveguide import compute_modes
from scipy.sparse.linalg import LinearOperator, eigs, splu
from skfem.helpers import curl, grad

QUADRATURE_ORDER = 4  # exact for products of second-order functions
ON_A_LINE = 1e-10  # mm; far below the smallest element
GMSH_OPTIONS = {
    "General.Terminal": 0,
    "General.NumThreads": 1,
    "Geometry.Tolerance": 1e-13,  # this and the next would otherwise blur the elements at the edge
    "Mesh.RandomFactor": 1e-12,
    "Mesh.LcIntegrationPrecision": 1e-4,  # of the spacing of nodes on a line; the default is needlessly strict
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MeshSizeFromPoints": 0,
}


def graded_mesh(job: SimpleNamespace) -> skfem.MeshTri:
    """Triangles that conform to the strip, the interface and the absorber, with the boundary "metal" marked."""
    xs = [x - job.width / 2 for x in (0, job.width / 2, *job.walls)]
    ys = [-job.substrate, 0, job.air]
    gmsh.initialize()
    for option, value in GMSH_OPTIONS.items():
        gmsh.option.setNumber(option, value)
    geometry, field = gmsh.model.geo, gmsh.model.mesh.field
    points = {(x, y): geometry.addPoint(x, y, 0) for x, y in product(xs, ys)}
    sides: dict[tuple[int, int], int] = {}
    for (left, right), (low, high) in product(pairwise(xs), pairwise(ys)):
        ring = [points[corner] for corner in ((left, low), (right, low), (right, high), (left, high), (left, low))]
        for start, end in pairwise(ring):
            sides[start, end] = -sides[end, start] if (end, start) in sides else geometry.addLine(start, end)
        geometry.addPlaneSurface([geometry.addCurveLoop([sides[ends] for ends in pairwise(ring)])])
    geometry.synchronize()
    size = field.add("MathEval")
    field.setString(size, "F", f"Min({job.growth * job.reach}, {job.smallest:.15f} + {job.growth} * Sqrt(x*x + y*y))")
    field.setAsBackgroundMesh(size)
    gmsh.model.mesh.generate(2)
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    corners = gmsh.model.mesh.getElementsByType(2)[1]
    gmsh.finalize()
    order = np.argsort(tags)
    nodes, triangles = coordinates.reshape(-1, 3)[order, :2], np.searchsorted(tags[order], corners).reshape(-1, 3)

    def metal(middles: np.ndarray) -> np.ndarray:
        x, y = middles
        box = [y - ys[0], y - ys[-1], x - xs[-1]] + [x - xs[0]] * (job.parity == "odd")
        return (np.abs(box) < ON_A_LINE).any(axis=0) | ((np.abs(y) < ON_A_LINE) & (x < 0))

    return skfem.MeshTri(nodes.T.copy(), triangles.T.copy()).with_boundaries({"metal": metal}, boundaries_only=False)


def bound_index(job: SimpleNamespace, mesh: skfem.MeshTri) -> complex:
    """kz/k0 from femwell, in a box whose wall the mode does not reach."""
    cells = skfem.Basis(mesh, skfem.ElementTriP0(), intorder=QUADRATURE_ORDER)
    permittivity = np.where(mesh.p[1, mesh.t].mean(axis=0) < 0, job.permittivity, 1.0)
    modes = compute_modes(
        cells, permittivity, job.wavelength, order=2, n_guess=job.guess[0], metallic_boundaries=["metal"]
    )
    return complex(modes[0].n_eff)


def leaky_index(job: SimpleNamespace, mesh: skfem.MeshTri) -> complex:
    """kz/k0 with x stretched by a complex factor between the two walls.

    That makes the medium anisotropic, which femwell does not take, so its weak form is assembled here in scikit-fem,
    the library it is built on.
    """
    k0, guess = 2 * np.pi / job.wavelength, complex(*job.guess)
    basis = skfem.Basis(mesh, skfem.ElementTriN2() * skfem.ElementTriP2(), intorder=QUADRATURE_ORDER)
    x, y = basis.global_coordinates().value
    permittivity = np.where(y < 0, job.permittivity, 1.0)
    stretch = np.where(x + job.width / 2 > job.walls[0], complex(*job.stretch), 1)
    shrink = 1 / stretch

    def dot(u, v):
        return shrink * u[0] * v[0] + stretch * u[1] * v[1]

    def stiffness(e, ez, v, vz, _):
        magnetic = shrink * curl(e) * curl(v) / k0**2 + dot(grad(ez), v)
        return magnetic + permittivity * (dot(e, grad(vz) - v) - k0**2 * stretch * ez * vz)

    def mass(e, ez, v, vz, _):
        return -dot(e, v)

    matrices = (skfem.BilinearForm(form, dtype=complex).assemble(basis) for form in (stiffness, mass))
    free = basis.complement_dofs(basis.get_dofs("metal"))
    a, b = (matrix[free][:, free] for matrix in matrices)
    shifted = splu((a - guess**2 * b).tocsc())  # ARPACK's own shift-invert mode needs a Hermitian b
    inverse = LinearOperator(a.shape, lambda vector: shifted.solve(b @ vector), dtype=complex)
    nearest = eigs(inverse, k=1, tol=1e-10, return_eigenvectors=False)[0]
    return complex(np.sqrt(guess**2 + 1 / nearest))


def main(job: SimpleNamespace, answer: Path) -> None:
    start = time.process_time()
    index = (leaky_index if job.kind == "leaky" else bound_index)(job, graded_mesh(job))
    answer.write_text(json.dumps({"seconds": time.process_time() - start, "index": [index.real, index.imag]}))


if __name__ == "__main__":
    main(SimpleNamespace(**json.loads(sys.argv[1])), Path(sys.argv[2]))
