"""Kernels for a flame's surface and its radiation.

A flame is a stack of rings of vertices, (3, rings + 1, around + 1), with each ring closed by a
repeat of its first vertex. Element (i, k) lies between rings i and i + 1 and vertices k and k + 1.
"""

import math
from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from tunnelkit._jit import inner, kernel

_lowest_bit: Any = trailing_zeros

#: Eq. 11 takes an element for a point. Within this many element sizes that is no longer true.
NEAR = 2.0


@kernel(allocates=True)
def surface(z: Any, centre: Any, side: Any, half_length: Any, half_width: Any, around: int) -> Any:
    """Mesh a stack of horizontal ellipses, centred at x = `centre` and y = `side`.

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
            vertices[1, i, k] = side[i] + half_width[i] * sin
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


@inner(fastmath=True)
def _point_sum(x: Any, centre_x: Any, normal_x: Any, facing: Any, across: Any, weight: Any) -> Any:
    """Eq. 11 for one target, given the parts of each term that do not depend on its `x`."""
    total = np.float32(0)
    for e in range(len(centre_x)):
        dx = x - centre_x[e]
        squared = dx * dx + across[e]
        total += weight[e] * max(normal_x[e] * dx + facing[e], np.float32(0)) / (squared * squared)
    return total


@inner(fastmath=True)
def _edge_sum(edges: Any, count: int, target: Any) -> float:
    """Lambert's contour integral: the angle that each edge subtends, projected and weighted.

    The rows of `edges` are the x, y and z of an edge's start, those of its end, and its weight.
    """
    x, y, z, normal_y, normal_z = target
    total = 0.0
    for e in range(count):
        ax, ay, az = edges[0, e] - x, edges[1, e] - y, edges[2, e] - z
        bx, by, bz = edges[3, e] - x, edges[4, e] - y, edges[5, e] - z
        cx, cy, cz = ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx
        sine, cosine = math.sqrt(cx * cx + cy * cy + cz * cz + 1e-200), ax * bx + ay * by + az * bz
        # atan2 does not vectorise. Fold the angle into the first octant, halve it, and sum the
        # series of its arctangent, which is then good to 1e-8.
        low, high = min(sine, abs(cosine)), max(sine, abs(cosine))
        half = low / (high + math.sqrt(low * low + high * high))
        series = 0.0
        for odd in range(17, 0, -2):
            series = 1 / odd - half * half * series
        angle = 2 * half * series
        angle = math.pi / 2 - angle if sine > abs(cosine) else angle
        angle = math.pi - angle if cosine < 0 else angle
        total += edges[6, e] * angle * (cy * normal_y + cz * normal_z) / sine
    return total / (2 * math.pi)


@inner(fastmath=True)
def _look(x: Any, centre_x: Any, normal_x: Any, facing: Any, seen: Any) -> None:
    """Set a bit of `seen` for each element that faces the target."""
    around = np.uint64(len(facing) // len(seen))
    for i in range(len(seen)):
        bits, first = np.uint64(0), np.uint64(i) * around
        for k in range(around):
            e = first + k
            bits |= np.uint64(normal_x[e] * (x - centre_x[e]) + facing[e] > 0) << k
        seen[i] = bits


@inner
def _outline(vertices: Any, seen: Any, power: Any, edges: Any) -> int:
    """List the edges across which the emission that a target sees changes. Returns their number.

    Bit k of seen[i] says whether the target sees element (i, k). All edges cancel but the
    silhouette and the joint of body and dome.
    """
    bands, last = len(power), np.uint64(vertices.shape[2] - 2)
    none, one, count = np.uint64(0), np.uint64(1), 0
    for i in range(bands + 1):
        above, upper = (seen[i], power[i]) if i < bands else (none, 0.0)
        below, lower = (seen[i - 1], power[i - 1]) if i > 0 else (none, 0.0)
        level = above ^ below if upper == lower else above | below
        before = (above & ~(one << last)) << one | above >> last
        upright = above ^ before
        while level | upright:
            if level:
                k = _lowest_bit(level)
                level &= level - one
                start, end_ring = k + one, i
                weight = upper * (above >> k & one) - lower * (below >> k & one)
            else:
                k = _lowest_bit(upright)
                upright &= upright - one
                start, end_ring = k, i + 1
                weight = upper if above >> k & one else -upper
            for axis in range(3):
                edges[axis, count] = vertices[axis, i, start]
                edges[3 + axis, count] = vertices[axis, end_ring, k]
            edges[6, count] = weight
            count += 1
    return count


@kernel(allocates=True)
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
    2020, Eq. 11), in single precision and with a `power` for each band. Targets near an element
    take the exact integral over the same elements. Each row of `lines` is y, z and the normal's y
    and z; the whole flame must lie in front of every target, as it does in a convex section.
    """
    (bands, around), count = size.shape, size.size
    if around > 64:
        raise ValueError("A ring's elements must fit in the 64 bits of a word.")
    centre, normal = centres.reshape(3, count), normals.reshape(3, count)
    reach, emitted = NEAR**2 * size.reshape(count), np.repeat(power / math.pi, around)
    centre_x, normal_x = centre[0].astype(np.float32), normal[0].astype(np.float32)
    facing, across = np.empty(count, np.float32), np.empty(count, np.float32)
    weight = np.empty(count, np.float32)
    seen, edges = np.empty(bands, np.uint64), np.empty((7, 2 * count + around))
    for line in range(len(lines)):
        y, z, normal_y, normal_z = lines[line, 0], lines[line, 1], lines[line, 2], lines[line, 3]
        for e in range(count):
            dy, dz = y - centre[1, e], z - centre[2, e]
            facing[e] = normal[1, e] * dy + normal[2, e] * dz
            across[e] = dy * dy + dz * dz
            weight[e] = emitted[e] * max(-(normal_y * dy + normal_z * dz), 0.0)
        near_from, near_to = math.inf, -math.inf
        for e in range(count):
            if across[e] < reach[e]:
                half = math.sqrt(reach[e] - across[e])
                near_from = min(near_from, centre[0, e] - half)
                near_to = max(near_to, centre[0, e] + half)
        for n in range(len(x)):
            here = np.float32(x[n])
            if near_from < x[n] < near_to:
                _look(here, centre_x, normal_x, facing, seen)
                listed = _outline(vertices, seen, power, edges)
                out[line, n] = _edge_sum(edges, listed, (x[n], y, z, normal_y, normal_z))
            else:
                out[line, n] = _point_sum(here, centre_x, normal_x, facing, across, weight)
