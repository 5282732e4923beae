# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT
"""A small deferred renderer with no antialiasing of its own: deferred_scene.py PICTURE.png

It fills a G-buffer with a pile of bars, lights that with ambient occlusion, and maps the tones.
"""

import sys

import moderngl
import numpy as np
from PIL import Image

SIZE = (160, 110)
BARS = """out vec3 tint, place;
    mat3 turn(float a) { return mat3(0, cos(a), sin(a), 0, -sin(a), cos(a), 1, 0, 0); }
    void main() {
       float i = gl_InstanceID;
       vec3 corner = vec3(ivec3(0x287a, 0x02af, 0x31e3) >> gl_VertexID & 1) - .5;
       place = turn(i * 2.4) * turn(i * .7) * turn(.5) * (corner * vec3(1.7, .1, .1)) + .5 * sin(i * vec3(1, 2.3, 5));
       tint = .55 + .45 * cos(i * .9 + vec3(0, 2, 4));
       gl_Position = vec4(place * vec3(.69, 1, .5), 1 + .2 * place.z); }"""
SURFACE = """in vec3 tint, place; layout(location = 0) out vec4 albedo; layout(location = 1) out vec4 normal;
    void main() { albedo = vec4(tint, 1); normal = vec4(normalize(cross(dFdx(place), dFdy(place))), 0); }"""
FILL = "void main() { gl_Position = vec4(vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4 - 1, 0, 1); }"
LIGHT = """layout(binding = 0) uniform sampler2D albedo; layout(binding = 1) uniform sampler2D normal;
    layout(binding = 2) uniform sampler2D depth; out vec4 color;
    void main() {
       ivec2 at = ivec2(gl_FragCoord);
       float z = texelFetch(depth, at, 0).r, open = 0;
       for (int i = 0; i < 32; i++) {
          vec2 there = (gl_FragCoord.xy + sqrt(i + 1.) * vec2(cos(i * 2.4), sin(i * 2.4))) / textureSize(depth, 0);
          open += smoothstep(-.06, -.02, texture(depth, there).r - z) / 32; }
       float sun = max(dot(texelFetch(normal, at, 0).xyz, vec3(-.48, .6, .64)), 0);
       color = z == 1 ? vec4(.02, .03, .06, 1) : texelFetch(albedo, at, 0) * (.15 + 2 * sun * sun) * open; }"""
TONE = """uniform sampler2D lit; out vec4 color;
    void main() { vec4 light = texelFetch(lit, ivec2(gl_FragCoord), 0); color = sqrt(light / (1 + light)); }"""


def main() -> None:
    context = moderngl.create_standalone_context(backend="egl", require=420)

    def draw(vertex: str, fragment: str, vertices: int = 3, instances: int = 1) -> None:
        program = context.program(vertex_shader=f"#version 420\n{vertex}", fragment_shader=f"#version 420\n{fragment}")
        context.vertex_array(program, []).render(moderngl.TRIANGLE_STRIP, vertices, instances=instances)

    albedo, normal, lit, shown = (context.texture(SIZE, 4, dtype=kind) for kind in ("f1", "f2", "f2", "f1"))
    depth = context.depth_texture(SIZE)
    depth.compare_func, depth.repeat_x, depth.repeat_y = "", False, False
    context.framebuffer([albedo, normal], depth).use()
    context.clear()
    context.enable(moderngl.DEPTH_TEST)
    draw(BARS, SURFACE, 14, 22)
    context.disable(moderngl.DEPTH_TEST)
    for target, fragment, sources in (lit, LIGHT, [albedo, normal, depth]), (shown, TONE, [lit]):
        context.framebuffer([target]).use()
        for unit, source in enumerate(sources):
            source.use(unit)
        draw(FILL, fragment)
    Image.fromarray(np.frombuffer(shown.read(), np.uint8).reshape(*SIZE[::-1], 4)[::-1, :, :3]).save(sys.argv[1])


if __name__ == "__main__":
    main()
