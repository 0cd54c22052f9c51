#include "parallel/blocks/block_distribution.hpp"

#include <numeric>
#include <string>

#include "parallel/domain/decomposition.hpp"

namespace pretilt {
namespace {

struct RankBlock {
  Box cells;
  Index rank, number;

  std::string name() const { return concat("block ", number, " of rank ", rank); }
};

// Collective. The blocks of all ranks that overlap this rank's subdomain, cut to that overlap.
std::vector<RankBlock> blocks_in(const Box& subdomain, const std::vector<HostBlock>& blocks,
                                 Communicator& comm) {
  std::vector<double> counts(comm.size());
  counts[comm.rank()] = static_cast<double>(blocks.size());
  comm.sum(counts);
  const auto before = [&](Index rank) {
    return static_cast<Index>(std::accumulate(counts.begin(), counts.begin() + rank, 0.0));
  };
  const std::vector<Box> all =
      all_gather_boxes(comm, {before(comm.rank()), before(comm.rank() + 1)}, before(comm.size()),
                       [&](Index i) { return blocks[i].on_grid; });
  std::vector<RankBlock> found;
  comm.share_errors([&] {
    for (Index rank = 0, at = 0; rank < comm.size(); ++rank) {
      for (Index number = 0; number < static_cast<Index>(counts[rank]); ++number) {
        const Box cells = subdomain.within(all[at++]);
        if (cells.cells() > 0) found.push_back({cells, rank, number});
      }
    }
  });
  return found;
}

void check_cover(const Box& subdomain, const std::vector<RankBlock>& blocks) {
  std::vector<std::int32_t> owners(subdomain.cells(), -1);
  const auto row = [&](Index y, Index z) {
    return owners.data() + ((z - subdomain.z.begin) * subdomain.y.size() + y - subdomain.y.begin) *
                               subdomain.x.size();
  };
  for (std::int32_t i = 0; i < std::ssize(blocks); ++i) {
    const auto& [x, y, z] = blocks[i].cells;
    for (Index k = z.begin; k < z.end; ++k) {
      for (Index j = y.begin; j < y.end; ++j) {
        for (Index n = x.begin; n < x.end; ++n) {
          const std::int32_t other = std::exchange(row(j, k)[n - subdomain.x.begin], i);
          if (other < 0) continue;
          fail(PRETILT_ERROR_ARGUMENT, blocks[other].name(), " and ", blocks[i].name(),
               " overlap in the radiation's ", cell_name(false, n, j, k));
        }
      }
    }
  }
  const Index gap = std::ranges::find(owners, -1) - owners.begin();
  if (gap == subdomain.cells()) return;
  const Index x = subdomain.x.begin + gap % subdomain.x.size();
  const Index y = subdomain.y.begin + gap / subdomain.x.size() % subdomain.y.size();
  const Index z = subdomain.z.begin + gap / subdomain.x.size() / subdomain.y.size();
  const auto nearest = std::ranges::min_element(blocks, {}, [&](const RankBlock& block) {
    const auto off = [](Range range, Index i) {
      return std::abs(i - std::clamp(i, range.begin, range.end - 1));
    };
    return off(block.cells.x, x) + off(block.cells.y, y) + off(block.cells.z, z);
  });
  fail(PRETILT_ERROR_ARGUMENT, "the blocks leave a gap: none holds the radiation's ",
       cell_name(false, x, y, z), nearest == blocks.end() ? "" : ", near " + nearest->name());
}

}  // namespace

// Both ends list the pieces in the order of the blocks.
std::unique_ptr<BlockDistribution> find_distribution(const OwnGrid& grid,
                                                     const std::vector<HostBlock>& blocks,
                                                     Communicator& comm) {
  const std::vector<RankBlock> in_subdomain = blocks_in(grid.grid().subdomain, blocks, comm);
  std::unique_ptr<BlockDistribution> result;
  comm.share_errors([&] {
    check_cover(grid.grid().subdomain, in_subdomain);
    std::vector<std::vector<BlockDistribution::Overlap>> overlaps;
    std::vector<Piece> of_blocks;
    for (const HostBlock& block : blocks) {
      overlaps.emplace_back();
      for (const Index rank : grid.ranks_under(block.on_grid)) {
        const Box cells = grid.subdomain_of(rank).within(block.on_grid);
        overlaps.back().push_back({cells, rank == comm.rank() ? -1 : std::ssize(of_blocks)});
        if (rank != comm.rank()) of_blocks.push_back({rank, cells});
      }
    }
    std::vector<Piece> of_subdomain;
    for (const RankBlock& block : in_subdomain) {
      if (block.rank != comm.rank()) of_subdomain.push_back({block.rank, block.cells});
    }
    result = std::make_unique<BlockDistribution>(
        BlockDistribution{std::move(overlaps),
                          {comm, of_blocks, of_subdomain, Channel::kBlocks},
                          {comm, of_subdomain, of_blocks, Channel::kBlocks}});
  });
  return result;
}

}  // namespace pretilt
