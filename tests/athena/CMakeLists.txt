# Each of Athena++'s headers that the adapter includes leads to the stand-in.
foreach(header athena coordinates/coordinates eos/eos field/field globals hydro/hydro mesh/mesh
               parameter_input)
  file(CONFIGURE OUTPUT src/${header}.hpp CONTENT "#include \"athena/stand_in.hpp\"\n")
endforeach()
add_library(athena_adapter INTERFACE)
target_include_directories(athena_adapter INTERFACE ${PROJECT_SOURCE_DIR}/adapters/athena
                           ${CMAKE_CURRENT_BINARY_DIR}/src/mesh ..)
target_link_libraries(athena_adapter INTERFACE pretilt::io pretilt::mpi MPI::MPI_CXX)
target_sources(mpi_tests PRIVATE adapter.cpp)
set_source_files_properties(adapter.cpp TARGET_DIRECTORY mpi_tests PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_link_libraries(mpi_tests PRIVATE athena_adapter)
# The adapter reads Athena++'s flags from the command line.
add_mpi_test(athena_apart 2 $<TARGET_FILE:mpi_tests> --run_test=athena_apart -- -d run -r old/a.rst)

# It is only compiled, as Athena++ would compile it.
add_library(athena_example OBJECT ${PROJECT_SOURCE_DIR}/examples/athena/surface.cpp)
set_target_properties(athena_example PROPERTIES CXX_STANDARD 11)
target_compile_options(athena_example PRIVATE -O0)
target_link_libraries(athena_example PRIVATE athena_adapter OpenMP::OpenMP_CXX)
