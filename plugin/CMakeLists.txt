add_library(pretilt_headers INTERFACE)
target_include_directories(pretilt_headers INTERFACE include src)
target_compile_definitions(pretilt_headers INTERFACE PRETILT_VERSION="${PROJECT_VERSION}")

pretilt_keep_types(src/api/abi/psf_api.cpp src/api/abi/solver_api.cpp src/products/output_api.cpp
  src/parallel/mpi/transport.cpp)

# These take longest to compile. As the first target, they keep no other core waiting.
add_library(pretilt_kernels OBJECT src/api/dispatch/avx512.cpp src/api/dispatch/avx2.cpp
  src/api/dispatch/sse4.cpp src/api/dispatch/neon.cpp src/api/dispatch/scalar.cpp)
target_link_libraries(pretilt_kernels PRIVATE pretilt_headers OpenMP::OpenMP_CXX)
# Each file compiles the same headers for its own instruction set.
set_target_properties(pretilt_kernels PROPERTIES UNITY_BUILD OFF)
# The formulas are written with plain operators, and Clang fuses those only if it is told to.
target_compile_options(pretilt_kernels PRIVATE -ffp-contract=fast)
# Only Highway's headers are used, so hosts need not link it.
target_include_directories(pretilt_kernels SYSTEM PRIVATE
  $<TARGET_PROPERTY:hwy::hwy,INTERFACE_INCLUDE_DIRECTORIES>)

add_library(pretilt_base OBJECT src/support/base/atomic_file.cpp src/support/base/json.cpp
  src/support/base/read_file.cpp src/support/base/text.cpp src/support/base/text_table.cpp
  src/support/base/foreign_formats.cpp src/support/base/response_table.cpp
  src/support/base/units.cpp)
target_link_libraries(pretilt_base PUBLIC pretilt_headers nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})
target_compile_options(pretilt_base PRIVATE ${PRETILT_RARELY_RUN})

# The file libraries need it too, for models without heights and for binning.
add_library(pretilt_gas OBJECT
  src/physics/lines/atom.cpp
  src/physics/opacity/composition.cpp
  src/physics/opacity/continuum.cpp
  src/physics/opacity/cross_sections.cpp
  src/physics/opacity/gas_law.cpp
  src/physics/opacity/ionisation.cpp
  src/physics/opacity/molecules.cpp
  src/physics/opacity/muram_table.cpp
  src/physics/opacity/power_law.cpp
  src/physics/opacity/response.cpp
  src/physics/opacity/rosseland_tables.cpp
  src/physics/opacity/table.cpp
  src/physics/opacity/table_files.cpp)
target_link_libraries(pretilt_gas PUBLIC pretilt_base)

add_library(pretilt_core OBJECT
  src/api/abi/psf_api.cpp
  src/api/abi/solver_api.cpp
  src/api/dispatch/dispatch.cpp
  src/api/gas/gas_states.cpp
  src/api/inspect/inspection.cpp
  src/api/inspect/median_column.cpp
  src/api/inspect/periodicity.cpp
  src/api/inspect/products.cpp
  src/api/inspect/resolution.cpp
  src/api/inspect/sample.cpp
  src/api/inspect/scales.cpp
  src/api/inspect/stratification.cpp
  src/api/inspect/surface.cpp
  src/api/inspect/validity.cpp
  src/api/model/envelope.cpp
  src/api/model/equilibrium.cpp
  src/api/model/mixing_length.cpp
  src/api/model/model.cpp
  src/api/model/warnings.cpp
  src/api/options/line_options.cpp
  src/api/options/options.cpp
  src/api/solver/bindings.cpp
  src/api/solver/block_fields.cpp
  src/api/solver/calls.cpp
  src/api/solver/gas_calls.cpp
  src/api/solver/device_link.cpp
  src/api/solver/heating_request.cpp
  src/api/solver/inspect.cpp
  src/api/solver/make_model.cpp
  src/api/solver/observing_calls.cpp
  src/api/solver/opacities.cpp
  src/api/solver/set_blocks.cpp
  src/api/solver/solver.cpp
  src/api/solver/spectrum_request.cpp
  src/api/solver/view_request.cpp
  src/api/solver/workspace.cpp
  src/backend/gas_checks.cpp
  src/cpu/cells/accumulator.cpp
  src/cpu/cells/bottom_boundary.cpp
  src/cpu/cells/cell_averages.cpp
  src/cpu/cells/spline_medium.cpp
  src/cpu/cpu_transfer.cpp
  src/cpu/fields.cpp
  src/cpu/gas/heated_gas.cpp
  src/cpu/gas/rate_bound.cpp
  src/cpu/gas/stiff_cell_filter.cpp
  src/cpu/medium/band_loader.cpp
  src/cpu/medium/black_body.cpp
  src/cpu/medium/derived_gas.cpp
  src/cpu/medium/gas_reader.cpp
  src/cpu/medium/host_medium.cpp
  src/cpu/medium/log_planes.cpp
  src/cpu/medium/optical_depth.cpp
  src/cpu/operator.cpp
  src/cpu/plain/plain_operator.cpp
  src/cpu/rays/ray_path.cpp
  src/cpu/rays/tile.cpp
  src/cpu/rays/tile_solver.cpp
  src/cpu/scattering/diffusion_solver.cpp
  src/cpu/scattering/multigrid.cpp
  src/cpu/scattering/scattering.cpp
  src/cpu/shortchar/classic_operator.cpp
  src/cpu/shortchar/psf.cpp
  src/cpu/shortchar/sweep.cpp
  src/cpu/sweep/band_pipeline.cpp
  src/cpu/sweep/cell_task_costs.cpp
  src/cpu/sweep/half_sweep.cpp
  src/cpu/sweep/pretilt_operator.cpp
  src/cpu/sweep/sweep_alone.cpp
  src/cpu/sweep/sweep_in_batches.cpp
  src/cpu/sweep/tile_exchange.cpp
  src/cpu/sweep/zones.cpp
  src/drivers/band_solver.cpp
  src/drivers/heating_driver.cpp
  src/drivers/memory_file.cpp
  src/drivers/memory_header.cpp
  src/drivers/power_iteration.cpp
  src/drivers/step_memory.cpp
  src/drivers/time_integrator.cpp
  src/observe/gas/gas_inputs.cpp
  src/observe/gas/sampled_gas.cpp
  src/observe/images/emission_tables.cpp
  src/observe/images/image_driver.cpp
  src/observe/images/marcher.cpp
  src/observe/lines/blend.cpp
  src/observe/lines/place_nodes.cpp
  src/observe/lines/spectrum_driver.cpp
  src/observe/lines/synthesis.cpp
  src/observe/load_band.cpp
  src/observe/open_sides.cpp
  src/observe/rays/pixel_exchange.cpp
  src/observe/rays/samples.cpp
  src/observe/rays/sheared_fields.cpp
  src/parallel/blocks/block_distribution.cpp
  src/parallel/blocks/mover.cpp
  src/parallel/blocks/own_grid.cpp
  src/parallel/blocks/resample.cpp
  src/parallel/blocks/route.cpp
  src/parallel/blocks/z_order_layout.cpp
  src/parallel/domain/communicator.cpp
  src/parallel/domain/decomposition.cpp
  src/parallel/domain/domain.cpp
  src/parallel/domain/exchange.cpp
  src/parallel/domain/halo.cpp
  src/parallel/domain/load_balance.cpp
  src/parallel/domain/message.cpp
  src/parallel/domain/migration.cpp
  src/parallel/domain/rank_layout.cpp
  src/parallel/domain/redistribution.cpp
  src/parallel/domain/tiling.cpp
  src/physics/gas/gas_table.cpp
  src/physics/lines/absorber.cpp
  src/physics/lines/isotopes.cpp
  src/physics/lines/line_file.cpp
  src/physics/lines/list_formats.cpp
  src/physics/lines/zeeman.cpp
  src/physics/quadrature/quadrature.cpp
  src/scheme/plan/accuracy.cpp
  src/scheme/plan/extremes.cpp
  src/scheme/plan/heating_plan.cpp
  src/scheme/plan/layer_rules.cpp
  src/scheme/relaxation/rules.cpp
  src/support/base/least_squares.cpp
  src/support/grid/grid.cpp
  src/support/grid/host_array.cpp
  src/support/grid/layout.cpp
  src/support/grid/spline.cpp)
target_link_libraries(pretilt_core PUBLIC pretilt_base OpenMP::OpenMP_CXX)

# The device's back end, with the emulation of its kernels. It needs no CUDA.
add_library(pretilt_device OBJECT
  src/device/arrays/derived_gas.cpp
  src/device/arrays/staging.cpp
  src/device/arrays/tables.cpp
  src/device/domain/fields.cpp
  src/device/domain/messenger.cpp
  src/device/domain/window.cpp
  src/device/runtime/emulated_device.cpp
  src/device/runtime/load_cuda.cpp
  src/device/runtime/stream.cpp
  src/device/stepping/filter.cpp
  src/device/stepping/gas.cpp
  src/device/stepping/rates.cpp
  src/device/transfer/medium.cpp
  src/device/transfer/paths.cpp
  src/device/transfer/ray_sweep.cpp
  src/device/transfer/totals.cpp
  src/device/transfer/transfer.cpp)
target_link_libraries(pretilt_device PUBLIC pretilt_base OpenMP::OpenMP_CXX)
target_compile_options(pretilt_device PRIVATE "$<$<CONFIG:Release>:-O2>")

pretilt_add_library(pretilt pretilt OBJECTS pretilt_kernels pretilt_core pretilt_device pretilt_gas pretilt_base
                    PRIVATE ${OpenMP_CXX_LIBRARIES})

# libpretilt loads it when it is needed, so it is neither linked nor has a static form.
if(PRETILT_CUDA)
  add_library(pretilt_cuda SHARED src/device/cuda/cuda_device.cu)
  target_link_libraries(pretilt_cuda PRIVATE pretilt_headers)
  target_compile_options(pretilt_cuda PRIVATE --expt-relaxed-constexpr)
  target_link_options(pretilt_cuda PRIVATE LINKER:--exclude-libs=ALL)
  set_target_properties(pretilt_cuda PROPERTIES SOVERSION 1 UNITY_BUILD OFF CUDA_VISIBILITY_PRESET hidden)
  install(TARGETS pretilt_cuda)
endif()

if(PRETILT_MPI)
  add_library(pretilt_transport OBJECT src/parallel/mpi/transport.cpp)
  target_link_libraries(pretilt_transport PRIVATE pretilt_headers MPI::MPI_CXX)
  # Hosts link their own MPI. Only its C library is named here.
  pretilt_add_library(pretilt_mpi mpi ON_CORE OBJECTS pretilt_transport PRIVATE ${MPI_C_LIBRARIES})
endif()

if(PRETILT_IO OR PRETILT_READER)
  add_library(pretilt_hdf5_file OBJECT src/files/common/hdf5_file.cpp)
  target_link_libraries(pretilt_hdf5_file PUBLIC pretilt_headers hdf5::hdf5_hl hdf5::hdf5)
  # A parallel build of HDF5 includes mpi.h.
  if(HDF5_IS_PARALLEL AND PRETILT_MPI)
    target_link_libraries(pretilt_hdf5_file PUBLIC MPI::MPI_CXX)
  endif()
endif()

if(PRETILT_IO)
  add_library(pretilt_files OBJECT
    src/binning/atmosphere.cpp
    src/binning/bin_means.cpp
    src/binning/odf.cpp
    src/binning/search.cpp
    src/binning/trial_columns.cpp
    src/files/common/hdf5.cpp
    src/files/odf/netcdf.cpp
    src/files/odf/odf_formats.cpp
    src/files/odf/read_odf.cpp
    src/files/picture/canvas.cpp
    src/files/picture/font.cpp
    src/files/picture/map_panels.cpp
    src/files/picture/plot.cpp
    src/files/picture/ticks.cpp
    src/files/writer/colour_scales.cpp
    src/files/writer/date.cpp
    src/files/writer/fits.cpp
    src/files/writer/frame_files.cpp
    src/files/writer/frame_fits.cpp
    src/files/writer/frame_hdf5.cpp
    src/files/writer/frame_png.cpp
    src/files/writer/spectra_fits.cpp
    src/files/writer/spectra_hdf5.cpp
    src/files/writer/spectra_png.cpp
    src/files/writer/view_axes.cpp
    src/instruments/broadening.cpp
    src/instruments/disc.cpp
    src/instruments/fourier.cpp
    src/instruments/line_moments.cpp
    src/instruments/spectral_window.cpp
    src/instruments/sky.cpp
    src/instruments/spectral_profile.cpp
    src/instruments/telescope.cpp
    src/instruments/view.cpp
    src/products/draw_maps.cpp
    src/products/findings.cpp
    src/products/observe/flux.cpp
    src/products/observe/observe.cpp
    src/products/observe/observe_map.cpp
    src/products/observe/observe_spectra.cpp
    src/products/observe/scan.cpp
    src/products/options/common_options.cpp
    src/products/options/output_options.cpp
    src/products/options/spectrum_options.cpp
    src/products/output_api.cpp
    src/products/series.cpp
    src/products/table/assessment.cpp
    src/products/table/make_table.cpp
    src/products/table/table_request.cpp)
  target_link_libraries(pretilt_files PUBLIC pretilt_base pretilt_hdf5_file PNG::PNG
                        PkgConfig::CFITSIO PkgConfig::KISSFFT)
  if(PRETILT_NETCDF)
    set_source_files_properties(src/files/odf/netcdf.cpp PROPERTIES
      INCLUDE_DIRECTORIES "${NETCDF_INCLUDE_DIRS}"
      COMPILE_DEFINITIONS "PRETILT_NETCDF_PATH=\"${netcdf_path}\";PRETILT_NETCDF_NAME=\"${netcdf_name}\"")
  endif()
  # The font is linked in, since compute nodes seldom have font files.
  if(FREETYPE_FOUND AND PRETILT_FONT)
    target_link_libraries(pretilt_files PUBLIC PkgConfig::FREETYPE)
    set_source_files_properties(src/files/picture/font.cpp PROPERTIES OBJECT_DEPENDS ${PRETILT_FONT}
                                COMPILE_DEFINITIONS PRETILT_FONT_FILE="${PRETILT_FONT}")
  else()
    message(WARNING "Pictures will have no labels: they need libfreetype-dev, and "
                    "fonts-dejavu-core or -DPRETILT_FONT=FILE.ttf")
  endif()
  set(PRETILT_IO_LIBRARIES ${PRETILT_HDF5_LIBRARIES} ${FREETYPE_LINK_LIBRARIES} ${PNG_LIBRARIES}
      ${CFITSIO_LINK_LIBRARIES} ${KISSFFT_LINK_LIBRARIES} CACHE INTERNAL "")
  pretilt_add_library(pretilt_io io ON_CORE OBJECTS pretilt_files pretilt_hdf5_file pretilt_gas pretilt_base
                      PRIVATE ${PRETILT_IO_LIBRARIES})
endif()
