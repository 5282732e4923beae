# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

executable(
  'silkpipe-bench', files('bench/main.c', 'bench/measure.c', 'bench/mesh.c', 'bench/scenes.c', 'stage.c'),
  c_args : strict_args,
  include_directories : '..',
  dependencies : [dependency('egl'), dependency('opengl'), libm],
  install : true,
)

executable('silkpipe-pattern-search', 'pattern_search.c', c_args : strict_args, dependencies : libm)
