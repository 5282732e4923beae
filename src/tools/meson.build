# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

executable(
  'silkpipe-bench',
  files('bench/groups.c', 'bench/main.c', 'bench/measure.c', 'bench/mesh.c', 'bench/run.c',
        'bench/scatter.c', 'bench/scenes.c', 'bench/stages.c', 'bench/table.c', 'stage.c'),
  c_args : strict_args,
  include_directories : '..',
  link_with : mesa.get_variable('silk_core'),
  dependencies : [dependency('egl'), dependency('opengl'), libm, libdl, dependency('threads')],
  install : true,
)

executable('silkpipe-pattern-search', 'pattern_search.c', c_args : strict_args, dependencies : libm)

executable(
  'silkpipe',
  files('launcher/conda.c', 'launcher/headless.c', 'launcher/main.c', 'launcher/variables.c', 'stage.c'),
  c_args : [strict_args, '-DSILK_VERSION="@0@"'.format(meson.project_version())],
  include_directories : '..',
  link_with : mesa.get_variable('silk_core'),
  dependencies : [libm, libdl, dependency('threads')],
  install : true,
)
install_man('launcher/silkpipe.1')
install_data('launcher/completion.bash', rename : 'silkpipe',
             install_dir : 'share/bash-completion/completions')

# The names by which the launcher asks libglvnd for the driver.
foreach api : ['EGL', 'GLX']
  install_symlink('lib@0@_silkpipe.so.0'.format(api), pointing_to : 'lib@0@_mesa.so.0'.format(api),
                  install_dir : get_option('libdir'))
endforeach
install_data('launcher/silkpipe.json', install_dir : get_option('datadir') / 'glvnd')

shared_module(
  'silkpipe_audit', 'launcher/audit.c',
  c_args : [strict_args, '-fno-sanitize=all'], link_args : '-fno-sanitize=all',
  dependencies : libdl,
  install : true,
)

executable(
  'silkpipe-check', files('check/main.c', 'check/platforms.c'),
  c_args : strict_args,
  include_directories : '..',
  dependencies : [mesa.get_variable('silk_mesa'), libdl, dependency('x11').partial_dependency(compile_args : true)],
  install : true, install_dir : get_option('libdir'),
)
