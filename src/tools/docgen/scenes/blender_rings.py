# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT
"""Blender renders a chain of rings on a floor, without its own antialiasing. The last argument is the engine."""

import math
import sys

import bpy

from frames import HEIGHT, PICTURE, WIDTH, time_frames


def add_ring(number: int) -> None:
    angle = number * math.tau / 12
    bpy.ops.mesh.primitive_torus_add(major_radius=0.6, minor_radius=0.14, major_segments=64, minor_segments=24,
                                     location=(1.8 * math.cos(angle), 1.8 * math.sin(angle), 0.3),
                                     rotation=(0, math.pi / 4 * (-1) ** number, angle))
    bpy.ops.object.shade_smooth()
    paint = bpy.data.materials.new("paint")
    paint.diffuse_color = number / 12, 0.4, 1 - number / 12, 1
    paint.metallic = number % 2
    bpy.context.object.data.materials.append(paint)


def main() -> None:
    bpy.data.objects["Cube"].scale = 12, 12, 1
    bpy.data.objects["Cube"].location.z = -1.3
    for number in range(12):
        add_ring(number)

    scene = bpy.context.scene
    scene.render.engine = sys.argv[-1]
    scene.render.resolution_x, scene.render.resolution_y = WIDTH, HEIGHT
    scene.render.resolution_percentage = 50 if sys.argv[-1] == "BLENDER_EEVEE" else 100
    scene.eevee.taa_render_samples = 1
    scene.display.render_aa = "OFF"
    scene.display.shading.show_cavity = True
    time_frames(lambda _: bpy.ops.render.render(), 1, untimed=1)
    bpy.data.images["Render Result"].save_render(PICTURE)


if __name__ == "__main__":
    main()
