if(PRETILT_IO)
  add_executable(granulation granulation/atmosphere.c granulation/host.c)
  target_link_libraries(granulation PRIVATE pretilt::io m)
endif()

if(PRETILT_FORTRAN AND PRETILT_MPI AND MPI_Fortran_FOUND)
  add_executable(fortran_host fortran/host.f90)
  target_link_libraries(fortran_host PRIVATE pretilt::fortran pretilt::mpi MPI::MPI_Fortran)
endif()
