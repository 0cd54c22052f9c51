// What a host with many blocks sets.
#include "api/solver/solver.hpp"
#include "support/base/limits.hpp"
#include "support/base/sized_struct.hpp"

namespace pretilt {

void Solver::set_blocks(const pretilt_block* given, Index count) {
  if (count < 0 || count > limits::kBlocks)
    fail(PRETILT_ERROR_ARGUMENT, "count is ", count, "; it must be from 0 to ", limits::kBlocks);
  std::unique_ptr<BlockFields> fresh;
  if (!setup_.blocks || setup_.blocks->grid().choice() != setup_.options.blocks) {
    fresh = std::make_unique<BlockFields>(
        OwnGrid(setup_.blocks ? setup_.blocks->grid().hosts() : given_grid(), setup_.options.blocks,
                comm_.rank(), comm_.size()),
        comm_);
  }
  const OwnGrid& ours = (fresh ? fresh : setup_.blocks)->grid();
  std::vector<HostBlock> blocks;
  for (Index i = 0; i < count; ++i) {
    const std::size_t stride =
        declared_size(given, "pretilt_block", offsetof(pretilt_block, level));
    const char* const bytes = reinterpret_cast<const char*>(given) + i * stride;
    blocks.push_back(ours.place(
        read_struct(reinterpret_cast<const pretilt_block*>(bytes), "pretilt_block", stride), i));
  }
  adopt_grid(ours.grid());
  setup_.bindings.clear();
  ++setup_.revision;
  if (fresh) setup_.blocks = std::move(fresh);
  setup_.blocks->set_blocks(std::move(blocks));
}

void Solver::bind_blocks(int field, int band, const pretilt_array* arrays) {
  if (!setup_.blocks)
    fail(PRETILT_ERROR_STATE, "the solver has no blocks; call pretilt_set_blocks first");
  setup_.blocks->bind(field, band, arrays, setup_.bindings);
  ++setup_.revision;
}

RankLayout Solver::rank_layout() {
  if (!setup_.blocks) return RankLayout::of_host(setup_.grid, comm_);
  const RankLayout& layout = setup_.blocks->grid().layout();
  return setup_.grid.is_turned ? layout.turned() : layout;
}

const Box& Solver::only_block() const {
  if (setup_.blocks) {
    fail(PRETILT_ERROR_STATE,
         "after pretilt_set_blocks, each block needs an array of its own; use pretilt_bind_blocks");
  }
  return given_grid().subdomain;
}

void Solver::require_gathering(bool gathers) const {
  if (!setup_.blocks || gathers) return;
  fail(PRETILT_ERROR_ARGUMENT,
       "after pretilt_set_blocks, images and spectra need PRETILT_VIEW_GATHER");
}

}  // namespace pretilt
