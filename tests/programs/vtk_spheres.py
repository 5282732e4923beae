# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""vtk_spheres.py OUT.npy SAMPLES SCALE METHOD: saves a picture of translucent spheres that cut through each other.

METHOD is VTK's `default`, depth `peeling`, or `plain` blending in the order of the actors.
"""

import sys

import numpy as np
from vtkmodules import vtkFiltersSources as sources, vtkRenderingCore as rendering, vtkRenderingOpenGL2 as opengl
from vtkmodules.util.numpy_support import vtk_to_numpy

samples, scale, method = int(sys.argv[2]), int(sys.argv[3]), sys.argv[4]
width, height = 240 * scale, 192 * scale
renderer = rendering.vtkRenderer()
for center, color in (((-0.3, -0.15, 0.4), (1, 0.1, 0.1)), ((0, 0.25, -0.4), (0.1, 0.2, 1)),
                      ((0.3, -0.15, 0), (0.1, 1, 0.1))):
    sphere = sources.vtkSphereSource()
    sphere.SetThetaResolution(48)
    sphere.SetPhiResolution(48)
    mapper = rendering.vtkPolyDataMapper()
    mapper.SetInputConnection(sphere.GetOutputPort())
    actor = rendering.vtkActor()
    actor.SetMapper(mapper)
    actor.SetPosition(center)
    actor.GetProperty().SetColor(color)
    actor.GetProperty().SetAmbient(0.4)
    actor.GetProperty().SetDiffuse(0.6)
    actor.GetProperty().SetOpacity(0.5)
    renderer.AddActor(actor)
renderer.GetActiveCamera().SetPosition(0, 0, 3.3)
renderer.ResetCameraClippingRange()

if method == "plain":
    renderer.SetPass(opengl.vtkRenderStepsPass())
elif method == "peeling":
    renderer.SetUseDepthPeeling(True)
    renderer.SetMaximumNumberOfPeels(8)

window = rendering.vtkRenderWindow()
window.SetMultiSamples(samples)
window.SetSize(width, height)
window.SetOffScreenRendering(scale > 1)
window.AddRenderer(renderer)
window.Render()

grabber = rendering.vtkWindowToImageFilter()
grabber.SetInput(window)
grabber.ReadFrontBufferOff()
grabber.Update()
np.save(sys.argv[1], vtk_to_numpy(grabber.GetOutput().GetPointData().GetScalars()).reshape(height, width, -1))
