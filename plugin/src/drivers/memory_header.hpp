// The part of a memory file that describes the run, in every format version.
// docs/reference/files.md has the formats.
#pragma once

#include <cstdint>
#include <istream>
#include <string>

#include "drivers/step_memory.hpp"

namespace pretilt {

// The values lie in blocks, one for each subdomain of the run that wrote them. Each has its fields
// one after another, with x fastest. The axes are those of the grid as it is solved.
struct MemoryBlocks {
  std::array<AxisSplit, 3> axes;

  static MemoryBlocks one(const Grid& grid) {
    return {{AxisSplit{{{0, grid.nx}}}, AxisSplit{{{0, grid.ny}}}, AxisSplit{{grid.layers()}}}};
  }
  RankCoordinates last() const {
    return {axes[0].count() - 1, axes[1].count() - 1, axes[2].count() - 1};
  }
  Box cells(RankCoordinates at) const {
    return {axes[0].parts[at.x], axes[1].parts[at.y], axes[2].parts[at.z]};
  }
};

struct MemoryHeader {
  StepState::Times times;
  Index table_bands = 0;  // 0 without a table, or if the format does not say
  Index ambient_bands = 0;
  std::optional<std::uint64_t> checksum;  // of the fields
  // In s. Formats 1 and 2 hold the energy given over this time in place of the other heating.
  std::optional<double> window;
  MemoryBlocks blocks;
  Index first_byte = 0;  // of the first block

  // The other heating, the deferred energy and the ambient intensities.
  Index fields() const { return 2 + ambient_bands; }
  // Where a field of a block begins in the file.
  Index byte_of(RankCoordinates block, Index field) const;
};

// In the oldest format that can hold its blocks.
std::string bytes_of(const MemoryHeader& header, const Grid& grid);
// Throws if the file is damaged, has the wrong size, or was made for another grid.
MemoryHeader read_memory_header(std::istream& file, const Grid& grid, const std::string& path);

template <class... Parts>
[[noreturn]] void refuse_memory(const std::string& path, const Parts&... parts) {
  fail(PRETILT_ERROR_FILE, "cannot restore the memory from ", path, ": ", parts...);
}

}  // namespace pretilt
