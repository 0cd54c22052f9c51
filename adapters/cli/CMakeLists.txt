add_library(pretilt_input OBJECT
  input/eos_table.cpp
  input/hdf5_atmosphere.cpp
  input/hdf5_file.cpp
  input/hdf5_snapshot.cpp
  input/image_file.cpp
  input/muram_folder.cpp
  input/muram_header.cpp
  input/raw_cube.cpp
  input/rh_atmosphere.cpp
  input/snapshot.cpp
  input/units.cpp)
target_include_directories(pretilt_input PUBLIC .)
target_link_libraries(pretilt_input PUBLIC pretilt_files)

add_executable(pretilt_command
  bench.cpp blur.cpp compare.cpp deconvolve.cpp heat.cpp image.cpp job.cpp main.cpp psf.cpp
  ranks.cpp report.cpp)
set_target_properties(pretilt_command PROPERTIES OUTPUT_NAME pretilt)
# It reaches the solver through the C ABI alone, and shares libpretilt_io's file helpers.
target_link_libraries(pretilt_command PRIVATE
  pretilt_input pretilt_files pretilt_base pretilt::pretilt CLI11::CLI11)
if(PRETILT_MPI)
  target_compile_definitions(pretilt_command PRIVATE PRETILT_WITH_MPI)
  target_link_libraries(pretilt_command PRIVATE pretilt::mpi MPI::MPI_CXX)
endif()
install(TARGETS pretilt_command)
