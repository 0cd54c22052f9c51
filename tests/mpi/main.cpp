#define BOOST_TEST_MODULE pretilt_mpi
#include <boost/test/unit_test.hpp>
#include <thread>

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

// MPI libraries keep their core busy while they wait. With more ranks than cores, those that have
// work would get little of it. So the calls in which ranks wait longest sleep here instead.
int MPI_Wait(MPI_Request* request, MPI_Status* status) {
  using std::chrono::microseconds;
  for (microseconds nap(0);; nap = std::min(nap + nap / 4 + microseconds(10), microseconds(5000))) {
    for (int poll = 0, done = 0; poll < 10; ++poll) {  // each moves MPI on by only one step
      const int code = PMPI_Test(request, &done, status);
      if (code != MPI_SUCCESS || done != 0) return code;
    }
    std::this_thread::sleep_for(nap);
  }
}

int MPI_Allreduce(const void* mine, void* result, int count, MPI_Datatype type, MPI_Op operation,
                  MPI_Comm communicator) {
  MPI_Request request = MPI_REQUEST_NULL;
  const int code = PMPI_Iallreduce(mine, result, count, type, operation, communicator, &request);
  return code != MPI_SUCCESS ? code : MPI_Wait(&request, MPI_STATUS_IGNORE);
}

int MPI_Barrier(MPI_Comm communicator) {
  MPI_Request request = MPI_REQUEST_NULL;
  const int code = PMPI_Ibarrier(communicator, &request);
  return code != MPI_SUCCESS ? code : MPI_Wait(&request, MPI_STATUS_IGNORE);
}

// Ranks that sit a test out wait here for the next.
int MPI_Comm_split(MPI_Comm communicator, int colour, int key, MPI_Comm* part) {
  MPI_Barrier(communicator);
  return PMPI_Comm_split(communicator, colour, key, part);
}

int MPI_Finalize() {
  MPI_Barrier(MPI_COMM_WORLD);
  return PMPI_Finalize();
}

BOOST_TEST_GLOBAL_FIXTURE(MpiSession);
