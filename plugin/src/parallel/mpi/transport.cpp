// pretilt's transport on MPI.
#include <algorithm>
#include <array>
#include <climits>
#include <cstdlib>
#include <memory>
#include <string_view>
#include <vector>

#include "pretilt/pretilt_mpi.h"
#include "pretilt/pretilt_transport.h"
#include "support/base/error.hpp"

// NOLINTNEXTLINE(readability-redundant-declaration): it is null where MPI does not have it.
extern "C" [[gnu::weak, gnu::visibility("default")]] int MPIX_Query_cuda_support();

namespace {

using pretilt::fail;

bool mpi_is_running() {
  int started = 0;
  int finished = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&finished);
  return started != 0 && finished == 0;
}

class Channel {
 public:
  explicit Channel(MPI_Comm host) {
    if (MPI_Comm_dup(host, &communicator_) != MPI_SUCCESS) {
      fail(PRETILT_ERROR_COMMUNICATION, "the communicator could not be duplicated");
    }
    MPI_Comm_set_errhandler(communicator_, MPI_ERRORS_RETURN);
  }
  ~Channel() {
    if (mpi_is_running()) MPI_Comm_free(&communicator_);
  }
  Channel(const Channel&) = delete;
  Channel& operator=(const Channel&) = delete;

  MPI_Comm communicator() const { return communicator_; }

  // Calls post(count, type, request). MPI counts are ints, so a huge message goes as one item.
  template <class Post>
  int32_t start(int64_t count, int64_t* slot, const Post& post) noexcept {
    try {
      *slot = std::find(requests_.begin(), requests_.end(), MPI_REQUEST_NULL) - requests_.begin();
      if (*slot == std::ssize(requests_)) requests_.push_back(MPI_REQUEST_NULL);
    } catch (const std::bad_alloc&) {
      return MPI_ERR_NO_MEM;
    }
    if (count <= INT_MAX) return post(static_cast<int>(count), MPI_FLOAT, &requests_[*slot]);
    MPI_Datatype whole = floats_type(count);
    const int code = post(1, whole, &requests_[*slot]);
    MPI_Type_free(&whole);
    return code;
  }

  int32_t wait(int64_t slot) { return MPI_Wait(&requests_[slot], MPI_STATUS_IGNORE); }

 private:
  static MPI_Datatype floats_type(int64_t count) {
    constexpr int kChunk = 1 << 20;
    std::array<MPI_Datatype, 2> types{MPI_DATATYPE_NULL, MPI_FLOAT};
    MPI_Type_contiguous(kChunk, MPI_FLOAT, types.data());
    std::array<int, 2> counts{static_cast<int>(count / kChunk), static_cast<int>(count % kChunk)};
    std::array<MPI_Aint, 2> offsets{0, static_cast<MPI_Aint>((count - counts[1]) * sizeof(float))};
    MPI_Datatype whole = MPI_DATATYPE_NULL;
    MPI_Type_create_struct(2, counts.data(), offsets.data(), types.data(), &whole);
    MPI_Type_commit(&whole);
    MPI_Type_free(types.data());
    return whole;
  }

  MPI_Comm communicator_ = MPI_COMM_NULL;
  std::vector<MPI_Request> requests_;
};

Channel& channel_of(void* context) { return *static_cast<Channel*>(context); }

int32_t send(void* context, int64_t peer, int32_t tag, const float* data, int64_t count,
             int64_t* slot) {
  Channel& channel = channel_of(context);
  return channel.start(count, slot, [&](int items, MPI_Datatype type, MPI_Request* request) {
    return MPI_Isend(data, items, type, static_cast<int>(peer), tag, channel.communicator(),
                     request);
  });
}

int32_t receive(void* context, int64_t peer, int32_t tag, float* data, int64_t count,
                int64_t* slot) {
  Channel& channel = channel_of(context);
  return channel.start(count, slot, [&](int items, MPI_Datatype type, MPI_Request* request) {
    return MPI_Irecv(data, items, type, static_cast<int>(peer), tag, channel.communicator(),
                     request);
  });
}

int32_t wait(void* context, int64_t slot) { return channel_of(context).wait(slot); }

// Every computation starts with a reduction, so this is where one after MPI_Finalize is stopped.
int32_t reduce(void* context, int32_t operation, double* values, int64_t count) {
  if (!mpi_is_running()) return MPI_ERR_COMM;
  return MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(count), MPI_DOUBLE,
                       operation == PRETILT_REDUCE_SUM ? MPI_SUM : MPI_MAX,
                       channel_of(context).communicator());
}

void release(void* context) { delete &channel_of(context); }

// Open MPI and MPICH answer through an extension, which other libraries lack. Cray's MPICH goes by
// a variable of the environment.
bool takes_device_memory() {
  const char* const cray = std::getenv("MPICH_GPU_SUPPORT_ENABLED");
  if (cray != nullptr) return std::string_view(cray) == "1";
  return MPIX_Query_cuda_support != nullptr && MPIX_Query_cuda_support() != 0;
}

template <class Communicator>
pretilt_status attach(pretilt_solver* solver, const Communicator& get_communicator) {
  if (solver == nullptr) return PRETILT_ERROR_ARGUMENT;
  return pretilt::catch_errors(
      [&] {
        if (!mpi_is_running()) fail(PRETILT_ERROR_STATE, "MPI is not running; call MPI_Init first");
        MPI_Comm host = get_communicator();
        if (host == MPI_COMM_NULL || host == MPI_Comm{}) {
          fail(PRETILT_ERROR_ARGUMENT, "the communicator is null or invalid");
        }
        auto channel = std::make_unique<Channel>(host);
        int rank = 0;
        int ranks = 0;
        MPI_Comm_rank(channel->communicator(), &rank);
        MPI_Comm_size(channel->communicator(), &ranks);
        const pretilt_transport transport{
            sizeof transport, channel.get(), rank,   ranks,   send,
            receive,          wait,          reduce, release, takes_device_memory() ? 1 : 0};
        if (const pretilt_status status = pretilt_set_transport(solver, &transport)) {
          fail(status, pretilt_message(solver));
        }
        static_cast<void>(channel.release());  // the solver owns it now
      },
      [&](pretilt_status status, const char* text) { pretilt_set_error(solver, status, text); });
}

}  // namespace

pretilt_status pretilt_mpi_attach(pretilt_solver* solver, MPI_Comm communicator) {
  return attach(solver, [&] { return communicator; });
}

pretilt_status pretilt_mpi_attach_fortran(pretilt_solver* solver, int64_t communicator) {
  return attach(solver, [&] { return MPI_Comm_f2c(static_cast<MPI_Fint>(communicator)); });
}
