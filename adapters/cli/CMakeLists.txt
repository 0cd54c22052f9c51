add_library(pretilt_input OBJECT blur/image_file.cpp snapshot.cpp)
target_include_directories(pretilt_input PUBLIC .)
# Snapshots come through the reader's C functions. The static library also has its HDF5 helpers.
target_link_libraries(pretilt_input PUBLIC pretilt_files pretilt::reader_static)

add_executable(pretilt_command
  bench.cpp findings.cpp frames.cpp gas.cpp gather.cpp heat.cpp image.cpp info.cpp job.cpp
  launcher.cpp load.cpp main.cpp model.cpp ranks.cpp report.cpp spectrum.cpp table.cpp
  blur/blur.cpp blur/compare.cpp blur/deconvolve.cpp blur/psf.cpp)
set_target_properties(pretilt_command PROPERTIES OUTPUT_NAME pretilt)
# It reaches the solver through the C ABI alone, and shares libpretilt_io's file helpers.
target_link_libraries(pretilt_command PRIVATE
  pretilt_input pretilt_files pretilt_base pretilt::pretilt CLI11::CLI11)
if(PRETILT_MPI)
  target_compile_definitions(pretilt_command PRIVATE PRETILT_WITH_MPI)
  target_link_libraries(pretilt_command PRIVATE pretilt::mpi MPI::MPI_CXX)
endif()
target_compile_options(pretilt_command PRIVATE ${PRETILT_COMMAND_FLAGS})
target_compile_options(pretilt_input PRIVATE ${PRETILT_RARELY_RUN})
install(TARGETS pretilt_command)
