#include "parallel/blocks/block_distribution.hpp"

#include <string>

#include "parallel/blocks/route.hpp"

namespace pretilt {
namespace {

std::string name_of(const BlockPart& part) {
  return concat("block ", part.number, " of rank ", part.rank);
}

void check_cover(const Box& subdomain, const std::vector<BlockPart>& blocks) {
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
          fail(PRETILT_ERROR_ARGUMENT, name_of(blocks[other]), " and ", name_of(blocks[i]),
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
  const auto nearest = std::ranges::min_element(blocks, {}, [&](const BlockPart& block) {
    const auto off = [](Range range, Index i) {
      return std::abs(i - std::clamp(i, range.begin, range.end - 1));
    };
    return off(block.cells.x, x) + off(block.cells.y, y) + off(block.cells.z, z);
  });
  fail(PRETILT_ERROR_ARGUMENT, "the blocks leave a gap: none holds the radiation's ",
       cell_name(false, x, y, z), nearest == blocks.end() ? "" : ", near " + name_of(*nearest));
}

}  // namespace

// Both ends list the pieces in the order of the blocks.
std::unique_ptr<BlockDistribution> find_distribution(const OwnGrid& grid,
                                                     const std::vector<HostBlock>& blocks,
                                                     Communicator& comm) {
  std::vector<std::vector<BlockDistribution::Overlap>> overlaps;
  std::vector<Piece> of_blocks;
  std::vector<BlockPart> parts;
  comm.share_errors([&] {
    for (Index number = 0; number < std::ssize(blocks); ++number) {
      overlaps.emplace_back();
      for (const auto& [rank, cells] : grid.ranks_under(blocks[number].on_grid)) {
        overlaps.back().push_back({cells, rank == comm.rank() ? -1 : std::ssize(of_blocks)});
        if (rank != comm.rank()) of_blocks.push_back({rank, cells});
        parts.push_back({cells, comm.rank(), number, rank});
      }
    }
  });
  std::vector<BlockPart> in_subdomain = route_to_owners(std::move(parts), comm);
  std::ranges::sort(in_subdomain, {},
                    [](const BlockPart& part) { return std::pair(part.rank, part.number); });
  std::unique_ptr<BlockDistribution> result;
  comm.share_errors([&] {
    check_cover(grid.grid().subdomain, in_subdomain);
    std::vector<Piece> of_subdomain;
    for (const BlockPart& block : in_subdomain) {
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
