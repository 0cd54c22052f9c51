#include "ranks.hpp"

#include <cstdlib>

#ifdef PRETILT_WITH_MPI
#include "pretilt/pretilt_mpi.h"
#endif

namespace pretilt::cli {
namespace {

// Starting MPI without a launcher is slow, and fails on some login nodes.
bool was_launched() {
  return std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr || std::getenv("PMI_SIZE") != nullptr ||
         std::getenv("PMIX_RANK") != nullptr;
}

}  // namespace

#ifdef PRETILT_WITH_MPI

Ranks::Ranks() : started_(was_launched()) {
  if (!started_) return;
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
}

Ranks::~Ranks() {
  if (started_) MPI_Finalize();
}

void Ranks::attach(const io::Host& host) const {
  if (started_) host.call(pretilt_mpi_attach, MPI_COMM_WORLD);
}

double Ranks::sum(double value) const {
  if (started_) MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  return value;
}

double Ranks::max(double value) const {
  if (started_) MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
  return value;
}

#else

Ranks::Ranks() : started_(was_launched()) {}
Ranks::~Ranks() = default;
void Ranks::attach(const io::Host&) const {
  if (started_) fail(PRETILT_ERROR_UNSUPPORTED, "this pretilt was built without MPI");
}
double Ranks::sum(double value) const { return value; }
double Ranks::max(double value) const { return value; }

#endif

Box Ranks::block(std::vector<int> layout, Index nx, Index ny, Index nz) const {
  if (layout.empty()) {
    int across = 1;
    for (int parts = 1; parts * parts <= size_; ++parts)
      across = size_ % parts == 0 ? parts : across;
    layout =
        size_ / across <= ny ? std::vector{1, across, size_ / across} : std::vector{1, size_, 1};
  }
  const double wanted = 1.0 * layout[0] * layout[1] * layout[2];
  if (wanted != size_) {
    fail(PRETILT_ERROR_ARGUMENT, "--ranks ", layout[0], " ", layout[1], " ", layout[2], " needs ",
         wanted, " ranks, but there are ", size_, "; start it with mpirun -np ", wanted);
  }
  int rest = rank_;
  const auto part = [&](Index cells, int parts, char axis) {
    if (parts > cells) {
      fail(PRETILT_ERROR_ARGUMENT, "cannot split ", cells, " cells in ", axis, " over ", parts,
           " ranks");
    }
    const Index mine = rest % parts;
    rest /= parts;
    return Range{mine * cells / parts, (mine + 1) * cells / parts};
  };
  return {part(nx, layout[1], 'x'), part(ny, layout[2], 'y'), part(nz, layout[0], 'z')};
}

}  // namespace pretilt::cli
