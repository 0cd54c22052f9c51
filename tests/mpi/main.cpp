#define BOOST_TEST_MODULE pretilt_mpi
#include <boost/test/unit_test.hpp>

#include "pretilt/pretilt_mpi.h"

namespace {

// It also keeps one solver until after MPI_Finalize, as MURaM does.
class MpiSession {
 public:
  MpiSession() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    pretilt_create(&survivor_);
    attached_ = pretilt_mpi_attach(survivor_, MPI_COMM_WORLD);
  }

  void teardown() {
    MPI_Finalize();
    BOOST_TEST(attached_ == PRETILT_OK);
    BOOST_TEST(pretilt_mpi_attach(survivor_, MPI_COMM_WORLD) == PRETILT_ERROR_STATE);
    pretilt_destroy(survivor_);
  }

 private:
  pretilt_solver* survivor_ = nullptr;
  pretilt_status attached_;
};

}  // namespace

// MPI may buffer a send or may not. Here it never does, so a rank that relies on it hangs.
int MPI_Isend(const void* data, int count, MPI_Datatype type, int peer, int tag,
              MPI_Comm communicator, MPI_Request* request) {
  return PMPI_Issend(data, count, type, peer, tag, communicator, request);
}

BOOST_TEST_GLOBAL_FIXTURE(MpiSession);
