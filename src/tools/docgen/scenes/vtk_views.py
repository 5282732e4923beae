# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT
"""Five kinds of scientific picture in VTK. The argument names one."""

import sys
from typing import Any

import numpy as np
from vtkmodules import vtkRenderingFreeType, vtkRenderingOpenGL2, vtkRenderingVolumeOpenGL2  # noqa: F401
from vtkmodules import vtkCommonCore as common, vtkCommonDataModel as model, vtkRenderingCore as rendering
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkFiltersCore import vtkFlyingEdges3D
from vtkmodules.vtkFiltersGeometry import vtkImageDataGeometryFilter
from vtkmodules.vtkFiltersGeneral import vtkWarpScalar
from vtkmodules.vtkFiltersSources import vtkPolyLineSource
from vtkmodules.vtkImagingCore import vtkRTAnalyticSource
from vtkmodules.vtkIOImage import vtkPNGWriter
from vtkmodules.vtkRenderingAnnotation import vtkScalarBarActor

from frames import HEIGHT, PICTURE, SAMPLES, WIDTH, time_frames


def wavelet(reach: int, depth: int) -> Any:
    """VTK's own sample field, whose values lie from about 40 to 280."""
    field = vtkRTAnalyticSource()
    field.SetWholeExtent(-reach, reach, -reach, reach, -depth, depth)
    field.Update()
    return field.GetOutput()


def add_actor(renderer: Any, source: Any, low: float = 60, high: float = 260) -> Any:
    mapper, actor = rendering.vtkPolyDataMapper(), rendering.vtkActor()
    mapper.SetInputConnection(source.GetOutputPort())
    mapper.SetScalarRange(low, high)
    actor.SetMapper(mapper)
    renderer.AddActor(actor)
    return actor


def contours(reach: int, count: int) -> Any:
    surfaces = vtkFlyingEdges3D()
    surfaces.SetInputData(wavelet(reach, reach))
    surfaces.GenerateValues(count, 130, 230)
    return surfaces


def plot(renderer: Any) -> None:
    """A height field with its grid lines and a colour bar."""
    sheet, heights, bar = vtkImageDataGeometryFilter(), vtkWarpScalar(), vtkScalarBarActor()
    sheet.SetInputData(wavelet(30, 0))
    heights.SetInputConnection(sheet.GetOutputPort())
    heights.SetScaleFactor(0.12)
    actor = add_actor(renderer, heights)
    actor.GetProperty().EdgeVisibilityOn()
    actor.RotateX(-55)
    bar.SetLookupTable(actor.GetMapper().GetLookupTable())
    bar.SetTitle("Height")
    renderer.AddActor2D(bar)


def isosurfaces(renderer: Any) -> None:
    add_actor(renderer, contours(80, 6)).GetProperty().SetSpecular(0.5)


def shells(renderer: Any) -> None:
    add_actor(renderer, contours(30, 4)).GetProperty().SetOpacity(0.4)


def orbit(renderer: Any) -> None:
    """The Lorenz attractor, in 60,000 segments."""
    path = [(1.0, 1.0, 20.0)]
    for _ in range(60000):
        x, y, z = path[-1]
        path.append((x + 0.04 * (y - x), y + 0.004 * (x * (28 - z) - y), z + 0.004 * (x * y - 8 * z / 3)))
    points, line = common.vtkPoints(), vtkPolyLineSource()
    points.SetData(numpy_to_vtk(np.array(path)[:, [1, 2, 0]].copy(), deep=True))
    line.SetPoints(points)
    add_actor(renderer, line).GetProperty().SetColor(1, 0.7, 0.2)


def volume(renderer: Any) -> None:
    colours, opacity = rendering.vtkColorTransferFunction(), model.vtkPiecewiseFunction()
    for value, alpha in (110, 0), (170, 0.01), (220, 0.05), (270, 0.4):
        colours.AddHSVPoint(value, (270 - value) / 240, 0.8, 1)
        opacity.AddPoint(value, alpha)
    mapper, cloud = vtkRenderingVolumeOpenGL2.vtkOpenGLGPUVolumeRayCastMapper(), rendering.vtkVolume()
    mapper.SetInputData(wavelet(32, 32))
    mapper.AutoAdjustSampleDistancesOff()
    cloud.SetMapper(mapper)
    cloud.GetProperty().SetColor(colours)
    cloud.GetProperty().SetScalarOpacity(opacity)
    cloud.GetProperty().SetInterpolationTypeToLinear()
    renderer.AddVolume(cloud)


def main() -> None:
    renderer, window = rendering.vtkRenderer(), rendering.vtkRenderWindow()
    {view.__name__: view for view in (plot, isosurfaces, shells, orbit, volume)}[sys.argv[1]](renderer)
    renderer.SetBackground(0.2, 0.2, 0.25)
    renderer.ResetCamera()
    renderer.GetActiveCamera().Zoom(1.3)
    window.AddRenderer(renderer)
    window.SetOffScreenRendering(True)
    window.SetMultiSamples(SAMPLES if SAMPLES > 1 else 0)
    window.SetSize(WIDTH, HEIGHT)
    grab, writer = rendering.vtkWindowToImageFilter(), vtkPNGWriter()
    grab.SetInput(window)
    grab.ShouldRerenderOff()

    def draw(_: int) -> None:
        renderer.GetActiveCamera().Azimuth(3)
        renderer.ResetCameraClippingRange()
        window.Render()
        grab.Modified()
        grab.Update()

    time_frames(draw, 5)
    writer.SetInputData(grab.GetOutput())
    writer.SetFileName(PICTURE)
    writer.Write()


if __name__ == "__main__":
    main()
