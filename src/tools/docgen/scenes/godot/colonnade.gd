# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT
# Godot 3 draws rows of columns under a sky, with shadows. It reports as frames.py does.
extends SceneTree

const UNTIMED = 4
const FRAMES = 7

var camera = Camera.new()
var marks_us = []


func add_shape(mesh, place, colour, metallic):
	var shape = MeshInstance.new()
	shape.mesh = mesh
	shape.translation = place
	shape.material_override = SpatialMaterial.new()
	shape.material_override.albedo_color = colour
	shape.material_override.metallic = metallic
	shape.material_override.roughness = 0.4
	root.add_child(shape)


func _initialize():
	var samples = int(OS.get_environment("SCENE_SAMPLES"))
	root.set_msaa({1: Viewport.MSAA_DISABLED, 4: Viewport.MSAA_4X, 16: Viewport.MSAA_16X}[samples])
	camera.environment = Environment.new()
	camera.environment.background_mode = Environment.BG_SKY
	camera.environment.background_sky = ProceduralSky.new()
	root.add_child(camera)

	var sun = DirectionalLight.new()
	sun.rotation_degrees = Vector3(-35, 50, 0)
	sun.shadow_enabled = true
	root.add_child(sun)

	var ground = PlaneMesh.new()
	ground.size = Vector2(90, 90)
	add_shape(ground, Vector3.ZERO, Color(0.45, 0.4, 0.3), 0)
	var column = CylinderMesh.new()
	column.top_radius = 0.3
	column.bottom_radius = 0.45
	column.height = 4
	var ball = SphereMesh.new()
	ball.radius = 0.6
	ball.height = 1.2
	for i in 48:
		var place = Vector3(i % 6 * 4 - 10, 2, i / 6 * -4)
		add_shape(column, place, Color(0.8, 0.8, 0.75), 0)
		add_shape(ball, place + Vector3(0, 2.5, 0), Color.from_hsv(i / 48.0, 0.7, 0.9), 1)


func _idle(_seconds):
	marks_us.append(OS.get_ticks_usec())
	camera.look_at_from_position(Vector3(0.2 * marks_us.size(), 3, 9), Vector3(0, 2, -10), Vector3.UP)
	if marks_us.size() == UNTIMED + FRAMES + 1:
		report()
		quit()


func report():
	print("%.2f ms a frame" % ((marks_us[-1] - marks_us[UNTIMED]) / 1000.0 / FRAMES))
	var picture = root.get_texture().get_data()
	picture.flip_y()
	picture.save_png(OS.get_environment("SCENE_PICTURE"))
