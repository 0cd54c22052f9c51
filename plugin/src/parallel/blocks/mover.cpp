#include "parallel/blocks/mover.hpp"

#include "support/base/parallel.hpp"

namespace pretilt {
namespace {

// The block without its cells beyond these layers of the grid.
HostBlock cut_to(HostBlock block, Range layers) {
  const Range inside = block.on_grid.z.within(layers);
  const auto own_layer = [&, fineness = block.fineness[2]](Index layer) {
    const Index from_start = layer - block.on_grid.z.begin;
    return block.own.z.begin + (fineness < 0 ? from_start >> -fineness : from_start << fineness);
  };
  block.own.z = inside.empty() ? Range{block.own.z.end, block.own.z.end}
                               : Range{own_layer(inside.begin), own_layer(inside.end)};
  block.on_grid.z = inside;
  return block;
}

bool is_on_level(const HostBlock& block) { return block.fineness[2] == 0; }
bool is_finer(const HostBlock& block) { return block.fineness[2] > 0; }

}  // namespace

void Mover::set_blocks(std::vector<HostBlock> blocks) {
  if (blocks != blocks_) distribution_.reset();
  blocks_ = std::move(blocks);
}

bool Mover::is_unprepared(Index fields, int threads) const {
  return !distribution_ || fields > max_fields_ || threads > max_threads_;
}

void Mover::prepare(Index fields, int threads) {
  distribution_.reset();
  std::unique_ptr<BlockDistribution> distribution = find_distribution(grid_, blocks_, comm_);
  max_fields_ = std::max(max_fields_, fields);
  max_threads_ = threads;
  comm_.share_errors([&] {
    messages_.reserve(max_fields_ * distribution->to_subdomains.buffer_cells());
    scratch_floats_ = 0;
    for (const HostBlock& whole : blocks_) {
      const HostBlock block = cut_to(whole, grid_.grid().layers());
      zeros_.resize(std::max(std::ssize(zeros_), block.own.x.size()));
      if (is_on_level(block)) continue;
      scratch_floats_ = std::max(scratch_floats_, block.own.cells() + block.on_grid.cells());
    }
    scratch_.reserve(threads * scratch_floats_);
  });
  distribution_ = std::move(distribution);
}

PackedCells Mover::in_subdomain(const MovedField& field, const Box& cells) const {
  const Planes& part = field.part;
  return {part.at(cells.x.begin, cells.y.begin,
                  field.is_one_layer ? grid_.grid().subdomain.z.begin : cells.z.begin),
          part.pitch(), field.is_one_layer ? 0 : part.plane_size()};
}

FieldLayers Mover::subdomain_layers(const Fields& fields) const {
  return [&](Index index, Index layer) {
    const MovedField& field = *fields[index];
    return LayerView::of(field.part, field.is_one_layer ? grid_.grid().subdomain.z.begin : layer);
  };
}

LevelPair Mover::scratch_for(const HostBlock& block, int threads) const {
  const Box& coarse = is_finer(block) ? block.on_grid : block.own;
  float* const first = scratch_.data() + thread_index(threads) * scratch_floats_;
  const auto [x, y, z] = block.fineness;
  return {PackedCells::of(first, coarse),
          PackedCells::of(first + coarse.cells(), is_finer(block) ? block.own : block.on_grid),
          {coarse.x.size(), coarse.y.size(), coarse.z.size()},
          {std::abs(x), std::abs(y), std::abs(z)}};
}

// The cells go straight from the host's array into their message, or into this rank's subdomain.
void Mover::read_block(Index number, const Fields& fields, Index index, const HostKernels& kernels,
                       int threads) const {
  const MovedField& field = *fields[index];
  const HostBlock block = cut_to(blocks_[number], grid_.grid().layers());
  const HostArray& array = field.arrays[number];
  if (block.on_grid.z.empty()) return;
  PackedCells resampled{};
  if (!is_on_level(block)) {
    const LevelPair scratch = scratch_for(block, threads);
    read_cells(kernels, array, block.own, is_finer(block) ? scratch.fine : scratch.coarse);
    is_finer(block) ? restrict_to_coarse(scratch, {}) : prolong_to_fine(scratch, field.has_slopes);
    resampled = is_finer(block) ? scratch.coarse : scratch.fine;
  }
  for (const auto& [cells, piece] : distribution_->overlaps[number]) {
    const PackedCells target = piece < 0 ? in_subdomain(field, cells)
                                         : distribution_->to_subdomains.outgoing(piece, index);
    if (is_on_level(block)) {
      read_cells(kernels, array, cells.moved_up(block.own.z.begin - block.on_grid.z.begin), target);
    } else {
      combine_cells(resampled.from(block.on_grid, cells), target, cells, Combine::kCopy);
    }
  }
}

void Mover::write_block(Index number, const Fields& fields, Index index, int threads) const {
  const HostBlock block = cut_to(blocks_[number], grid_.grid().layers());
  const HostArray& array = fields[index]->arrays[number];
  const auto& [x, y, z] = blocks_[number].own;
  for (const Range beyond : {Range{z.begin, block.own.z.begin}, {block.own.z.end, z.end}})
    array.write({x, y, beyond}, {zeros_.data(), 0, 0});
  if (block.on_grid.z.empty()) return;
  const LevelPair scratch = is_on_level(block) ? LevelPair{} : scratch_for(block, threads);
  const PackedCells& on_grid = is_finer(block) ? scratch.coarse : scratch.fine;
  for (const auto& [cells, piece] : distribution_->overlaps[number]) {
    const PackedCells source = piece < 0 ? in_subdomain(*fields[index], cells)
                                         : distribution_->to_blocks.incoming(piece, index);
    if (is_on_level(block)) {
      array.write(cells.moved_up(block.own.z.begin - block.on_grid.z.begin), source);
    } else {
      combine_cells(source, on_grid.from(block.on_grid, cells), cells, Combine::kCopy);
    }
  }
  if (is_on_level(block)) return;
  is_finer(block)
      ? prolong_to_fine(scratch, /*with_slopes=*/false)
      : restrict_to_coarse(scratch, std::span(grid_.grid().faces).subspan(block.on_grid.z.begin));
  array.write(block.own, is_finer(block) ? scratch.fine : scratch.coarse);
}

void Mover::bring_in(const Fields& fields, const HostKernels& kernels, int threads) {
  if (fields.empty()) return;
  Exchange& exchange = distribution_->to_subdomains;
  exchange.use_buffer(messages_.data(), std::ssize(fields));
  parallel_for(threads, {0, std::ssize(blocks_)}, [&](Index number) {
    for (Index i = 0; i < std::ssize(fields); ++i) read_block(number, fields, i, kernels, threads);
  });
  exchange.post();
  exchange.wait_for_receives();
  exchange.unpack(subdomain_layers(fields), {}, threads);
  exchange.wait_for_sends();
}

void Mover::send_out(const Fields& fields, int threads) {
  if (fields.empty()) return;
  Exchange& exchange = distribution_->to_blocks;
  exchange.use_buffer(messages_.data(), std::ssize(fields));
  exchange.pack(subdomain_layers(fields), threads);
  exchange.post();
  exchange.wait_for_receives();
  exchange.wait_for_sends();
  parallel_for(threads, {0, std::ssize(blocks_)}, [&](Index number) {
    for (Index i = 0; i < std::ssize(fields); ++i) write_block(number, fields, i, threads);
  });
}

}  // namespace pretilt
