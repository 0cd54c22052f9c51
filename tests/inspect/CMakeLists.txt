add_suites(cut_outs.cpp inspection.cpp two_fields.cpp)
if(PRETILT_MPI)
  target_sources(mpi_tests PRIVATE split_inspection.cpp)
endif()
