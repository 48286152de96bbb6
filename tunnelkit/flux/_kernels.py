"""Kernels for a flame's surface and its radiation.

A flame is a stack of rings of vertices, (3, rings + 1, around + 1), with each ring closed by a
repeat of its first vertex. Element (i, k) lies between rings i and i + 1 and vertices k and k + 1.
"""

import math
from typing import Any

import numpy as np
from numba import njit

#: Eq. 11 takes an element for a point. Within this many element sizes that is no longer true.
NEAR = 2.0


@njit(cache=True, nogil=True, error_model="numpy")
def surface(z: Any, centre: Any, half_length: Any, half_width: Any, around: int) -> Any:
    """Mesh a stack of horizontal ellipses.

    Returns the vertices, and for each element its centre, its outward normal scaled by its area,
    its area and the square of its longest side.
    """
    rings = len(z) - 1
    vertices = np.empty((3, rings + 1, around + 1))
    for k in range(around + 1):
        angle = 2 * math.pi * (k % around) / around
        cos, sin = math.cos(angle), math.sin(angle)
        for i in range(rings + 1):
            vertices[0, i, k] = centre[i] + half_length[i] * cos
            vertices[1, i, k] = half_width[i] * sin
            vertices[2, i, k] = z[i]
    centres, normals = np.empty((3, rings, around)), np.empty((3, rings, around))
    area, size = np.empty((rings, around)), np.empty((rings, around))
    for i in range(rings):
        x0, x1, y0, y1 = vertices[0, i], vertices[0, i + 1], vertices[1, i], vertices[1, i + 1]
        rise = z[i + 1] - z[i]
        for k in range(around):
            # A quadrilateral's vector area is half the cross product of its diagonals.
            ax, ay = x1[k + 1] - x0[k], y1[k + 1] - y0[k]
            bx, by = x1[k] - x0[k + 1], y1[k] - y0[k + 1]
            nx, ny, nz = (ay - by) * rise / 2, (bx - ax) * rise / 2, (ax * by - ay * bx) / 2
            normals[0, i, k], normals[1, i, k], normals[2, i, k] = nx, ny, nz
            area[i, k] = math.sqrt(nx * nx + ny * ny + nz * nz)
            centres[0, i, k] = (x0[k] + x0[k + 1] + x1[k] + x1[k + 1]) / 4
            centres[1, i, k] = (y0[k] + y0[k + 1] + y1[k] + y1[k + 1]) / 4
            centres[2, i, k] = z[i] + rise / 2
            size[i, k] = max(
                ((ax - bx) ** 2 + (ay - by) ** 2) / 4,
                ((ax + bx) ** 2 + (ay + by) ** 2) / 4 + rise**2,
            )
    return vertices, centres, normals, area, size


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _point_sum(x: Any, centre_x: Any, normal_x: Any, facing: Any, across: Any, weight: Any) -> Any:
    """Eq. 11 for one target, given the parts of each term that do not depend on its `x`."""
    total = np.float32(0)
    for e in range(len(centre_x)):
        dx = x - centre_x[e]
        squared = dx * dx + across[e]
        total += weight[e] * max(normal_x[e] * dx + facing[e], np.float32(0)) / (squared * squared)
    return total


@njit(cache=True, nogil=True, error_model="numpy")
def _edge(vertices: Any, i0: int, k0: int, i1: int, k1: int, target: Any) -> float:
    """One edge's term in Lambert's contour integral: the angle it subtends, projected."""
    x, y, z, normal_y, normal_z = target
    ax, ay, az = vertices[0, i0, k0] - x, vertices[1, i0, k0] - y, vertices[2, i0, k0] - z
    bx, by, bz = vertices[0, i1, k1] - x, vertices[1, i1, k1] - y, vertices[2, i1, k1] - z
    cx, cy, cz = ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx
    sine = math.sqrt(cx * cx + cy * cy + cz * cz)
    if sine == 0:
        return 0.0
    return math.atan2(sine, ax * bx + ay * by + az * bz) * (cy * normal_y + cz * normal_z) / sine


@njit(cache=True, nogil=True, error_model="numpy")
def _contour_sum(vertices: Any, seen: Any, target: Any) -> float:
    """The exact flux on one target from the elements with the emissive powers `seen`.

    An edge between two elements of equal power cancels, which leaves the silhouette and the joint
    of body and dome. `seen` has a row of zeros below and above the flame.
    """
    rings, around = seen.shape[0] - 2, seen.shape[1]
    total = 0.0
    for i in range(rings + 1):
        below, above = seen[i], seen[i + 1]
        left = above[around - 1]
        for k in range(around):
            here = above[k]
            if here != below[k]:
                total += (float(here) - below[k]) * _edge(vertices, i, k + 1, i, k, target)
            if here != left:
                total += (float(here) - left) * _edge(vertices, i, k, i + 1, k, target)
            left = here
    return total / (2 * math.pi)


@njit(cache=True, nogil=True, error_model="numpy")
def radiate(
    vertices: Any,
    centres: Any,
    normals: Any,
    size: Any,
    power: Any,
    x: Any,
    lines: Any,
    out: Any,
) -> None:
    """Fill out[line, n] with the flux at x[n] on lines that run along the tunnel.

    q = Σ E_i A_i cos θ_i cos θ_j / (π r²), over the elements that face the target (Zhu et al.
    2020, Eq. 11), in single precision and in the unit of `power`. Targets near an element take the
    exact integral over the same elements. Each row of `lines` is y, z and the normal's y and z;
    the whole flame must lie in front of every target, as it does in a convex section.
    """
    count = size.size
    centre, normal = centres.reshape(3, count), normals.reshape(3, count)
    reach, emitted = NEAR**2 * size.reshape(count), power.reshape(count).astype(np.float32)
    centre_x, normal_x = centre[0].astype(np.float32), normal[0].astype(np.float32)
    facing, across = np.empty(count, np.float32), np.empty(count, np.float32)
    weight = np.empty(count, np.float32)
    seen = np.zeros((size.shape[0] + 2, size.shape[1]), np.float32)
    seen_flat = seen[1:-1].reshape(count)
    for line in range(len(lines)):
        y, z, normal_y, normal_z = lines[line, 0], lines[line, 1], lines[line, 2], lines[line, 3]
        for e in range(count):
            dy, dz = y - centre[1, e], z - centre[2, e]
            facing[e] = normal[1, e] * dy + normal[2, e] * dz
            across[e] = dy * dy + dz * dz
            weight[e] = emitted[e] * max(-(normal_y * dy + normal_z * dz), 0.0) * (1 / math.pi)
        near_from, near_to = math.inf, -math.inf
        for e in range(count):
            if across[e] < reach[e]:
                half = math.sqrt(reach[e] - across[e])
                near_from = min(near_from, centre[0, e] - half)
                near_to = max(near_to, centre[0, e] + half)
        for n in range(len(x)):
            here = np.float32(x[n])
            if near_from < x[n] < near_to:
                for e in range(count):
                    faces = normal_x[e] * (here - centre_x[e]) + facing[e] > 0
                    seen_flat[e] = emitted[e] * np.float32(faces)
                out[line, n] = _contour_sum(vertices, seen, (x[n], y, z, normal_y, normal_z))
            else:
                out[line, n] = _point_sum(here, centre_x, normal_x, facing, across, weight)
