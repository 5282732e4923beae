# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

executable(
  'silkpipe-example',
  files(
    'harness/display.c', 'harness/drawing.c', 'harness/files.c', 'harness/main.c',
    'harness/shaders.c', '../tools/stage.c',
    'curves.c', 'displacement.c', 'explosion.c', 'flow.c', 'fur.c', 'histogram.c', 'particles.c',
    'transparency.c',
  ),
  c_args : strict_args,
  include_directories : '..',
  dependencies : [dependency('egl'), dependency('opengl'), dependency('x11'), dependency('zlib'), libm, libdl],
  install : true,
)
