// MPI for the stand-in, which then needs no Fortran bindings of it.
#include <mpi.h>

extern "C" void join_world(int* communicator, int* rank, int* ranks) {
  MPI_Init(nullptr, nullptr);
  *communicator = MPI_Comm_c2f(MPI_COMM_WORLD);
  MPI_Comm_rank(MPI_COMM_WORLD, rank);
  MPI_Comm_size(MPI_COMM_WORLD, ranks);
}

extern "C" void leave_world() { MPI_Finalize(); }
