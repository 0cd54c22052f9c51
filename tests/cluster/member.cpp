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

Member::Member(Atmosphere& atmosphere, Index nx, Index ny, std::vector<Box> blocks,
               const std::string& options)
    : atmosphere_(atmosphere),
      solver_(new_solver(), pretilt_destroy),
      host_(solver_.get()),
      blocks_(std::move(blocks)) {
  host_.call(pretilt_set_options, options.c_str());
  const pretilt_grid grid = atmosphere.grid(nx, ny, blocks_.front());
  host_.call(pretilt_set_grid, &grid);
}

void Member::bind(int field) {
  std::vector<pretilt_array> arrays;
  for (const Box& block : blocks_) {
    if (field < PRETILT_HEATING) {
      arrays.push_back(atmosphere_.array(field, block));
      continue;
    }
    if (heating_.size() == arrays.size()) heating_.emplace_back(block.cells(), NAN);
    arrays.push_back(columns_of(heating_[arrays.size()], block));
  }
  host_.call(is_dealt_ ? pretilt_bind_blocks : pretilt_bind, field, 0, arrays.data());
}

void Member::bind_gas_and(int output) {
  for (const int field : {PRETILT_TEMPERATURE, PRETILT_PRESSURE, PRETILT_DENSITY}) bind(field);
  bind(output);
}

Trace Member::join_all_ranks(bool is_dealt) {
  host_.call(pretilt_mpi_attach, MPI_COMM_WORLD);
  const pretilt_transport relayed = relay.wrap(latest_transport);
  host_.call(pretilt_set_transport, &relayed);
  is_dealt_ = is_dealt;
  if (!is_dealt) return relay.record([&] { forget(); });
  std::vector<pretilt_block> described;
  for (const Box& block : blocks_) described.push_back(io::block_of(block));
  host_.call(pretilt_set_blocks, described.data(), std::ssize(described));
  bind_gas_and(PRETILT_OPTICAL_DEPTH);
  Trace trace = relay.record([&] { host_.call(pretilt_compute_heating); });
  host_.call(pretilt_bind, PRETILT_OPTICAL_DEPTH, 0, nullptr);
  return trace;
}

// The gas does not change, so pretilt must be told that the step was taken.
void Member::step() const {
  if (time_step == 0) return host_.call(pretilt_compute_heating);
  host_.call(pretilt_advance, time_step);
  host_.call(pretilt_set_step_taken, time_step);
}

std::array<double, 2> Member::squares_against(const Member& alone) const {
  const Box& period = alone.blocks_.front();
  const pretilt_grid own = grid();
  const auto solves = [&](int axis, Index cell) {
    return Range{0, own.block_size[axis]}.contains(cell - own.block_start[axis]);
  };
  std::array<double, 2> squares{};
  for (std::size_t n = 0; const auto& [x, y, z] : blocks_) {
    const float* found = heating_[n++].data();
    for (Index j = y.begin; j < y.end; ++j) {
      for (Index i = x.begin; i < x.end; ++i) {
        const Index column = j % period.y.size() * period.x.size() + i % period.x.size();
        for (Index k = z.begin; k < z.end; ++k) {
          const double expected = alone.heating_.front()[column * period.z.size() + k];
          const double difference = *found++ - expected;
          if (!solves(0, i) || !solves(1, j) || !solves(2, k)) continue;
          squares[0] += difference * difference;
          squares[1] += expected * expected;
        }
      }
    }
  }
  return squares;
}

}  // namespace pretilt::cluster
