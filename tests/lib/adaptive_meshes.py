# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Meshes, and every way of giving one to GL."""

import ctypes
from typing import NamedTuple

import numpy as np
from OpenGL import GL

import gl

RESTART = 0xFFFFFFFF


def address(array):
    return array.ctypes.data_as(ctypes.c_void_p)


class Mesh(NamedTuple):
    """Points, and a grid of their numbers. A closed mesh repeats numbers along its border."""
    points: np.ndarray
    grid: np.ndarray

    def quads(self):
        return np.stack([self.grid[:-1, :-1], self.grid[1:, :-1], self.grid[1:, 1:], self.grid[:-1, 1:]], -1)

    def triangles(self):
        return self.quads()[..., [0, 1, 2, 0, 2, 3]].reshape(-1, 3)

    def strips(self):
        return np.stack([self.grid[:-1], self.grid[1:]], -1).reshape(len(self.grid) - 1, -1)

    def fans(self):
        """Eight triangles round every other point."""
        ring = [(0, 0), (-1, -1), (0, -1), (1, -1), (1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1)]
        i, j = np.mgrid[1:self.grid.shape[0]:2, 1:self.grid.shape[1]:2]
        return np.stack([self.grid[i + di, j + dj] for di, dj in ring], -1).reshape(-1, len(ring))

    def moved(self, scale=1, offset=0):
        return Mesh(self.points * scale + offset, self.grid)


def from_grid(x, y, z, closed=False):
    grid = np.arange(x.size).reshape(x.shape)
    if closed:
        grid[-1], grid[:, -1] = grid[0], grid[:, 0]
        grid[-1, -1] = 0
    return Mesh(np.stack([x, y, z], -1).reshape(-1, 3), grid)


def square(cells):
    x, y = np.mgrid[-1:1:(cells + 1) * 1j, -1:1:(cells + 1) * 1j]
    return from_grid(x, y, 0 * x)


def ball(cells=40):
    u, v = (square(cells).points[:, :2] * [np.pi, 0.499 * np.pi]).T
    return Mesh(np.stack([np.sin(u) * np.cos(v), np.sin(v), np.cos(u) * np.cos(v)], -1), square(cells).grid)


def random_mesh(random):
    """A lumpy closed ring, an open sheet with folds, or a ribbon that winds over itself; turned at random."""
    cells, kind = random.choice([4, 12, 24, 40]), random.integers(3)
    u, v = np.mgrid[-np.pi:np.pi:(cells + 1) * 1j, -np.pi:np.pi:(cells + 1) * 1j]
    if kind == 0:
        radius = 0.6 + 0.35 * np.cos(v) + 0.06 * np.sin(3 * u)
        mesh = from_grid(radius * np.cos(u), radius * np.sin(u), 0.35 * np.sin(v), closed=True)
    elif kind == 1:
        mesh = from_grid(u / 4 + 0.2 * np.sin(2 * u + v), v / 4, 0.3 * np.cos(2 * u))
    else:
        mesh = from_grid((0.6 + v / 9) * np.cos(1.6 * u), (0.6 + v / 9) * np.sin(1.6 * u), u / 6)
    points = mesh.points + random.normal(0, 0.1 / cells, mesh.points.shape)
    return Mesh(points @ np.linalg.qr(random.normal(size=(3, 3)))[0] + [*random.uniform(-0.4, 0.4, 2), 0], mesh.grid)


def buffer(kind, data, flags=None):
    name = GL.glGenBuffers(1)
    GL.glBindBuffer(kind, name)
    if flags:
        GL.glBufferStorage(kind, data.nbytes, address(data), flags)
    else:
        GL.glBufferData(kind, data.nbytes, address(data), GL.GL_DYNAMIC_DRAW)
    return name


def point_at(points):
    """Returns the array, which must outlive the draw."""
    points = np.ascontiguousarray(points, np.float32)
    GL.glEnableClientState(GL.GL_VERTEX_ARRAY)
    GL.glVertexPointer(points.shape[-1], GL.GL_FLOAT, 0, address(points))
    return points


def draw_elements(mesh, mode, indices, instances=1):
    held = point_at(mesh.points), np.ascontiguousarray(indices, np.uint32)
    GL.glDrawElementsInstanced(mode, indices.size, GL.GL_UNSIGNED_INT, address(held[1]), instances)


def draw_restarting(mesh, mode, lists):
    GL.glEnable(GL.GL_PRIMITIVE_RESTART_FIXED_INDEX)
    draw_elements(mesh, mode, np.pad(lists, ((0, 0), (0, 1)), constant_values=RESTART))
    GL.glDisable(GL.GL_PRIMITIVE_RESTART_FIXED_INDEX)


def indexed(mesh):
    draw_elements(mesh, GL.GL_TRIANGLES, mesh.triangles())


def unindexed(mesh):
    points = point_at(mesh.points[mesh.triangles()])
    GL.glDrawArrays(GL.GL_TRIANGLES, 0, points.size // points.shape[-1])


def strips(mesh):
    draw_restarting(mesh, GL.GL_TRIANGLE_STRIP, mesh.strips())


def fans(mesh):
    draw_restarting(mesh, GL.GL_TRIANGLE_FAN, mesh.fans())


def quads(mesh):
    draw_elements(mesh, GL.GL_QUADS, mesh.quads())


def multi_draw(mesh, from_buffer=True):
    points = point_at(mesh.points[mesh.strips()])
    if from_buffer:
        buffer(GL.GL_ARRAY_BUFFER, points)
        GL.glVertexPointer(points.shape[-1], GL.GL_FLOAT, 0, None)
        GL.glBindBuffer(GL.GL_ARRAY_BUFFER, 0)
    count, length, _ = points.shape
    GL.glMultiDrawArrays(GL.GL_TRIANGLE_STRIP, np.arange(count, dtype=np.int32) * length,
                         np.full(count, length, np.int32), count)


def multi_draw_user_array(mesh):
    multi_draw(mesh, from_buffer=False)


def immediate(mesh):
    vertex = ctypes.CFUNCTYPE(None, *[ctypes.c_float] * 4)(gl.EGL.eglGetProcAddress(b"glVertex4f"))
    GL.glBegin(GL.GL_TRIANGLES)
    for point in mesh.points[mesh.triangles().ravel()].tolist():
        vertex(*(point + [1])[:4])
    GL.glEnd()


def instanced(mesh):
    draw_elements(mesh, GL.GL_TRIANGLES, mesh.triangles(), 2)


FORMS = [indexed, unindexed, strips, fans, quads, multi_draw, immediate, instanced, multi_draw_user_array]
