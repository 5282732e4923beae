# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

executable(
  'silkpipe-bench',
  files('bench/groups.c', 'bench/main.c', 'bench/measure.c', 'bench/mesh.c', 'bench/run.c',
        'bench/scatter.c', 'bench/scenes.c', 'bench/stages.c', 'bench/table.c', 'stage.c'),
  c_args : strict_args,
  include_directories : '..',
  link_with : mesa.get_variable('silk_core'),
  dependencies : [dependency('egl'), dependency('opengl'), libm, dependency('threads')],
  install : true,
)

executable('silkpipe-pattern-search', 'pattern_search.c', c_args : strict_args, dependencies : libm)

executable(
  'silkpipe', files('launcher/headless.c', 'launcher/main.c', 'stage.c'),
  c_args : [strict_args, '-DSILK_VERSION="@0@"'.format(meson.project_version())],
  include_directories : '..',
  link_with : mesa.get_variable('silk_core'),
  dependencies : [libm, dependency('threads')],
  install : true,
)
install_man('launcher/silkpipe.1')
install_data('launcher/completion.bash', rename : 'silkpipe',
             install_dir : 'share/bash-completion/completions')
