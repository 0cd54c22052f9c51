# The adapter against stand-ins for versions 3.2 and 4.0 of MPI-AMRVAC.
foreach(program amrvac amrvac_4)
  add_executable(${program} stand_in.F90 ${PROJECT_SOURCE_DIR}/adapters/amrvac/mod_pretilt.F90
                 adapter.F90 ../support/first_value.cpp)
  set_target_properties(${program} PROPERTIES LINKER_LANGUAGE Fortran
                        Fortran_MODULE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/${program}.modules)
  target_compile_definitions(${program} PRIVATE PRETILT_NDIM=2)
  target_compile_options(${program} PRIVATE "$<$<COMPILE_LANGUAGE:Fortran>:-O0;-fcheck=bounds>")
  target_link_libraries(${program} PRIVATE pretilt::fortran pretilt::io pretilt::mpi pretilt::pretilt
                        MPI::MPI_Fortran MPI::MPI_CXX hdf5::hdf5_hl hdf5::hdf5)
endforeach()
target_compile_definitions(amrvac_4 PRIVATE PRETILT_HAS_MOD_EOS)

# Each must print this side for its horizontal axis.
function(add_amrvac_test name ranks program variant side)
  add_mpi_test(${name} ${ranks} $<TARGET_FILE:${program}> ${variant})
  file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/${name}.run)
  set_tests_properties(${name} PROPERTIES WORKING_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/${name}.run
                       PASS_REGULAR_EXPRESSION "sides: {\"x\": ?\"${side}\".*all is well"
                       FAIL_REGULAR_EXPRESSION "ERROR STOP;Sanitizer")
endfunction()

add_amrvac_test(amrvac 3 amrvac plain periodic)
add_amrvac_test(amrvac_ionised 2 amrvac ionised mirror)
add_amrvac_test(amrvac_rfactor 1 amrvac rfactor mirror)
add_amrvac_test(amrvac_split 1 amrvac split periodic)
add_amrvac_test(amrvac_flow 1 amrvac flow periodic)
add_amrvac_test(amrvac_4 1 amrvac_4 plain periodic)
