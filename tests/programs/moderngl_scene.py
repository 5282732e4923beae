# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""moderngl_scene.py OUT.npy SAMPLES: saves a shallow edge, drawn with no display."""

import sys

import moderngl
import numpy as np

context = moderngl.create_standalone_context(backend="egl")
size = (200, 40)
target = context.framebuffer(context.renderbuffer(size, samples=int(sys.argv[2])))
resolved = context.framebuffer(context.renderbuffer(size))
program = context.program(
    vertex_shader="#version 330\nin vec2 at; void main() { gl_Position = vec4(at, 0, 1); }",
    fragment_shader="#version 330\nout vec4 color; void main() { color = vec4(1); }")
points = context.buffer(np.array([-1.5, -0.06, 1.5, 0.06, 0, -50], "f4"))
target.use()
target.clear()
context.simple_vertex_array(program, points, "at").render()
context.copy_framebuffer(resolved, target)
np.save(sys.argv[1], np.frombuffer(resolved.read(), np.uint8).reshape(40, 200, 3))
