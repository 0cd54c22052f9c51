#include "cluster/member.hpp"

#include <cmath>

#include "pretilt/pretilt_mpi.h"

namespace pretilt::cluster {
namespace {

pretilt_transport latest_transport{};

pretilt_solver* new_solver() {
  pretilt_solver* solver = nullptr;
  if (pretilt_create(&solver) != PRETILT_OK) throw std::bad_alloc();
  return solver;
}

}  // namespace

// plugin/src/parallel/mpi/transport.cpp is compiled to call this instead of pretilt_set_transport.
extern "C" pretilt_status keep_transport(pretilt_solver*, const pretilt_transport* transport) {
  latest_transport = *transport;
  return PRETILT_OK;
}

Member::Member(Atmosphere& atmosphere, Index nx, Index ny, const Box& block,
               const std::string& options)
    : solver_(new_solver(), pretilt_destroy),
      host_(solver_.get()),
      block_(block),
      heating_(block.cells(), NAN) {
  host_.call(pretilt_set_options, options.c_str());
  atmosphere.bind(host_, nx, ny, block);
  const pretilt_array heating = columns_of(heating_, block);
  host_.call(pretilt_bind, PRETILT_HEATING, 0, &heating);
}

void Member::join_all_ranks() {
  host_.call(pretilt_mpi_attach, MPI_COMM_WORLD);
  const pretilt_transport relayed = relay.wrap(latest_transport);
  host_.call(pretilt_set_transport, &relayed);
  // The first computation has reductions that later ones lack. The optical depth is a cheap one.
  const pretilt_array output = columns_of(heating_, block_);
  host_.call(pretilt_bind, PRETILT_HEATING, 0, nullptr);
  host_.call(pretilt_bind, PRETILT_OPTICAL_DEPTH, 0, &output);
  compute();
  host_.call(pretilt_bind, PRETILT_OPTICAL_DEPTH, 0, nullptr);
  host_.call(pretilt_bind, PRETILT_HEATING, 0, &output);
}

std::array<double, 2> Member::squares_against(const Member& alone) const {
  const Box& period = alone.block_;
  std::array<double, 2> squares{};
  const float* found = heating_.data();
  for (Index j = block_.y.begin; j < block_.y.end; ++j) {
    for (Index i = block_.x.begin; i < block_.x.end; ++i) {
      const Index column = j % period.y.size() * period.x.size() + i % period.x.size();
      for (Index k = block_.z.begin; k < block_.z.end; ++k) {
        const double expected = alone.heating_[column * period.z.size() + k];
        const double difference = *found++ - expected;
        squares[0] += difference * difference;
        squares[1] += expected * expected;
      }
    }
  }
  return squares;
}

}  // namespace pretilt::cluster
