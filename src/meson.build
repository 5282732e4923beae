# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

# Read from inside Mesa's build (see subprojects/packagefiles), for Mesa's flags and libraries.

silk_version = run_command('cat', files('VERSION'), check : true).stdout().strip()

# Mesa's headers are system headers to us: they do not pass -Wextra.
silk_mesa = declare_dependency(
  include_directories : [inc_include, inc_src, inc_gallium, inc_gallium_aux],
  dependencies : [idep_mesautil.partial_dependency(sources : true, includes : true),
                  dependency('silkpipe-sanitizers')],
).as_system()
silk_nir = idep_nir_headers.as_system()

# Without contraction, depth and interpolation give the same bits on every instruction set.
silk_args = ['-Wall', '-Wextra', '-Werror', '-ffp-contract=off', '-fno-math-errno',
             '-fno-trapping-math', '-DSILK_VERSION="@0@"'.format(silk_version)]

silk_kernel_files = files(
  'geometry/clip.c',
  'geometry/cull.c',
  'geometry/fetch.c',
  'geometry/job.c',
  'geometry/lines.c',
  'geometry/points.c',
  'geometry/primitive.c',
  'geometry/vertex.c',
  'texture/sample.c',
  'tile/bounded.c',
  'tile/raster_blocks.c',
  'tile/depth.c',
  'tile/screen_door/screen_door.c',
  'tile/finish.c',
  'tile/interpolate.c',
  'tile/ztest_less.c',
  'tile/hiz.c',
  'tile/output.c',
  'tile/pack.c',
  'tile/raster.c',
  'tile/relocation/write.c',
  'tile/relocation/scatter.c',
  'tile/run.c',
  'tile/recompress.c',
  'tile/prim_setup.c',
  'tile/hsr.c',
  'tile/barycentrics.c',
)

# Plain C that links without Mesa's libraries.
silk_core_files = files(
  'config/counters.c',
  'base/cpu.c',
  'base/locks.c',
  'base/log.c',
  'config/markers.c',
  'base/memory.c',
  'config/settings.c',
  'base/spare.c',
  'base/text.c',
  'config/counters.c',
  'config/markers.c',
  'config/settings.c',
  'geometry/worker.c',
  'surface/pixels.c',
  'geometry/adjacency.c',
  'geometry/assemble.c',
  'geometry/bins.c',
  'geometry/overlay.c',
  'geometry/object_space.c',
  'surface/bounded.c',
  'surface/fetch.c',
  'surface/linear.c',
  'surface/pattern.c',
  'surface/positions.c',
  'surface/resolve.c',
  'surface/msaa.c',
  'surface/tile.c',
  'surface/transfer.c',
  'tile/adaptive/importance.c',
  'tile/adaptive/merge.c',
  'tile/attachments.c',
  'tile/screen_door/subsets.c',
  'tile/earlyzs.c',
  'tile/tile_draws.c',
  'tile/tables.c',
)

silk_driver_files = files(
  'gallium/access.c',
  'gallium/bindings.c',
  'gallium/blit.c',
  'gallium/caps.c',
  'gallium/clear.c',
  'gallium/context.c',
  'gallium/descriptors.c',
  'gallium/screen_door.c',
  'gallium/draw.c',
  'gallium/draw_module.c',
  'gallium/draw_module_state.c',
  'gallium/formats.c',
  'gallium/forced_samples.c',
  'gallium/meshes.c',
  'gallium/pipeline.c',
  'gallium/pipeline_fragment.c',
  'gallium/pipeline_geometry.c',
  'gallium/query.c',
  'gallium/resource.c',
  'gallium/screen.c',
  'gallium/shaders.c',
  'gallium/state.c',
  'gallium/stretch.c',
  'gallium/target.c',
  'gallium/transfer.c',
  'jit/analytic.c',
  'jit/blend.c',
  'jit/code.c',
  'jit/compare.c',
  'jit/format.c',
  'jit/indices.c',
  'jit/inputs.c',
  'jit/lower.c',
  'jit/fast_sampler.c',
  'jit/options.c',
  'jit/position.c',
  'jit/powers.c',
  'jit/program.c',
  'jit/sampler.c',
  'jit/scan.c',
  'jit/shader.c',
  'jit/variants.c',
  'jit/derivatives.c',
  'scene/compute.c',
  'scene/jobs.c',
  'scene/chunks.c',
  'scene/pool.c',
  'scene/refine.c',
  'scene/render.c',
  'scene/scene.c',
  'scene/worker.c',
  'scene/layouts.c',
)

silk_isas = {'generic' : []}
if host_machine.cpu_family() == 'x86_64'
  silk_avx2_args = ['-mavx2', '-mbmi', '-mbmi2', '-mpopcnt']
  silk_isas += {
    'avx2' : silk_avx2_args,
    'avx512' : silk_avx2_args + ['-mavx512f', '-mavx512bw', '-mavx512dq', '-mavx512vl'],
  }
endif

# Only the tests link this one: the AVX-512 path's shape in plain C, for CPUs without it.
silk_isas += {'lanes16' : ['-DSILK_LANES=16', '-Wno-psabi']}

# With a sanitizer, the kernels take several times as long to optimise fully.
silk_optimization = dependency('silkpipe-sanitizers').get_variable('kernel_optimization')

silk_kernels = {}
foreach isa, isa_args : silk_isas
  silk_kernels += {isa : static_library(
    'silk_' + isa, silk_kernel_files,
    c_args : [silk_args, isa_args, '-DSILK_ISA=' + isa, '-fno-tree-slp-vectorize'],
    override_options : ['optimization=' + (isa == 'lanes16' ? '1' : silk_optimization)],
    dependencies : silk_mesa,
    gnu_symbol_visibility : 'hidden',
  )}
endforeach

silk_core = static_library(
  'silk_core', silk_core_files,
  c_args : silk_args,
  override_options : ['optimization=3'],
  dependencies : silk_mesa,
  gnu_symbol_visibility : 'hidden',
)

silk_all_kernels = []
silk_driver_kernels = []
foreach isa, kernel : silk_kernels
  silk_all_kernels += kernel
  if isa != 'lanes16'
    silk_driver_kernels += kernel
  endif
endforeach

driver_silkpipe = declare_dependency(
  compile_args : '-DGALLIUM_SILKPIPE',
  link_with : static_library(
    'silkpipe', silk_driver_files,
    c_args : silk_args,
    dependencies : [silk_mesa, silk_nir, dep_llvm],
    link_with : [silk_driver_kernels, silk_core],
    gnu_symbol_visibility : 'hidden',
  ),
  dependencies : [dep_llvm, dep_m, idep_mesautil],
)
