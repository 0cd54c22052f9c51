add_library(test_support OBJECT support/rig.cpp)
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC pretilt_headers Boost::unit_test_framework
                      nlohmann_json::nlohmann_json)
# The tests' own arithmetic gains nothing from -O3, and would take twice as long to compile.
target_compile_options(test_support PUBLIC -O1)
# Tests name only the members that they set, as hosts in C do.
target_compile_options(test_support PUBLIC -Wno-missing-field-initializers)

# The static library also gives the tests the parts behind the ABI.
add_executable(unit_tests support/main.cpp)
target_link_libraries(unit_tests PRIVATE test_support pretilt::pretilt_static OpenMP::OpenMP_CXX)
set_source_files_properties(support/main.cpp mpi/main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# Each file holds one suite, named after it.
function(add_suites)
  target_sources(unit_tests PRIVATE ${ARGN})
  foreach(file IN LISTS ARGN)
    get_filename_component(suite ${file} NAME_WE)
    add_test(NAME ${suite} COMMAND unit_tests --run_test=${suite} --log_level=message)
  endforeach()
endfunction()

add_suites(
  athena/open_box.cpp
  blur/search_beam.cpp
  device/device_arrays.cpp
  device/device_results.cpp
  inspect/cut_outs.cpp
  inspect/inspection.cpp
  inspect/two_fields.cpp
  opacity/continuum.cpp
  opacity/molecules.cpp
  opacity/table.cpp
  physics/convergence.cpp
  physics/flux_vector.cpp
  physics/geometry.cpp
  physics/given_light.cpp
  physics/hostile_states.cpp
  physics/limits.cpp
  physics/plane_parallel.cpp
  physics/quadrature.cpp
  physics/robustness.cpp
  physics/scattering.cpp
  physics/sides.cpp
  physics/thin_gas.cpp
  solver/bad_input.cpp
  solver/block_levels.cpp
  solver/ideal_gas.cpp
  solver/layouts.cpp
  solver/logarithms.cpp
  solver/opacity_law.cpp
  solver/options.cpp
  solver/planning.cpp
  solver/random_calls.cpp
  solver/real_gas.cpp
  solver/repeatability.cpp
  solver/shares.cpp
  solver/shortcuts.cpp
  solver/turned_planes.cpp
  solver/units.cpp
  spectrum/atoms.cpp
  spectrum/gas_images.cpp
  spectrum/line_lists.cpp
  spectrum/polarised.cpp
  spectrum/sides_seen.cpp
  spectrum/spectrum_calls.cpp
  spectrum/symmetries.cpp
  stepping/advancing.cpp
  stepping/linear_analysis.cpp
  stepping/moving_gas.cpp
  stepping/saved_memory.cpp
  stepping/scattered_steps.cpp
  stepping/stability.cpp
  stepping/time_steps.cpp)
if(NOT CMAKE_CXX_FLAGS MATCHES "sanitize=[a-z,]*address")
  add_suites(solver/memory.cpp)
endif()

# tests/gpu/run puts all these suites on a GPU. Its emulation is fifty times slower than the CPU's
# back end, so it takes the quick ones, and under a sanitizer the quickest.
set(emulated bad_input given_light ideal_gas opacity_law plane_parallel units)
set(quick flux_vector geometry limits linear_analysis real_gas saved_memory table thin_gas
          turned_planes)
set(slow advancing convergence hostile_states layouts moving_gas repeatability robustness sides
         stability time_steps)
set_tests_properties(device_arrays device_results ${emulated} ${quick} ${slow} PROPERTIES LABELS device)
if(NOT CMAKE_CXX_FLAGS MATCHES "sanitize=")
  list(APPEND emulated ${quick})
endif()
foreach(suite IN LISTS emulated)
  add_test(NAME emulated_${suite} COMMAND unit_tests --run_test=${suite})
  set_tests_properties(emulated_${suite} PROPERTIES ENVIRONMENT PRETILT_TEST_DEVICE=emulated)
endforeach()

if(PRETILT_READER)
  target_link_libraries(unit_tests PRIVATE pretilt::reader_static)
  add_suites(reader/reader_calls.cpp reader/text_tables.cpp)
endif()

if(PRETILT_COMMAND)
  target_link_libraries(unit_tests PRIVATE pretilt_input pretilt_files)
  add_suites(data/snapshots.cpp fuzz/findings.cpp io/series.cpp io/sky.cpp io/spectral_series.cpp)
  target_sources(unit_tests PRIVATE fuzz/parsers.cpp)
  set_tests_properties(snapshots PROPERTIES SKIP_REGULAR_EXPRESSION "PRETILT_TEST_DATA is not set")
endif()

# With the shared libraries, as a host has them.
if(PRETILT_IO AND PRETILT_READER)
  add_executable(file_libraries reader/file_libraries.cpp)
  target_link_libraries(file_libraries PRIVATE test_support pretilt::io pretilt::reader hdf5::hdf5
                        PkgConfig::CFITSIO ${CMAKE_DL_LIBS} $<TARGET_NAME_IF_EXISTS:MPI::MPI_CXX>)
  add_test(NAME file_libraries COMMAND file_libraries)
endif()

# It compiles the parsers again, with the counters that guide the search.
if(PRETILT_FUZZ)
  set(source ${PROJECT_SOURCE_DIR}/plugin/src)
  set(input ${source}/files/reader)
  add_executable(fuzzer fuzz/parsers.cpp ${input}/muram/eos_table.cpp ${input}/muram/header.cpp
    ${input}/muram/run.cpp ${input}/bifrost/mesh.cpp ${input}/model/column.cpp
    ${input}/model/marcs.cpp ${input}/model/table.cpp ${input}/model/headings.cpp
    ${input}/model/atlas.cpp ${input}/model/heights.cpp ${input}/names.cpp ${source}/support/base/units.cpp
    ${input}/geometry.cpp ${input}/parameters.cpp ${source}/support/base/text_table.cpp
    ${source}/support/base/read_file.cpp ${source}/support/base/foreign_formats.cpp
    ${input}/eos_table.cpp ${input}/read_options.cpp ${input}/units.cpp
    ${source}/support/base/json.cpp ${source}/support/base/text.cpp ${source}/products/options/output_options.cpp
    ${source}/products/options/common_options.cpp ${source}/products/options/spectrum_options.cpp
    ${source}/physics/opacity/muram_table.cpp ${source}/physics/opacity/table.cpp
    ${source}/physics/opacity/rosseland_tables.cpp ${source}/api/options/options.cpp
    ${source}/api/options/line_options.cpp ${source}/physics/lines/list_formats.cpp)
  set_target_properties(fuzzer PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
  target_link_libraries(fuzzer PRIVATE pretilt_headers nlohmann_json::nlohmann_json
                        pretilt::io_static pretilt::reader_static)
  target_compile_options(fuzzer PRIVATE -fsanitize=fuzzer)
  # Its copies come first, and take the place of the libraries' own.
  target_link_options(fuzzer PRIVATE -fsanitize=fuzzer LINKER:--allow-multiple-definition)
endif()

add_executable(gpu_bench gpu/bench.cpp)
target_link_libraries(gpu_bench PRIVATE pretilt_headers pretilt::pretilt_static OpenMP::OpenMP_CXX)

add_executable(old_host abi/old_host.c)
target_link_libraries(old_host PRIVATE pretilt::pretilt m)
add_test(NAME old_host COMMAND old_host)

# Open MPI must be told that more ranks than cores, and a container's root user, are meant.
set(mpi_environment OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_mpi_yield_when_idle=1
    OMPI_MCA_hwloc_base_binding_policy=none OMPI_ALLOW_RUN_AS_ROOT=1
    OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMP_WAIT_POLICY=passive
    ASAN_OPTIONS=detect_leaks=0)  # MPI keeps memory to the end
function(add_mpi_test name ranks)
  add_test(NAME ${name} COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} ${ARGN})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${mpi_environment}" TIMEOUT 1800 PROCESSORS 2
                       LABELS mpi)
endfunction()

if(PRETILT_MPI)
  foreach(adapter muram_adapter muram_openacc_adapter)
    add_library(${adapter} OBJECT ${PROJECT_SOURCE_DIR}/adapters/muram/rt.cc)
    set_target_properties(${adapter} PROPERTIES CXX_STANDARD 11)
    target_include_directories(${adapter} PUBLIC ${PROJECT_SOURCE_DIR}/adapters/muram muram/stand_in)
    target_link_libraries(${adapter} PUBLIC pretilt::mpi MPI::MPI_CXX)
    if(PRETILT_IO)
      target_link_libraries(${adapter} PUBLIC pretilt::io)
      target_compile_definitions(${adapter} INTERFACE PRETILT_WITH_IO=true)
    else()
      target_compile_definitions(${adapter} PUBLIC PRETILT_WITHOUT_IO PRETILT_WITH_IO=false)
    endif()
  endforeach()
  # Its directives are ignored, so its loops run on the CPU, in the stand-in's second copies.
  target_compile_options(muram_openacc_adapter PRIVATE -D_OPENACC -Wno-unknown-pragmas)
  add_executable(mpi_tests device/split_device.cpp inspect/split_inspection.cpp mpi/agreement.cpp mpi/blocks.cpp mpi/failure.cpp
                 mpi/main.cpp mpi/overlap.cpp muram/adapter.cpp muram/globals.cpp physics/split_light_field.cpp physics/split_sides.cpp
                 spectrum/split_spectra.cpp stepping/split_steps.cpp)
  target_link_libraries(mpi_tests PRIVATE test_support muram_adapter)
  if(PRETILT_IO)
    target_sources(mpi_tests PRIVATE support/first_value.cpp)
    target_link_libraries(mpi_tests PRIVATE hdf5::hdf5_hl hdf5::hdf5)
    add_subdirectory(athena)
    add_executable(muram_openacc mpi/main.cpp muram/globals.cpp muram/openacc.cpp support/first_value.cpp)
    target_link_libraries(muram_openacc PRIVATE test_support muram_openacc_adapter hdf5::hdf5_hl hdf5::hdf5)
    add_mpi_test(muram_openacc 2 $<TARGET_FILE:muram_openacc>)
  endif()
  add_mpi_test(mpi 12 $<TARGET_FILE:mpi_tests> --log_level=message)
  if(NOT CMAKE_CXX_FLAGS MATCHES "sanitize=")
    add_executable(out_of_memory mpi/main.cpp mpi/out_of_memory.cpp)
    target_link_libraries(out_of_memory PRIVATE test_support pretilt::mpi MPI::MPI_CXX)
    add_mpi_test(out_of_memory 2 $<TARGET_FILE:out_of_memory>)
  endif()
endif()

add_subdirectory(cluster)

if(PRETILT_FORTRAN)
  foreach(name first_model sections spectrum time_step)
    add_executable(fortran_${name} fortran/${name}.f90)
    target_link_libraries(fortran_${name} PRIVATE pretilt::fortran pretilt::pretilt)
    add_test(NAME fortran_${name} COMMAND fortran_${name})
  endforeach()
  if(PRETILT_MPI AND PRETILT_IO AND CMAKE_Fortran_COMPILER_ID STREQUAL GNU)
    add_subdirectory(pencil)
    if(MPI_Fortran_FOUND)
      add_subdirectory(amrvac)
    endif()
  endif()
endif()

# The command, the files it writes, the examples and the Python package are tested from Python.
# Distributions install numpy and its kin for their own Python, which may not be first on PATH.
find_program(PRETILT_PYTHON python3 HINTS /usr/bin)
if(PRETILT_PYTHON AND PRETILT_COMMAND)
  add_test(NAME python COMMAND ${PRETILT_PYTHON} -B -m pytest -q -rs -p no:cacheprovider
                               ${CMAKE_CURRENT_SOURCE_DIR}/python)
  set_tests_properties(python PROPERTIES COST 1000)  # the longest starts first
  set_tests_properties(python PROPERTIES TIMEOUT 900 ENVIRONMENT
    "${mpi_environment};PRETILT_LAUNCHER=${MPIEXEC_EXECUTABLE};PRETILT_BIN=$<TARGET_FILE_DIR:pretilt_command>;PRETILT_LIBRARY=$<TARGET_FILE:pretilt>;PYTHONPATH=${PROJECT_SOURCE_DIR}/adapters/python")
endif()
