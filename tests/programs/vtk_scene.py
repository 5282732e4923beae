# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""vtk_scene.py OUT.npz SAMPLES SCALE: saves a VTK scene's colour, depth and picks."""

import sys

import numpy as np
import vtkmodules.vtkRenderingOpenGL2  # noqa: F401
from vtkmodules import vtkFiltersSources as sources, vtkRenderingCore as rendering
from vtkmodules.util.numpy_support import vtk_to_numpy

samples, scale = int(sys.argv[2]), int(sys.argv[3])
width, height = 320 * scale, 240 * scale
renderer = rendering.vtkRenderer()
actors = []
for source, x, color in ((sources.vtkSphereSource(), -0.6, (1, 0.8, 0.3)),
                         (sources.vtkConeSource(), 0.6, (0.5, 0.9, 1))):
    mapper = rendering.vtkPolyDataMapper()
    mapper.SetInputConnection(source.GetOutputPort())
    actor = rendering.vtkActor()
    actor.SetMapper(mapper)
    actor.SetPosition(x, 0, 0)
    actor.GetProperty().SetColor(color)
    renderer.AddActor(actor)
    actors.append(actor)

window = rendering.vtkRenderWindow()
window.SetMultiSamples(samples)
window.SetSize(width, height)
window.SetOffScreenRendering(scale > 1)
window.AddRenderer(renderer)
window.Render()


def grab(kind):
    grabber = rendering.vtkWindowToImageFilter()
    grabber.SetInput(window)
    getattr(grabber, f"SetInputBufferTypeTo{kind}")()
    grabber.ReadFrontBufferOff()
    grabber.Update()
    return vtk_to_numpy(grabber.GetOutput().GetPointData().GetScalars()).reshape(height, width, -1).copy()


def pick(x, y):
    picker = rendering.vtkPropPicker()
    picker.Pick(x, y, 0, renderer)
    return actors.index(picker.GetActor()) if picker.GetActor() else -1


def selected_ids():
    """The cell ids that VTK finds by colour over the whole window."""
    selector = rendering.vtkHardwareSelector()
    selector.SetRenderer(renderer)
    selector.SetArea(0, 0, width - 1, height - 1)
    selection = selector.Select()
    nodes = [selection.GetNode(i) for i in range(selection.GetNumberOfNodes())]
    # VTK lists them by their addresses.
    nodes.sort(key=lambda node: actors.index(node.GetProperties().Get(node.PROP())))
    return np.concatenate([vtk_to_numpy(node.GetSelectionList()) for node in nodes])


np.savez(sys.argv[1], color=grab("RGB"), depth=grab("ZBuffer"), ids=selected_ids(),
         picks=[pick(x * width, height / 2) for x in (0.35, 0.62, 0.02)])
